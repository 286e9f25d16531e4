"""Small, ordinary inputs that have been slow. Each is timed against libical on fleet, in turns."""

import sys
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from random import Random
from statistics import median

from bench.cluster import cron_jobs
from bench.processes import COINCIDE, FOLDER, built_libical, measure, median_ratio, print_head, print_row, workload
from bench.workloads import START, calendar_text, event

_BAR = 4
_MOST_MEGABYTES = 200
_RUNS = 5
_FROM = ("--from", "2027-01-01")
_HOST = Path(__file__).with_name("host.yaml")
_MONDAY = START + timedelta(3)


def _all_day(uid: str, after: int, days: int, rule: str) -> list[str]:
    dates = f"DTSTART;VALUE=DATE:{_MONDAY + timedelta(after):%Y%m%d}", f"DURATION:P{days}D"
    return ["BEGIN:VEVENT", f"UID:{uid}", f"SUMMARY:{uid}", *dates, f"RRULE:{rule}", "END:VEVENT"]


def _in_office(rng: Random, uid: str, within_days: int, minutes: int, rule: str) -> list[str]:
    start = _MONDAY + timedelta(days=rng.randrange(within_days), hours=8, minutes=15 * rng.randrange(36))
    return event(uid, start, minutes, "Europe/Berlin", rule)


def birthdays(rng: Random) -> Iterator[list[str]]:
    return (_all_day(f"birthday-{n}", -rng.randint(1, 9000), 1, "FREQ=YEARLY") for n in range(1300))


def duty(rng: Random) -> Iterator[list[str]]:
    yield from (_all_day(f"duty-{n}", 7 * n, 7, "FREQ=WEEKLY;INTERVAL=52") for n in range(52))
    yield from (_all_day(f"away-{n}", rng.randrange(365), rng.randint(1, 5), "FREQ=YEARLY") for n in range(200))


def inspections(rng: Random) -> Iterator[list[str]]:
    return (_in_office(rng, f"inspection-{n}", 365, 120, "FREQ=YEARLY") for n in range(2000))


def office(rng: Random) -> Iterator[list[str]]:
    yield _in_office(rng, "weekly", 5, 60, "FREQ=WEEKLY")
    rules = "", "", "FREQ=WEEKLY;INTERVAL=2", "FREQ=MONTHLY"
    yield from (_in_office(rng, f"meeting-{n}", 365, 60, rng.choice(rules)) for n in range(5000))


def _commands() -> dict[str, list[str | Path]]:
    files = {make: FOLDER / f"{make.__name__}.ics" for make in (birthdays, duty, inspections, office)}
    for make, path in files.items():
        path.write_text(calendar_text(make(Random(1))), newline="")
    cluster = FOLDER / "cluster.yaml"
    cluster.write_text("".join(cron_jobs(Random(1))))
    return {
        "1,300 birthdays, in Berlin": ["check", files[birthdays], "--tz", "Europe/Berlin", *_FROM],
        "52 duty weeks and 200 absences, in New York": ["check", files[duty], "--tz", "America/New_York", *_FROM],
        "2,000 yearly inspections": ["check", files[inspections], *_FROM],
        "`suggest` among 5,000 events": ["suggest", files[office], "--uid", "weekly", *_FROM],
        "`together` with `total`, on four jobs": ["check", "--config", _HOST, *_FROM],
        "A gate on the same jobs": ["gate", "work", "--config", _HOST, "--at", "2027-01-01T12:00", "--for", "20m"],
        # As text, which words only the first of its 40,000 conflicts.
        "500 CronJobs in three zones, output aside": ["check", cluster, *_FROM, "--format", "text"],
        "`--at-most 3` on the same": ["check", cluster, "--at-most", "3", *_FROM],
    }


def main() -> None:
    yardstick, output, misses = [built_libical(), workload("fleet")], FOLDER / "everyday.out", []
    print_head("Input", "Time and memory", "Against libical on fleet")
    for name, command in _commands().items():
        turns = [
            (measure([COINCIDE, command[0], "--format", "json", *command[1:]], output), measure(yardstick, output))
            for _ in range(_RUNS)
        ]
        ratio = median_ratio([ours for ours, _ in turns], [theirs for _, theirs in turns])
        megabytes = max(ours.megabytes for ours, _ in turns)
        print_row(name, f"{median(ours.seconds for ours, _ in turns):.2f} s, {megabytes:.0f} MB", f"{ratio:.1f}")
        if ratio > _BAR or megabytes >= _MOST_MEGABYTES:
            misses.append(name)
    sys.exit(f"Too slow or too large: {'; '.join(misses)}" if misses else 0)


if __name__ == "__main__":
    main()
