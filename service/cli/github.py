"""`--format github`: workflow commands, which GitHub Actions shows on the lines at fault."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from calendars.conflicts import Conflict, Report, Undecided
from calendars.model import Notice, Series, quoted
from service.cli.output import printable

if TYPE_CHECKING:
    from calendars import RuleResult


def annotate_report(report: Report, paths: Mapping[str, Path]) -> None:
    writer = _Writer(paths)
    writer.warnings(report.warnings)
    writer.pairs("Conflict", report.conflicts, report.undecided)


def annotate_results(results: "Mapping[str, RuleResult]", warnings: list[Notice], paths: Mapping[str, Path]) -> None:
    writer = _Writer(paths)
    writer.warnings(warnings)
    for name, result in results.items():
        writer.pairs(name, result.conflicts, result.undecided)
        for offender in result.offenders:
            writer.on_series([offender.series], name, offender.reason)
        if result.status == "violated" and result.peak and result.peak.series:
            writer.on_series(result.peak.series, name, result.reason)
        elif result.status != "ok" and not (result.conflicts or result.offenders):
            writer.write("error", name, result.reason)


class _Writer:
    def __init__(self, paths: Mapping[str, Path]) -> None:
        self._paths = paths

    def warnings(self, warnings: Iterable[Notice]) -> None:
        for each in warnings:
            level, title = ("error", "Not proved clear") if each.blocks_all_clear else ("warning", "Warning")
            self.write(level, title, each.message, each.calendar, each.file, each.line)

    def pairs(self, title: str, conflicts: Iterable[Conflict], undecided: Iterable[Undecided]) -> None:
        for each in conflicts:
            other = "itself" if each.a is each.b else quoted(each.b)
            self.on_series([each.a, each.b], title, f"{quoted(each.a)} clashes with {other}. {each.reason}")
        for pair in undecided:
            self.on_series([pair.a, pair.b], title, f"{quoted(pair.a)} and {quoted(pair.b)} reached the work limit.")

    def on_series(self, series: Iterable[Series], title: str, message: str) -> None:
        for each in dict.fromkeys(series):
            file, line = (each.origin.file, each.origin.line) if each.origin else ("", None)
            self.write("error", title, message, each.calendar, file, line)

    def write(
        self, level: str, title: str, message: str, calendar: str = "", file: str = "", line: int | None = None
    ) -> None:
        properties = {"title": title}
        if (path := self._file(calendar, file)) and path.is_file():
            properties = {"file": path.as_posix(), **({"line": str(line)} if line else {}), **properties}
        elif line:
            message = f"{file or calendar}, line {line}: {message}"
        listed = ",".join(
            f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}" for key, value in properties.items()
        )
        click.echo(f"::{level} {listed}::{_escaped(message)}")

    def _file(self, calendar: str, file: str) -> Path | None:
        path = self._paths.get(calendar)
        if path is None or path.is_dir():
            return path and path / file
        # A line of a file inside a zip is no line of the zip.
        return path if file in ("", path.name) else None


def _escaped(text: str) -> str:
    return "%0A".join(printable(line) for line in text.replace("%", "%25").replace("\r", "%0D").split("\n"))
