"""Every item of the input is a series, is passed over with a reason, or is a warning that blocks the all-clear."""

import io
import json
import os
import re
import shlex
import zipfile
from collections import Counter
from typing import NamedTuple

import pytest
import yaml

from calendars import LimitError, UnreadableCalendarError, find_conflicts, read_calendar
from calendars.formats import ReadOptions, account_words, pack, read_files
from calendars.formats.ics.reader import IcsReader
from calendars.formats.outcomes import Reading
from calendars.time import UTC_ZONE
from service.config.calendar import EventDefinition
from service.sources.local import local_files
from tests.support.ics import GOOGLE, SINCE, event, ics, zipped
from tests.support.jobs import MINUTE, cron_job, doubts, read
from tests.support.seeds import seeded

FLAGS = "--from", "2027-01-01", "--tz", "UTC", "--duration", "1m"
GOOD = cron_job("report", "0 12 * * *")
K8UP = "---\nkind: Schedule\nmetadata: {name: volumes}\nspec:\n  backup:\n    schedule: '0 4 * * *'\n"
WORKBOOK = zipped({"[Content_Types].xml": "<Types/>", "xl/workbook.xml": "<workbook/>"})


class Item(NamedTuple):
    """What is written, and what must become of it: "series", "passed" or "warned"."""

    text: str | bytes
    fate: str


def documents(number):
    """Each number has a minute of its own, so that nothing clashes."""
    when = f"{number % 60} {number // 60} * * *"
    return [
        Item(cron_job(f"job{number}", when), "series"),
        Item(cron_job(f"job{number}", when, suspend=True), "passed"),
        Item(f"---\nkind: Service\nmetadata:\n  name: s{number}\n  labels: {{a: b, a: c}}\n", "passed"),
        Item("---\nkind: ConfigMap\ndata: {seconds: 60 * 60 * 24 * 7, ports: 1 2 3 4 5}\n", "passed"),
        Item(f"---\nkind: Backup\nspec: {{plans: [{{at: '{when}'}}]}}\n", "warned"),
        Item(f"---\nkind: ConfigMap\ndata:\n  tab: |\n    A=1\n    {when} dump\n", "warned"),
        Item(cron_job(f"job{number}", "61 0 * * *"), "warned"),
        Item("---\nkind: CronJob\nspec: [broken\n", "warned"),
        Item("---\nkind: List\nitems: []\n", "warned"),
    ]


def lines(number):
    when = f"{number % 60} {number // 60} * * *"
    return [
        Item(f"{when} job{number}\n", "series"),
        Item("@reboot warm\n", "passed"),
        Item("# a note\n", "passed"),
        Item("MAILTO=root\n", "passed"),
        Item("0 25 * * * late\n", "warned"),
        Item("@every 5m poll\n", "warned"),
    ]


def events(number):
    start = f"20270104T{number // 60:02}{number % 60:02}00Z"
    written = [
        (event(f"e{number}", start, "PT1M", "FREQ=WEEKLY"), "series"),
        (event(f"e{number}", start, "PT1M", None, "STATUS:CANCELLED"), "passed"),
        (["BEGIN:VTODO", f"UID:e{number}", "END:VTODO"], "passed"),
        (event(f"e{number}", "soon"), "warned"),
    ]
    return [Item("".join(f"{line}\r\n" for line in text), fate) for text, fate in written]


def whole_files(rng):
    return [
        ("logo.png", Item(b"\x89PNG\r\n", "passed")),
        ("notes.md", Item("0 4 * * * as an example\n", "passed")),
        ("tool", Item(b"\x7fELF" + bytes(40) + b"\n0 4 * * * x\n" + rng.randbytes(300), "passed")),
        ("empty.yaml", Item("", "passed")),
        ("values.yaml", Item("replicas: 2\n", "passed")),
        ("run.sh", Item("#!/bin/sh\necho hello\n", "passed")),
        ("rooms.csv", Item("Title,Start,End\n", "warned")),
        ("rooms.txt", Item("Title\tDay\tStart\nChoir\tMon\t18:00\nYoga\tTue\t9am\n", "warned")),
        ("rooms.xlsx", Item(WORKBOOK, "warned")),
        ("export", Item(WORKBOOK, "warned")),
        ("chart.tgz", Item(b"\x1f\x8b\x08", "warned")),
        ("main.tf", Item('resource "a" "b" {\n  schedule = "cron(0 3 * * ? *)"\n}\n', "warned")),
        (".github/workflows/nightly.yml", Item("on:\n  schedule:\n    - cron: '0 4 * * 1'\n", "warned")),
        ("cut.ics", Item(GOOGLE[:400], "warned")),
        ("invite.eml", Item(b"Subject: a\n\n" + GOOGLE, "warned")),
    ]


