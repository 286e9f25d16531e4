"""Hunts for cliffs: the time to read and decide a rule forever, against the same for three years.

Without options it runs the cases that have come out worst. `--sample N` draws from the whole grid of 2,100.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import product
from random import Random
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from bench.processes import print_head, print_row
from bench.workloads import START, ZONES, calendar_text

if TYPE_CHECKING:
    from calendars.rules.kinds import Rule

_BAR = 3
_THREE_YEARS = START + timedelta(1096)
_INTERVALS = {
    "minutely": (15, 20, 30, 45, 90),
    "hourly": (1, 2, 3, 5, 12),
    "daily": (1, 2, 3, 10),
    "weekly": (1, 1, 2, 3, 4),
    "monthly": (1, 1, 3, 6),
    "yearly": (1, 1, 1, 2),
}
_MINUTES = {"minutes": (1, 10), "hours": (60, 240), "days": (1440, 4320), "weeks": (10_080, 20_160)}
# Beyond 100 series, each room has this many: what is measured is the search, not a million conflicts.
_ROOM = 50


class Case(NamedTuple):
    frequency: str
    length: str
    zones: str
    exceptions: str
    rule: str
    series: str


_GRID = (
    (*_INTERVALS, "mixed"),
    (*_MINUTES, "all-day"),
    ("none", "one", "mixed"),
    ("plain", "exceptions"),
    ("never", "at_most", "inside", "covered", "together"),
    ("100", "1000"),
)
_WORST = (
    "mixed,minutes,mixed,exceptions,at_most,1000",
    "mixed,weeks,mixed,plain,at_most,100",
    "weekly,all-day,one,plain,at_most,1000",
    "mixed,minutes,one,plain,at_most,100",
    "weekly,all-day,mixed,plain,never,1000",
    "minutely,all-day,mixed,plain,never,1000",
    "hourly,minutes,mixed,exceptions,covered,1000",
    "daily,minutes,mixed,plain,inside,1000",
    "yearly,hours,one,exceptions,inside,1000",
    "mixed,minutes,one,exceptions,together,1000",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, metavar="N")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3, help="the medians of so many turns count")
    parser.add_argument("cases", nargs="*", default=_WORST, help="such as yearly,all-day,one,plain,never,100")
    options = parser.parse_args()
    cases = [Case(*each.split(",")) for each in options.cases]
    if options.sample:
        cases = Random(options.seed).sample([Case(*each) for each in product(*_GRID)], options.sample)
    misses = []
    print_head("Frequency, length, zones, exceptions, rule, series", "Answer", "Forever", "Three years", "Ratio")
    for case in cases:
        turns = [[_in_new_process(case, until) for until in (None, _THREE_YEARS)] for _ in range(options.runs)]
        forever, near = (median(seconds for seconds, _ in each) for each in zip(*turns, strict=True))
        ratio = median(far[0] / near[0] for far, near in turns)
        print_row(", ".join(case), turns[0][0][1], f"{forever:.2f} s", f"{near:.2f} s", f"{ratio:.1f}")
        misses += [",".join(case)] * (ratio > _BAR)
    sys.exit(f"More than {_BAR} times: {' '.join(misses)}" if misses else 0)


def _in_new_process(case: Case, until: datetime | None) -> tuple[float, str]:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(_decide, case, until and until.replace(tzinfo=UTC)).result()


def _decide(case: Case, until: datetime | None) -> tuple[float, str]:
    data = calendar_text(_events(case)).encode()
    started = time.perf_counter()
    from calendars import AtMost, Covered, Inside, Never, Selector, Together, check_rule, read_calendar

    everything, first = Selector(("all",)), Selector(("all",), summary=("0", "1", "2"))
    rules: dict[str, Rule] = {
        "never": Never((everything,), per="location"),
        "at_most": AtMost(_ROOM // 2, (everything,), per="location"),
        "inside": Inside(first, everything) if case.exceptions == "plain" else Inside(everything, first),
        "covered": Covered(everything),
        "together": Together((first, everything), lasting=timedelta(minutes=1), every=timedelta(days=800)),
    }
    calendar = read_calendar(data, tz="UTC" if case.zones == "none" else "Europe/Berlin")
    result = check_rule(rules[case.rule], {"all": calendar}, since=START.replace(tzinfo=UTC), until=until)
    return time.perf_counter() - started, result.status


def _events(case: Case) -> Iterator[list[str]]:
    rng = Random(",".join(case[:4]))
    for index in range(int(case.series)):
        frequency = rng.choice(list(_INTERVALS)) if case.frequency == "mixed" else case.frequency
        start = START - timedelta(minutes=5 * rng.randrange(105_000))
        zone = {"none": "UTC", "one": "Europe/Berlin", "mixed": rng.choice(ZONES)}[case.zones]
        if case.length == "all-day":
            frequency = "daily" if frequency in ("minutely", "hourly") else frequency
            form, length = ";VALUE=DATE:%Y%m%d", f"P{rng.randint(1, 5)}D"
        else:
            form, length = f";TZID={zone}:%Y%m%dT%H%M%S", f"PT{rng.randint(*_MINUTES[case.length])}M"
        skipped = [start.replace(year=2027 + year, day=min(start.day, 28)) for year in range(3)]
        yield [
            "BEGIN:VEVENT",
            f"UID:{index}",
            f"SUMMARY:{index}",
            f"LOCATION:Room {0 if case.series == '100' else index // _ROOM}",
            f"DTSTART{start:{form}}",
            f"DURATION:{length}",
            f"RRULE:FREQ={frequency.upper()};INTERVAL={rng.choice(_INTERVALS[frequency])}",
            *(f"EXDATE{wall:{form}}" for wall in skipped if case.exceptions == "exceptions"),
            "END:VEVENT",
        ]


if __name__ == "__main__":
    main()
