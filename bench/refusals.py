"""Input that is just past a limit. Each refusal is timed against libical on fleet, in turns."""

import subprocess
import sys
import zipfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from statistics import median

from bench.processes import COINCIDE, FOLDER, built_libical, measure, median_ratio, print_head, print_row, workload
from bench.workloads import START, calendar_text, event
from calendars import limits

# libical takes about half a second, so this is about two seconds.
_BAR = 4
_MOST_MEGABYTES = 300
_RUNS = 3
_INPUTS = FOLDER / "refusals"


def _cron_lines(path: Path) -> None:
    path.write_text("".join(f"0 4 * * * /opt/job-{number}\n" for number in range(limits.MAX_JOBS + 1)))


def _cron_jobs(path: Path) -> None:
    manifest = "---\napiVersion: batch/v1\nkind: CronJob\nmetadata:\n  name: job-{}\nspec:\n  schedule: '0 4 * * *'\n"
    path.write_text("".join(map(manifest.format, range(limits.MAX_JOBS + 1))))


def _timer(path: Path) -> None:
    path.write_text("[Timer]\n" + "OnCalendar=*-*-* 04:00\n" * (limits.MAX_JOBS + 1))


def _large_crontab(path: Path) -> None:
    line = "0 4 * * * /opt/job\n"
    path.write_text(line * (limits.MAX_JOB_FILE_BYTES // len(line) + 1))


def _zip_members(path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(limits.MAX_FILES + 1):
            archive.writestr(f"{number}.ics", "BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n")


def _yaml_values(path: Path) -> None:
    path.write_text("apiVersion: v1\nkind: ConfigMap\ndata:\n" + "- value\n" * limits.MAX_YAML_VALUES)


def _conflicts(path: Path) -> None:
    count = int((2 * limits.MAX_CONFLICTS) ** 0.5) + 2
    start = START + timedelta(hours=9)
    events = (event(f"meeting-{number}", start, 60, "Europe/Berlin", "FREQ=WEEKLY") for number in range(count))
    path.write_text(calendar_text(events), newline="")


_CASES: dict[str, Callable[[Path], None]] = {
    "50,001 cron lines": _cron_lines,
    "50,001 CronJobs": _cron_jobs,
    "A timer with 50,001 `OnCalendar` lines": _timer,
    "A crontab of over 32 MB": _large_crontab,
    "A zip of 250,001 files": _zip_members,
    "Over 2,000,000 YAML values": _yaml_values,
    "Over 2,000,000 conflicts": _conflicts,
}


def _write_inputs() -> None:
    _INPUTS.mkdir(parents=True, exist_ok=True)
    for write in _CASES.values():
        write(_INPUTS / write.__name__)


def main() -> None:
    # In a process of its own, since a child starts with its parent's peak memory.
    subprocess.run([sys.executable, "-m", "bench.refusals", "write"], check=True)
    yardstick, output, misses = [built_libical(), workload("fleet")], FOLDER / "refusals.out", []
    print_head("Refused input", "Time and memory", "Against libical on fleet")
    for name, write in _CASES.items():
        command: list[str | Path] = [COINCIDE, "check", _INPUTS / write.__name__, "--from", "2027-01-01"]
        turns = [(measure(command, output, refused=True), measure(yardstick, output)) for _ in range(_RUNS)]
        ratio = median_ratio([ours for ours, _ in turns], [theirs for _, theirs in turns])
        seconds = median(ours.seconds for ours, _ in turns)
        megabytes = max(ours.megabytes for ours, _ in turns)
        print_row(name, f"{seconds:.2f} s, {megabytes:.0f} MB", f"{ratio:.1f}")
        if ratio > _BAR or megabytes >= _MOST_MEGABYTES:
            misses.append(name)
    sys.exit(f"Too slow or too large: {'; '.join(misses)}" if misses else 0)


if __name__ == "__main__":
    if sys.argv[1:] == ["write"]:
        _write_inputs()
    else:
        main()
