"""Runs whole processes, and measures their time and memory."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

COINCIDE = Path(sys.executable).with_name("coincide")
FOLDER = Path("build/bench")
WORKLOADS = ("campus", "fleet", "jobs", "export")


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Sequence[str | Path], output: Path, *, refused: bool = False) -> Measure:
    """Runs a command, which must give an answer, or if `refused` must name a limit.

    A child starts with its parent's peak memory, so call this before loading anything large.
    """
    with output.open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=file if refused else subprocess.DEVNULL)
        _, wait_status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(wait_status)
    # Status 1 is Coincide's word for conflicts.
    has_answered = process.returncode in ((0, 1) if command[0] == COINCIDE else (0,)) and output.stat().st_size > 0
    has_refused = process.returncode == 2 and b"the limit" in output.read_bytes()
    if not (has_refused if refused else has_answered):
        raise SystemExit(f"{' '.join(map(str, command))} failed with status {process.returncode}")
    return Measure(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def median_ratio(ours: Sequence[Measure], theirs: Sequence[Measure]) -> float:
    """Our time over theirs, turn by turn, so that a busy moment of the machine slows both."""
    return median(own.seconds / other.seconds for own, other in zip(ours, theirs, strict=True))


def workload(name: str, scale: int = 1) -> Path:
    path = FOLDER / f"scale-{scale}" / f"{name}.ics"
    if not path.exists():
        subprocess.run([sys.executable, "-m", "bench.workloads", path.parent, "--scale", str(scale)], check=True)
    return path


def built_libical() -> Path:
    source, program = Path(__file__).with_name("baseline_libical.cpp"), FOLDER / "baseline_libical"
    FOLDER.mkdir(parents=True, exist_ok=True)
    try:
        subprocess.run(["g++", "-O2", source, "-lical", "-o", program], check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit("The libical baseline needs g++ and libical's headers (on Debian: g++ libical-dev).")
    return program


def check_command(path: Path) -> list[str | Path]:
    per = ["--per", "location"] if path.stem == "campus" else []
    return [COINCIDE, "check", path, "--from", "2027-01-01", "--format", "json", *per]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
