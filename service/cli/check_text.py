"""What `coincide check` prints for people."""

from collections import Counter
from datetime import datetime
from typing import TYPE_CHECKING

import click

from calendars.conflicts import Conflict, Report, Undecided
from calendars.formats import account_words
from calendars.model import Calendar, PassedOver, Per, Series, Sharing, is_job, job_place, parts_of, quoted
from calendars.time import instant_of, wall_of
from calendars.words import plural, wall_span_words, wall_words
from service.cli.output import MOST_ROWS, cut, print_warnings, printable, say

if TYPE_CHECKING:
    from calendars import RuleResult

_COLORS = {"ok": "green", "violated": "red", "unknown": "yellow", "known": "yellow"}


def print_report(
    report: Report,
    known: int,
    calendars: list[Calendar],
    since: datetime,
    until: datetime | None,
    per: Per | None,
    show_all: bool,
) -> None:
    print_warnings(report.warnings, show_all)
    _print_grouped(report.conflicts, show_all)
    _print_undecided(report.undecided, show_all)
    reach = f"from {wall_words(wall_of(since))}" + (f" to {wall_words(wall_of(until))}" if until else " on, forever")
    among = f"among {report.compared:,} series{f' (per {per})' if per else ''}, {reach}."
    if known:
        summary = f"{plural(len(report.conflicts), 'new conflict')}, and {known:,} known, {among}"
    elif report.conflicts:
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
    if report.conflicts and not per:
        from calendars.explain import looks_like

        if any(looks_like(calendar, instant_of(since)) == "rooms" for calendar in calendars):
            say("These look like bookings of several rooms. Add --per location to compare each room by itself.")
    everything = (series for calendar in calendars for series in calendar.series)
    sharing = Sharing.of(calendars, per)
    if unplaced := sum(not sharing.has_any(parts_of(series)) for series in everything):
        say(f"{plural(unplaced, 'event')} with no {per} left out.")
    _print_account(calendars, show_all)


def print_results(
    results: "dict[str, RuleResult]", known: list[str], calendars: list[Calendar], show_all: bool
) -> None:
    """`known` are the rules that are violated, but only as an earlier report has it."""
    states = {name: "known" if name in known and each.status == "ok" else each.status for name, each in results.items()}
    for name, result in results.items():
        state = click.style(f"{states[name]:8}", fg=_COLORS[states[name]])
        click.echo(f"{state}  {click.style(printable(name), bold=True)}")
        say(f"{'':10}{result.reason}")
        is_told = bool(result.conflicts) and result.conflicts[0].reason in result.reason
        if is_told and (
            places := list(filter(None, map(job_place, dict.fromkeys([result.conflicts[0].a, result.conflicts[0].b]))))
        ):
            say(f"{'':10}See {' and '.join(f'{file}:{line}' for file, line in places)}.")
        if result.conflicts[is_told:]:
            _print_grouped(result.conflicts, show_all, " " * 10, 5)
        for offender in cut(result.offenders, show_all, "series outside", 6):
            if offender.reason not in result.reason or job_place(offender.series):
                say(f"{'':10}{offender.reason}{_where(offender.series)}")
        if result.peak and result.status == "violated":
            for series in cut(result.peak.series, show_all, "at the peak"):
                say(f"{'':10}  at the peak: {quoted(series)}{_where(series)}")
        _print_undecided(result.undecided, show_all)
    counts: Counter[str] = Counter(states.values())
    tally = ", ".join(f"{counts[status]} {status}" for status in _COLORS if counts[status])
    say()
    say(f"{plural(len(results), 'rule')}: {tally}.", bold=True)
    _print_account(calendars, show_all)


def _print_grouped(conflicts: list[Conflict], show_all: bool, indent: str = "", most: int = MOST_ROWS) -> None:
    """By room or person, worst first."""
    counts, heading = Counter(conflict.shared for conflict in conflicts), None
    worst_first = sorted(conflicts, key=lambda each: (-counts[each.shared], each.shared or ""))
    for conflict in cut(worst_first, show_all, "conflicts", most):
        if conflict.shared != heading:
            heading = conflict.shared
            say(f"{indent}{heading}: {plural(counts[heading], 'conflict')}", bold=True, color="red")
        _print_conflict(conflict, indent + "  " * bool(heading))
        if not indent:
            say()
    _print_worst_jobs(conflicts, indent)


def _print_worst_jobs(conflicts: list[Conflict], indent: str) -> None:
    counts = Counter(series for each in conflicts for series in {each.a, each.b} if is_job(series))
    if len(counts) > 2:
        worst = sorted(counts, key=lambda series: (-counts[series], series.uid))[:5]
        say(
            f"{indent}Most conflicts: "
            + ", ".join(f"{quoted(each)}{_where(each)} {counts[each]:,}" for each in worst)
            + "."
        )


def _print_account(calendars: list[Calendar], show_all: bool) -> None:
    say(account_words(calendars))
    if show_all:
        for calendar in calendars:
            for item in calendar.passed_over:
                say(f"  {_passed_over_words(item)}")


def _passed_over_words(item: PassedOver) -> str:
    """Such as `cluster/web.yaml:12: Deployment/web: it holds no schedule`."""
    file = f"{item.calendar}/{item.file}" if item.file else item.calendar
    place = f"{file}:{item.line}" if item.line else file
    name = "" if item.name == item.file else item.name
    return ": ".join(filter(None, [place, name, item.reason]))


def _where(series: Series, *, with_calendar: bool = False) -> str:
    if place := job_place(series):
        return f" ({place[0]}:{place[1]})"
    return f" ({series.calendar})" if with_calendar else ""


def _print_conflict(conflict: Conflict, indent: str = "") -> None:
    a, b = conflict.a, conflict.b
    names = [quoted(each) + _where(each, with_calendar=a.calendar != b.calendar) for each in (a, b)]
    say(f"{indent}{names[0]} clashes with {'itself' if a is b else names[1]}", bold=True)
    start, end = conflict.first
    say(f"{indent}  first    {wall_span_words(wall_of(start), wall_of(end))} ({conflict.zone_name})")
    say(f"{indent}  comes    {conflict.repeats}")
    if cause := conflict.cause:
        say(f"{indent}  cause    {cause}")
    for caveat in dict.fromkeys(series.caveat for series in (a, b) if series.caveat):
        say(f"{indent}  note     {caveat}")


def _print_undecided(pairs: list[Undecided], show_all: bool) -> None:
    for pair in cut(pairs, show_all, "undecided pairs"):
        until = wall_words(wall_of(pair.checked_until))
        say(f"Undecided: {quoted(pair.a)} and {quoted(pair.b)} reached the work limit. Clear up to {until}.")
