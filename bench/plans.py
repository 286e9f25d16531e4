"""Repairs campus, and a part of it of 2,000 bookings, as whole processes that also write the result."""

import json
import shutil
import sys
from itertools import islice
from random import Random

from bench.processes import COINCIDE, FOLDER, measure, print_head, print_row, workload
from bench.workloads import calendar_text, campus

_OPTIONS = ("--per", "location", "--from", "2027-01-01", "--step", "30m", "--within", "4h", "--format", "json")
_MOST_MEGABYTES = 400


def main() -> None:
    whole, part, misses = workload("campus"), FOLDER / "bookings.ics", []
    rooms = {f"LOCATION:Room {number}" for number in range(200)}
    part.write_text(
        calendar_text(islice((each for each in campus(Random("1"), 1) if rooms & {*each}), 2000)), newline=""
    )
    print_head("Bookings", "Moves", "Left", "Proved the best", "Time and memory", "Bar")
    for path, count, bar in (part, 2000, 10), (whole, 5000, 30):
        folder, output = FOLDER / "repaired", FOLDER / "plan.out"
        shutil.rmtree(folder, ignore_errors=True)
        seconds, megabytes = measure([COINCIDE, "plan", path, *_OPTIONS, "--write", folder], output)
        plan = json.loads(output.read_text())
        figures = len(plan["moves"]), len(plan["remaining"]), "Yes" if plan["optimal"] else "No"
        print_row(f"{count:,}", *figures, f"{seconds:.1f} s, {megabytes:.0f} MB", f"{bar} s")
        misses += [f"{count:,} bookings"] * (seconds >= bar or megabytes >= _MOST_MEGABYTES or not plan["optimal"])
    sys.exit(f"Too slow or too large: {', '.join(misses)}" if misses else 0)


if __name__ == "__main__":
    main()
