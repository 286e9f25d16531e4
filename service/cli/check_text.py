"""What `coincide check` prints for people."""

from collections import Counter
from datetime import datetime
from typing import TYPE_CHECKING

import click

from calendars.conflicts import Conflict, Report, Undecided
from calendars.model import Calendar, quoted
from calendars.sharing import Per, shared_values
from calendars.time import wall_of
from calendars.words import plural, wall_span_words, wall_words
from service.cli.output import cut, print_warnings, printable, say

if TYPE_CHECKING:
    from calendars import RuleResult

_COLORS = {"ok": "green", "violated": "red", "unknown": "yellow"}


def print_report(
    report: Report, calendars: list[Calendar], since: datetime, until: datetime | None, per: Per | None, show_all: bool
) -> None:
    print_warnings(report.warnings, show_all)
    for conflict in cut(report.conflicts, show_all, "conflicts"):
        _print_conflict(conflict)
        say()
    _print_undecided(report.undecided, show_all)
    reach = f"from {wall_words(wall_of(since))}" + (f" to {wall_words(wall_of(until))}" if until else " on, forever")
    among = f"among {report.compared:,} series{f' (per {per})' if per else ''}, {reach}."
    if report.conflicts:
        summary = f"{plural(len(report.conflicts), 'conflict')} {among}"
    elif report.status == "ok":
        summary = f"All clear: no conflict {among}"
    else:
        summary = f"Not proved clear: no conflict was found {among}"
    say(summary, bold=True, color=_COLORS[report.status])
    if doubts := sum(warning.blocks_all_clear for warning in report.warnings):
        say(f"What is in doubt may hide conflicts: see {plural(doubts, 'warning')} above.")
    if report.left_out_free:
        say(f"{plural(report.left_out_free, 'event')} marked free left out. Add --include-free to count them.")
    if cancelled := sum(calendar.cancelled for calendar in calendars):
        say(f"{plural(cancelled, 'cancelled or declined event')} left out.")
    everything = (series for calendar in calendars for series in calendar.series)
    if unplaced := sum(not any(shared_values(part.details, per) for part in each.parts) for each in everything):
        say(f"{plural(unplaced, 'event')} with no {per} left out.")


def print_results(results: "dict[str, RuleResult]", show_all: bool) -> None:
    for name, result in results.items():
        click.echo(
            f"{click.style(f'{result.status:8}', fg=_COLORS[result.status])}  {click.style(printable(name), bold=True)}"
        )
        say(f"{'':10}{result.reason}")
        for conflict in cut(result.conflicts[1:], show_all, "conflicts", 5):
            _print_conflict(conflict, " " * 10)
        for offender in cut(result.offenders[1:], show_all, "series outside", 5):
            say(f"{'':10}{offender.reason}")
        _print_undecided(result.undecided, show_all)
    counts: Counter[str] = Counter(result.status for result in results.values())
    tally = ", ".join(f"{counts[status]} {status}" for status in _COLORS if counts[status])
    say()
    say(f"{plural(len(results), 'rule')}: {tally}.", bold=True)


def _print_conflict(conflict: Conflict, indent: str = "") -> None:
    a, b = conflict.a, conflict.b
    names = [quoted(each) + (f" ({each.calendar})" if a.calendar != b.calendar else "") for each in (a, b)]
    shared = f", both with {conflict.shared}" if conflict.shared else ""
    say(f"{indent}{names[0]} clashes with {'itself' if a is b else names[1]}{shared}", bold=True)
    start, end = conflict.first
    say(f"{indent}  first    {wall_span_words(wall_of(start), wall_of(end))} ({conflict.zone_name})")
    say(f"{indent}  comes    {conflict.repeats}")
    if cause := conflict.cause:
        say(f"{indent}  cause    {cause}")


def _print_undecided(pairs: list[Undecided], show_all: bool) -> None:
    for pair in cut(pairs, show_all, "undecided pairs"):
        until = wall_words(wall_of(pair.checked_until))
        say(f"Undecided: {quoted(pair.a)} and {quoted(pair.b)} reached the work limit. Clear up to {until}.")