def random_input(rng):
    """Files by their names, and how many of their items have each fate."""
    numbers = iter(range(1, 1440))
    fates = ("series", "passed", "warned")[: rng.choice([2, 3])]
    files, counts = {"first.cron": b"0 0 * * * first\n"}, Counter(series=1)
    containers = [
        ("jobs.yaml", documents, "{}"),
        ("jobs.crontab", lines, "{}"),
        ("team.ics", events, "BEGIN:VCALENDAR\r\n{}END:VCALENDAR\r\n"),
    ]
    for folder in range(rng.randint(1, 10)):
        if rng.random() < 0.5:
            name, item = rng.choice([pair for pair in whole_files(rng) if pair[1].fate in fates])
            items, content = [item], item.text
        else:
            name, choices, frame = rng.choice(containers)
            items = [choices(next(numbers))[0]]
            for _ in range(rng.randint(0, 5)):
                items.append(rng.choice([item for item in choices(next(numbers)) if item.fate in fates]))
            rng.shuffle(items)
            content = frame.replace("{}", "".join(item.text for item in items))
        files[f"{folder}/{name}"] = content.encode() if isinstance(content, str) else content
        counts.update(item.fate for item in items)
    return files, counts


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read_folder(folder):
    return read_files(local_files(folder), ReadOptions("jobs", None, UTC_ZONE, MINUTE))


def fates_in(calendar):
    return +Counter(series=len(calendar.series), passed=len(calendar.passed_over), warned=len(doubts(calendar)))


@seeded(60)
def test_what_went_in_is_what_came_out(rng, tmp_path):
    files, counts = random_input(rng)
    folder = write(tmp_path, files)
    in_zip = read(zipped(files), duration=MINUTE)
    as_the_service_keeps_it = read(pack(local_files(folder)), duration=MINUTE)
    for calendar in read_folder(folder), in_zip, as_the_service_keeps_it:
        assert (fates_in(calendar), calendar.files) == (counts, len(files))
        assert find_conflicts([calendar], since=SINCE).status == ("unknown" if counts["warned"] else "ok")


@seeded(4)
def test_the_command_never_exits_with_0_beside_an_unread_schedule(rng, tmp_path, run):
    files, counts = random_input(rng)
    folder = write(tmp_path, files | {"second.cron": "59 23 * * * second\n"})
    # With --between a file that is cut short is a whole calendar, and so is refused.
    for between in [(), ("--between",)][: 1 if any("cut.ics" in name for name in files) else 2]:
        status, out, _ = run("check", folder, *FLAGS, *between, "--format", "json")
        assert (status, len(json.loads(out)["passed_over"])) == (3 if counts["warned"] else 0, counts["passed"])


def test_between_the_files_of_a_folder_a_drop_in_is_not_lost(tmp_path, run):
    timer = "[Timer]\nOnCalendar={}\n".format
    files = {"a.timer": timer("01:00"), "b.timer": timer("02:00"), "a.timer.d/x.conf": timer("02:00")}
    status, _, err = run("check", write(tmp_path, files), *FLAGS, "--between")
    assert (status, "a.timer.d/x.conf: the file was skipped: it is a drop-in" in err) == (3, True)


def test_a_drop_in_is_not_lost_between_two_folders_of_one_machine(tmp_path, run):
    timer, own, packaged = "[Timer]\nOnCalendar={}\n".format, "etc/systemd/system", "usr/lib/systemd/system"
    files = {f"{own}/a.timer": timer("02:30"), f"{packaged}/b.timer": timer("02:00")}
    write(tmp_path, files | {f"{own}/timer.d/late.conf": "[Timer]\nRandomizedDelaySec=1h\n"})
    assert (run("check", own, packaged, *FLAGS)[0], run("check", ".", *FLAGS)[0]) == (3, 1)


def test_a_reader_that_forgets_a_file_blocks_the_all_clear(monkeypatch):
    monkeypatch.setattr(IcsReader, "finish", lambda _: Reading([], None, False))
    [(_, message)] = doubts(read(zipped({"a.ics": GOOGLE})))
    assert message.startswith("a.ics: nothing in the file was read")


