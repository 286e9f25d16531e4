"""Repairs campus, and a part of it of 2,000 bookings, as whole processes that also write the result."""

import json
import shutil
import sys
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median

from bench.processes import COINCIDE, FOLDER, measure, print_head, print_row, workload
from bench.workloads import calendar_text, campus

_CHECK_OPTIONS = ("--per", "location", "--from", "2027-01-01", "--format", "json")
# The time is ample, so that the speed of the machine does not decide whether the plan is proved the best.
_MOVES = ("--step", "30m", "--within", "4h", "--seconds", "600")
# A plan's time over that of a check of the same file.
_BAR = 25
_MOST_MEGABYTES = 400


def main() -> None:
    misses = []
    print_head("Bookings", "Moves", "Left", "Proved the best", "Time and memory", "Against a check")
    for count, path in {2000: _first_rooms(), 5000: workload("campus")}.items():
        folder = FOLDER / "repaired"
        output = FOLDER / "plan.out"
        shutil.rmtree(folder, ignore_errors=True)
        check: list[str | Path] = [COINCIDE, "check", path, *_CHECK_OPTIONS]
        checks = [measure(check, output)]
        planning = measure([COINCIDE, "plan", path, *_CHECK_OPTIONS, *_MOVES, "--write", folder], output)
        plan = json.loads(output.read_text())
        checks += [measure(check, output), measure(check, output)]
        ratio = planning.seconds / median(turn.seconds for turn in checks)
        figures = len(plan["moves"]), len(plan["remaining"]), "Yes" if plan["optimal"] else "No"
        print_row(f"{count:,}", *figures, f"{planning.seconds:.1f} s, {planning.megabytes:.0f} MB", f"{ratio:.0f}")
        if ratio > _BAR or planning.megabytes >= _MOST_MEGABYTES or not plan["optimal"]:
            misses.append(f"{count:,} bookings")
    sys.exit(f"Too slow or too large: {', '.join(misses)}" if misses else 0)


def _first_rooms() -> Path:
    """The first 2,000 bookings of campus's first 200 rooms."""
    rooms = {f"LOCATION:Room {number}" for number in range(200)}
    bookings = (lines for lines in campus(Random("1"), 1) if not rooms.isdisjoint(lines))
    path = FOLDER / "bookings.ics"
    FOLDER.mkdir(parents=True, exist_ok=True)
    path.write_text(calendar_text(islice(bookings, 2000)), newline="")
    return path


if __name__ == "__main__":
    main()
