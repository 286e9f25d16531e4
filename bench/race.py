"""Runs Coincide, forever, beside the baselines, for 1,080 days: in turns, as whole processes."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

from bench.processes import (
    COINCIDE,
    FOLDER,
    WORKLOADS,
    Measure,
    built_libical,
    check_command,
    measure,
    median_ratio,
    print_head,
    print_row,
    workload,
)

# Our time over libical's, at most.
_BARS = {"campus": 0.4, "fleet": 3, "jobs": 0.1, "export": 4}
_MOST_MEGABYTES = 200
# `coincide --help` over a Python that only imports click.
_HELP_BAR = 2.5
_ONLY_CLICK = (sys.executable, "-c", "import click; print()")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=7)
    parser.add_argument(
        "--python",
        nargs="*",
        choices=WORKLOADS,
        default=["campus", "fleet", "export"],
        help="where to run the Python baseline, once; on jobs it needs minutes and 8 GB",
    )
    options = parser.parse_args()
    measures = _race(options.runs, options.python)
    misses = _report_times(measures) + _report_agreement(measures)
    misses += _report_help(measures)
    sys.exit("Missed: " + "; ".join(misses) if misses else 0)


def _output(name: str, runner: str) -> Path:
    return FOLDER / f"{name}.{runner}.out"


def _race(runs: int, with_python: list[str]) -> dict[tuple[str, str], list[Measure]]:
    paths, libical = [workload(name) for name in WORKLOADS], built_libical()
    measures = defaultdict(list)
    for run in range(runs):
        measures["help", "coincide"].append(measure([COINCIDE, "--help"], _output("help", "coincide")))
        measures["help", "click"].append(measure(_ONLY_CLICK, _output("help", "click")))
        for path in paths:
            per = ["--per-location"] if path.stem == "campus" else []
            commands: dict[str, list[str | Path]] = {"coincide": check_command(path), "libical": [libical, path, *per]}
            if run == 0 and path.stem in with_python:
                commands["python"] = [sys.executable, "-m", "bench.baseline", path, *per]
            for runner, command in commands.items():
                measures[path.stem, runner].append(measure(command, _output(path.stem, runner)))
    return dict(measures)


def _report_times(measures: dict[tuple[str, str], list[Measure]]) -> list[str]:
    def cell(name: str, runner: str) -> str:
        taken = measures.get((name, runner))
        return (
            f"{median(m.seconds for m in taken):.2f} s, {max(m.megabytes for m in taken):.0f} MB"
            if taken
            else "not run"
        )

    misses = []
    print_head("Workload", "Coincide", "libical", "recurring-ical-events", "Coincide / libical", "Bar")
    for name in WORKLOADS:
        ratio = median_ratio(measures[name, "coincide"], measures[name, "libical"])
        print_row(
            name, *(cell(name, runner) for runner in ("coincide", "libical", "python")), f"{ratio:.2f}", _BARS[name]
        )
        if ratio > _BARS[name] or max(turn.megabytes for turn in measures[name, "coincide"]) >= _MOST_MEGABYTES:
            misses.append(f"{name} is too slow or too large")
    return misses


def _report_help(measures: dict[tuple[str, str], list[Measure]]) -> list[str]:
    ratio = median_ratio(measures["help", "coincide"], measures["help", "click"])
    seconds = median(turn.seconds for turn in measures["help", "coincide"])
    print(f"\ncoincide --help: {seconds:.3f} s, {ratio:.1f} times a Python that only imports click")
    return ["--help is too slow"] if ratio > _HELP_BAR else []


def _report_agreement(measures: dict[tuple[str, str], list[Measure]]) -> list[str]:
    from bench.agreement import agreement

    misses = []
    print_head("Workload", "Baseline", "Conflicts", "Within 1,080 days", "Differ", "Of those, ours wrong")
    for name, runner in sorted(key for key in measures if key[1] in ("libical", "python")):
        found = agreement(workload(name), _output(name, "coincide"), _output(name, runner))
        print_row(name, runner, f"{found.conflicts:,}", f"{found.within_horizon:,}", found.differing, len(found.wrong))
        if found.wrong:
            misses.append(f"{name} disagrees with {runner} on {found.wrong[:3]}")
    return misses


if __name__ == "__main__":
    main()