def test_one_line_says_what_became_of_the_input():
    others = "kind: Service\nmetadata: {name: shop}\n---\nkind: Secret\n"
    calendar = read(zipped({"a.yaml": GOOD, "b.yaml": others, "c.png": b""}))
    assert account_words([calendar]) == "Read 3 files: 1 schedule; passed over 2 other manifests and 1 picture."
    assert [(item.file, item.line, item.name) for item in calendar.passed_over] == [
        ("c.png", None, ""),
        ("b.yaml", 1, "Service/shop"),
        ("b.yaml", 4, "Secret"),
    ]


@pytest.mark.parametrize(
    ("value", "dialect"),
    [
        ("0 4 * * *", "kubernetes"),
        ("*/15 9-17 * JAN-MAR mon-fri", "kubernetes"),
        ("CRON_TZ=Asia/Tokyo 30 4 1,15 * ?", "kubernetes"),
        ("@daily", "kubernetes"),
        ("0 0 4 ? * 6L", "quartz"),
        ("cron(0 3 ? * MON#1 *)", "aws"),
        ("rate(5 minutes)", "aws"),
        ("--schedule=0 4 * * 0", "kubernetes"),
    ],
)
def test_a_schedule_in_an_unknown_document_comes_with_its_line_of_config(value, dialect):
    document = yaml.safe_dump({"kind": "Thing", "metadata": {"name": "x"}, "spec": {"a": [{"b": value}]}})
    [(_, message)] = doubts(read(f"{GOOD}---\n{document}", duration=MINUTE))
    assert message.startswith("Thing/x has a schedule at spec.a[0].b,")
    [keys] = yaml.load(re.search(r"- \{.*\}", message)[0], yaml.BaseLoader)
    assert (EventDefinition.parse(keys).dialect, keys["cron"] in value) == (dialect, True)


@pytest.mark.parametrize(
    "spec",
    [
        "{trigger: 'H H(0-5) * * *'}",
        "{backup: {schedule: '@daily-random'}}",
        "{backup: {schedule: '0 0 4 * * *'}}",
        "{backup: {cronExpression: '0 4 1 1 1'}}",
        "{backup: {schedule: '${WHEN}'}}",
        "{schedule: every night}",
        '{values: "backup:\\n  cron: 0 4 * * *"}',
        '{unit: "[Timer]\\nOnCalendar=daily"}',
        "{config: {time_intervals: [{name: night}]}}",
        "{when: '0 4 * * *', when: never}",
    ],
)
def test_other_ways_to_write_a_schedule_are_seen_too(spec):
    [(line, message)] = doubts(read(f"{GOOD}---\nkind: Thing\nspec: {spec}\n", duration=MINUTE))
    assert (line, "has a schedule at spec." in message) == (5, True)


@pytest.mark.parametrize(
    "text",
    [
        "LIMIT = 25 * 1024 * 1024\nWEEK = 60 * 60 * 24 * 7\n",
        "/*\n * * * * * * * * * *\n */\nint a;\nint b;\n",
        "Copyright\n2001, 2002, 2003, 2004, 2005, 2006 Someone\nAll rights\nreserved\n",
        "hosts: ['*']\nverbs: '*'\n",
    ],
)
def test_what_only_looks_like_a_schedule_is_passed_over(text):
    assert fates_in(read(zipped({"a.yaml": GOOD, "other": text}), duration=MINUTE)) == {"series": 1, "passed": 1}


@pytest.mark.parametrize("name", ["cron.d/job", "crontab", "a.cron", "a.ics", "a.yaml", "data"])
def test_a_binary_file_is_never_a_crontab(name):
    binary = bytes(range(1, 9)) * 4 + b"\n0 4 * * * x\n"
    assert [series.summary for series in read(zipped({"good.yaml": GOOD, name: binary})).series] == ["report"]
    with pytest.raises(UnreadableCalendarError):
        read(binary)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ("kind: List\nitems: []\n", "List is empty"),
        ("kind: CronJobList\nitems:\n", "List is empty"),
        ("kind: CronJobList\nmetadata: {continue: abc}\nitems: [{spec: {suspend: true}}]\n", "one page"),
        ("kind: Status\nstatus: Failure\n", "error from the Kubernetes API"),
        ("kind: CronJob\nspec:\n  schedule: 0 1 * * *\n  schedule: 0 2 * * *\n", "schedule is given twice"),
        ("kind: Service\nspec: {}\nkind: CronJob\nspec: {schedule: 0 1 * * *}\n", "kind is given twice"),
    ],
)
def test_input_that_may_be_incomplete_blocks_the_all_clear(document, cause):
    [(_, message)] = doubts(read(document, duration=MINUTE))
    assert cause in message


