"""Random trees of units and drop-ins, loaded by us and by the real `systemd-analyze`, which starts nothing."""

import os
import re
import shutil
import subprocess

import pytest

from calendars.formats.jobs.job import Job
from calendars.formats.jobs.systemd.timers import read_timers
from tests.support.seeds import seeded

pytestmark = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")

SEARCH_PATH = [f"{top}/systemd/system" for top in ("etc", "run", "usr/local/lib", "usr/lib")]
PLAIN = ["db", "db-dump", "db-dump-all", "db--x", "web"]
INSTANCES = ["db-dump@07", "db-dump@08", "web@09"]
TEMPLATES = ["db-dump@", "web@"]
PREFIXES = ["db-", "db--", "db-dump-", "db-@", "db-@07", "we-"]
DROP_INS = ["10-a.conf", "9-b.conf", "Z.conf", "a.conf", "a-b.conf", "a.conf.off", ".a.conf", "b.CONF"]


def random_text(rng, *, is_template=False):
    def time():
        return f"*-*-* {rng.randrange(24):02}:{rng.randrange(60):02}:00"

    choices = [
        f"OnCalendar={time()}",
        f"  OnCalendar = {time()} ",
        "OnCalendar=" + time().replace(" ", "\\\n# between\n"),
        f"OnCalendar={time()[:-2]}%i" if is_template else f"OnCalendar={time()}",
        "OnCalendar=",
        "OnBootSec=",
        "OnBootSec=5",
        "OnClockChange=",
        "OnClockChange=no",
        f"AccuracySec={rng.randrange(2, 60)}",
        "AccuracySec=",
        f"FixedRandomDelay={rng.choice(['yes', 'off', 'T', '0', ''])}",
        f"oncalendar={time()}",
        f"; OnCalendar={time()}",
        f"[{rng.choice(['timer', 'Unit', 'X-Mine'])}]\nOnCalendar={time()}\n[Timer]",
    ]
    lines = ["[Timer]", *rng.choices(choices, k=rng.randrange(3)), f"OnCalendar={time()}", rng.choice(choices)]
    return "\n".join(lines).replace("\n", rng.choice(["\n", "\r\n"])) + rng.choice(["", "\n"])


def random_tree(rng):
    # The dump does not show RandomizedDelaySec, so FixedRandomDelay is seen by where a constant one ends up.
    files = {f"{SEARCH_PATH[-1]}/timer.d/delay.conf": "[Timer]\nRandomizedDelaySec=1000\n"}
    for name in PLAIN + TEMPLATES + rng.sample(INSTANCES, 1):
        for folder in rng.sample(SEARCH_PATH, rng.randint(1, 2)):
            files[f"{folder}/{name}.timer"] = "" if rng.random() < 0.1 else random_text(rng, is_template="@" in name)
    for name in INSTANCES:
        files[f"{SEARCH_PATH[0]}/timers.target.wants/{name}.timer"] = ""
    folders = ["timer.d", *(f"{name}.timer.d" for name in PLAIN + INSTANCES + TEMPLATES + PREFIXES)]
    for _ in range(rng.randrange(60)):
        path = f"{rng.choice(SEARCH_PATH)}/{rng.choice(folders)}/{rng.choice(DROP_INS)}"
        files[path] = "" if rng.random() < 0.15 else random_text(rng)
    return files


def ask_systemd(root, files):
    """The part of its dump for each timer."""
    services = {f"{SEARCH_PATH[0]}/{name}.service": "[Service]\nExecStart=/bin/true\n" for name in PLAIN + TEMPLATES}
    # It is dumped even where systemd refuses every timer, which shows that the dump was made.
    services[f"{SEARCH_PATH[0]}/last.service"] = "[Service]\nExecStart=/bin/true\n"
    for path, text in (files | services).items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(text.encode())
    search_path = ":".join(str(root / folder) for folder in SEARCH_PATH)
    environment = os.environ | {"SYSTEMD_UNIT_PATH": search_path, "SYSTEMD_LOG_LEVEL": "debug"}
    command = [
        "systemd-analyze",
        "verify",
        "--man=no",
        *(f"{name}.timer" for name in PLAIN + INSTANCES),
        "last.service",
    ]
    dump = subprocess.run(command, env=environment, cwd=root, capture_output=True, text=True).stdout
    assert "-> Unit last.service:" in dump
    return dict(re.findall(r"-> Unit (\S+)\.timer:\n((?:\t\t.*\n)+)", dump))


def times_in(dumps):
    times = {}
    for name, dump in dumps.items():
        if schedules := re.findall(r"OnCalendar: (.*)", dump):
            accuracy = re.search(r"Accuracy: (\d+)s", dump)
            fixed = 1000 if "FixedRandomDelay: yes" in dump else 0
            times[name] = sorted(schedules), int(accuracy[1] if accuracy else 0) + 1000 - fixed, fixed
    return times


def our_times(files):
    jobs = [outcome for _, outcome in read_timers(files, "timers") if isinstance(outcome, Job)]
    return {
        job.name: (sorted(" ".join(line.schedule.text.split()) for line in job.schedules), job.delay, job.fixed_delay)
        for job in jobs
        # We check a template whose known instances are all masked. systemd cannot be asked about one.
        if job.name not in TEMPLATES
    }


@seeded(20)
def test_we_load_what_systemd_loads(rng, tmp_path):
    files = random_tree(rng)
    dumps = ask_systemd(tmp_path, files)
    assert our_times(files) == times_in(dumps)
    assert {file for file, _ in read_timers(files, "timers")} == set(files)
