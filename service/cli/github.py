"""`--format github`: workflow commands, which GitHub Actions shows on the lines at fault.

GitHub keeps only the first ten errors and ten warnings of a step. The worst problems get those, and
`github_summary.py` lists the rest.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from heapq import merge
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from calendars.conflicts import Conflict, Report, Undecided
from calendars.model import Notice, Series, quoted
from service.cli.github_summary import write_summary
from service.cli.output import printable

if TYPE_CHECKING:
    from calendars import RuleResult

MOST_OF_A_KIND = 10


class _Spot(NamedTuple):
    """A line of a calendar's file."""

    calendar: str
    file: str
    line: int | None


class _Problem(NamedTuple):
    title: str
    message: str
    spots: tuple[_Spot, ...] = ()
    first: datetime | None = None


def annotate_report(report: Report, paths: Mapping[str, Path]) -> None:
    """Writes the annotations of a check for conflicts. `paths` has the file or folder of each calendar."""
    errors = chain(_conflicts("Conflict", report.conflicts), _undecided("Conflict", report.undecided))
    _annotate(errors, report.warnings, _Checkout(paths))


def annotate_results(results: "Mapping[str, RuleResult]", warnings: list[Notice], paths: Mapping[str, Path]) -> None:
    """Writes those of a check of rules: the violations of all rules, soonest first, and then what is not decided."""
    violations = merge(*(_violations(name, result) for name, result in results.items()), key=_soonest)
    doubts = chain.from_iterable(_doubts(name, result) for name, result in results.items())
    _annotate(chain(violations, doubts), warnings, _Checkout(paths))


def _violations(name: str, result: "RuleResult") -> Iterator[_Problem]:
    others = [
        _Problem(name, offender.reason, _spots([offender.series]), offender.first.start)
        for offender in result.offenders
    ]
    in_peak = result.peak.series if result.peak else []
    if result.status == "violated" and (in_peak or not (result.conflicts or result.offenders)):
        others.append(_Problem(name, result.reason, _spots(in_peak), result.first.start if result.first else None))
    return merge(_conflicts(name, result.conflicts), sorted(others, key=_soonest), key=_soonest)


def _soonest(problem: _Problem) -> float:
    """A rule that is violated at no one time, such as one whose stretch never comes, is violated now."""
    return problem.first.timestamp() if problem.first else float("-inf")


def _doubts(name: str, result: "RuleResult") -> Iterator[_Problem]:
    yield from _undecided(name, result.undecided)
    if result.status == "unknown":
        yield _Problem(name, result.reason)


def _conflicts(title: str, conflicts: Iterable[Conflict]) -> Iterator[_Problem]:
    for conflict in conflicts:
        other = "itself" if conflict.a is conflict.b else quoted(conflict.b)
        message = f"{quoted(conflict.a)} clashes with {other}. {conflict.reason}"
        yield _Problem(title, message, _spots([conflict.a, conflict.b]), conflict.first.start)


def _undecided(title: str, pairs: Iterable[Undecided]) -> Iterator[_Problem]:
    for pair in pairs:
        message = f"{quoted(pair.a)} and {quoted(pair.b)} reached the work limit."
        yield _Problem(title, message, _spots([pair.a, pair.b]))


def _spots(all_series: Iterable[Series]) -> tuple[_Spot, ...]:
    spots = (
        _Spot(series.calendar, series.origin.file, series.origin.line)
        if series.origin
        else _Spot(series.calendar, "", None)
        for series in all_series
    )
    return tuple(dict.fromkeys(spots))


def _warned(title: str, notice: Notice) -> _Problem:
    return _Problem(title, notice.message, (_Spot(notice.calendar, notice.file, notice.line),))


class _Checkout:
    """Tells where in the repository a spot lies."""

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self._paths = paths
        self._known: dict[tuple[str, str], str | None] = {}

    def path_of(self, spot: _Spot) -> str | None:
        """From the repository's root. None for what is no file of the repository."""
        key = spot.calendar, spot.file
        if key not in self._known:
            file = self._file_of(spot)
            self._known[key] = _from_root(file.resolve()) if file and file.is_file() else None
        return self._known[key]

    def words_for(self, spot: _Spot) -> str:
        """Such as "cron.d/db, line 4"."""
        name = self.path_of(spot) or spot.file or spot.calendar
        return f"{name}, line {spot.line}" if spot.line else name

    def _file_of(self, spot: _Spot) -> Path | None:
        path = self._paths.get(spot.calendar)
        if path is None:
            return None
        if path.is_dir():
            return path / spot.file
        # A line of a file inside a zip is no line of the zip.
        return path if spot.file in ("", path.name) else None


def _from_root(file: Path) -> str | None:
    """The workflow's own checkout is the root, also for a file in a submodule. It need not be the workspace itself."""
    here = Path.cwd()
    workspace = [Path(folder).resolve() for folder in [os.environ.get("GITHUB_WORKSPACE")] if folder]
    candidates = [*workspace, here, *here.parents, *file.parents]
    root = next((folder for folder in candidates if (folder / ".git").exists()), candidates[0])
    return file.relative_to(root).as_posix() if file.is_relative_to(root) else None


def _annotate(errors: Iterator[_Problem], notices: list[Notice], checkout: _Checkout) -> None:
    blocking = [_warned("Not proved clear", notice) for notice in notices if notice.blocks_all_clear]
    harmless = [_warned("Warning", notice) for notice in notices if not notice.blocks_all_clear]
    rest = [_write_worst("error", chain(errors, blocking), checkout), _write_worst("warning", iter(harmless), checkout)]
    if sentence := write_summary(_in_words(problem, checkout) for problem in chain(*rest)):
        _write_command("notice", {"title": "More problems"}, sentence)


def _write_worst(level: str, problems: Iterator[_Problem], checkout: _Checkout) -> Iterator[_Problem]:
    """Each of the first problems gets one annotation, and their further lines get what is left.

    Returns the problems that were not annotated on all their lines.
    """
    worst = list(islice(problems, MOST_OF_A_KIND))
    spare = MOST_OF_A_KIND - len(worst)
    cut_short = []
    for problem in worst:
        spots = problem.spots[: 1 + spare]
        spare -= len(spots[1:])
        for spot in spots or [None]:
            _write_annotation(level, problem, spot, checkout)
        if spots != problem.spots:
            cut_short.append(problem)
    return chain(cut_short, problems)


def _in_words(problem: _Problem, checkout: _Checkout) -> str:
    places = "; ".join(checkout.words_for(spot) for spot in problem.spots)
    return f"{problem.title}: {problem.message} ({places})" if places else f"{problem.title}: {problem.message}"


def _write_annotation(level: str, problem: _Problem, spot: _Spot | None, checkout: _Checkout) -> None:
    properties, message = {}, problem.message
    path = checkout.path_of(spot) if spot else None
    if spot and path:
        properties = {"file": path, "line": str(spot.line)} if spot.line else {"file": path}
    elif spot and spot.line:
        message = f"{checkout.words_for(spot)}: {message}"
    _write_command(level, properties | {"title": problem.title}, message)


def _write_command(level: str, properties: Mapping[str, str], message: str) -> None:
    listed = ",".join(
        f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}" for key, value in properties.items()
    )
    click.echo(f"::{level} {listed}::{_escaped(message)}")


def _escaped(text: str) -> str:
    return "%0A".join(printable(line) for line in text.replace("%", "%25").replace("\r", "%0D").split("\n"))