def test_cron_jobs_inside_a_template_or_a_list_are_read():
    job = yaml.safe_load(GOOD)
    nested = {"kind": "List", "metadata": {"continue": ""}, "items": [{"kind": "Template", "objects": [job]}]}
    assert fates_in(read(yaml.safe_dump(nested), duration=MINUTE)) == {"series": 1, "passed": 1}


def test_the_advice_of_a_warning_sets_its_item_aside(tmp_path, run):
    folder = write(tmp_path, {"jobs.yaml": GOOD + K8UP, "it's $HOME.csv": "a,b,c\n"})
    status, _, err = run("check", folder, *FLAGS)
    advice = [word for option in re.findall(r"`(--ignore [^`]*)`", err) for word in shlex.split(option)]
    assert (status, advice) == (3, ["--ignore", "it's $HOME.csv", "--ignore", "Schedule/volumes"])
    status, out, _ = run("check", folder, *FLAGS, *advice)
    assert (status, "Read 2 files: 1 schedule; passed over 2 ignored items." in out) == (0, True)


def test_links_and_hidden_things_in_a_folder(tmp_path):
    files = {"jobs/a.cron": "0 1 * * * a\n", ".git/x.cron": "0 1 * * * x\n", ".config/b.cron": "0 2 * * * b\n"}
    folder = write(tmp_path, files | {".c.cron": "0 3 * * * c\n"})
    (folder / "again").symlink_to("jobs")
    (folder / "gone.ics").symlink_to("nowhere")
    (folder / "lib.so").symlink_to("nowhere")
    os.mkfifo(folder / "pipe.ics")
    calendar = read_folder(folder)
    assert [series.origin.file for series in calendar.series] == [".config/b.cron", "jobs/a.cron"]
    assert [warning.file for warning in calendar.warnings if warning.blocks_all_clear] == [".c.cron", "gone.ics"]
    assert {item.file: item.kind for item in calendar.passed_over} == {
        ".git": "tool folder",
        "again": "linked folder",
        "lib.so": "broken link",
        "pipe.ics": "special file",
    }


def test_the_service_keeps_no_bytes_of_a_file_that_it_passes_over(tmp_path):
    folder = write(tmp_path, {"a.ics": ics(event("a", "20270104T090000Z")), "id_rsa": "hunter2", "b.csv": "hunter2"})
    with zipfile.ZipFile(io.BytesIO(pack(local_files(folder)))) as kept:
        assert (kept.read("id_rsa"), kept.read("b.csv")) == (b"", b"")


def test_a_workbook_by_itself_is_refused_as_what_it_is():
    with pytest.raises(UnreadableCalendarError, match="it is a spreadsheet"):
        read_calendar(WORKBOOK)


@pytest.mark.parametrize(
    "text",
    ["0 0 * * * a\n" * 50_001, "[Timer]\n" + "OnCalendar=daily\n" * 50_001, GOOD * 50_001],
    ids=["crontab", "timer", "manifests"],
)
def test_too_many_jobs_are_refused_before_any_is_read(text, monkeypatch):
    monkeypatch.delattr("calendars.formats.jobs.reader.JobReader.finish")
    with pytest.raises(LimitError, match="more than 50,000 jobs"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0 0 * * * a\n" + "#\n" * 200_000, "200,000 lines"), (f"kind: A\na: [{'0,' * 2_000_000}]", "2,000,000 values")],
    ids=["lines", "values"],
)
def test_a_file_of_jobs_past_its_limit_is_refused(text, cause):
    with pytest.raises(UnreadableCalendarError, match=cause):
        read(text)


def test_all_lists_what_was_passed_over(tmp_path, run):
    folder = write(tmp_path, {"jobs.yaml": GOOD, "logo.png": ""})
    short, whole = (run("check", folder, *FLAGS, *flag)[1] for flag in ((), ("--all",)))
    assert ("logo.png" in short, "logo.png" in whole) == (False, True)
