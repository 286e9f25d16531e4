"""What `coincide check` prints for people."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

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
_INDENT = " " * 10


class Checked(NamedTuple):
    """What a check for conflicts looked at."""

    calendars: list[Calendar]
    since: datetime
    until: datetime | None
    per: Per | None


def print_report(report: Report, checked: Checked, known: int, show_all: bool) -> None:
    """`known` is the number of conflicts that were taken out of the report, since an earlier one has them."""
    print_warnings(report.warnings, show_all)
    _print_grouped(report.conflicts, show_all)
    _print_undecided(report.undecided, show_all)
    say(_verdict(report, checked, known), bold=True, color=_COLORS[report.status])
    for remark in _remarks(report, checked):
        say(remark)
    _print_account(checked.calendars, show_all)


def _verdict(report: Report, checked: Checked, known: int) -> str:
    end = f"to {wall_words(wall_of(checked.until))}" if checked.until else "on, forever"
    per = f" (per {checked.per})" if checked.per else ""
    among = f"among {report.compared:,} series{per}, from {wall_words(wall_of(checked.since))} {end}."
    if known:
        return f"{plural(len(report.conflicts), 'new conflict')}, and {known:,} known, {among}"
    if report.conflicts:
        return f"{plural(len(report.conflicts), 'conflict')} {among}"
    if report.status == "ok":
        return f"All clear: no conflict {among}"
    return f"Not proved clear: no conflict was found {among}"


def _remarks(report: Report, checked: Checked) -> Iterator[str]:
    """What the verdict leaves out, and which option would change that."""
    doubts = sum(warning.blocks_all_clear for warning in report.warnings)
    if doubts:
        yield f"What is in doubt may hide conflicts: see {plural(doubts, 'warning')} above."
    if report.left_out_free:
        yield f"{plural(report.left_out_free, 'event')} marked free left out. Add --include-free to count them."
    if report.conflicts and not checked.per and _has_rooms(checked):
        yield "These look like bookings of several rooms. Add --per location to compare each room by itself."
    sharing = Sharing.of(checked.calendars, checked.per)
    all_series = (series for calendar in checked.calendars for series in calendar.series)
    in_no_group = sum(not sharing.has_any(parts_of(series)) for series in all_series)
    if in_no_group:
        yield f"{plural(in_no_group, 'event')} with no {checked.per} left out."


def _has_rooms(checked: Checked) -> bool:
    from calendars.explain import looks_like

    return any(looks_like(calendar, instant_of(checked.since)) == "rooms" for calendar in checked.calendars)


def print_results(
    results: "dict[str, RuleResult]", known: list[str], calendars: list[Calendar], show_all: bool
) -> None:
    """Prints each rule, and a tally. `known` are the rules that are violated, but only as an earlier report has it."""
    counts: Counter[str] = Counter()
    for name, result in results.items():
        state = "known" if name in known and result.status == "ok" else result.status
        counts[state] += 1
        click.echo(f"{click.style(f'{state:8}', fg=_COLORS[state])}  {click.style(printable(name), bold=True)}")
        _print_result(result, show_all)
    tally = ", ".join(f"{counts[state]} {state}" for state in _COLORS if counts[state])
    say()
    say(f"{plural(len(results), 'rule')}: {tally}.", bold=True)
    _print_account(calendars, show_all)


def _print_result(result: "RuleResult", show_all: bool) -> None:
    say(f"{_INDENT}{result.reason}")
    if result.conflicts:
        _print_conflicts_of_rule(result, show_all)
    for offender in cut(result.offenders, show_all, "series outside", 6):
        if offender.reason not in result.reason or job_place(offender.series):
            say(f"{_INDENT}{offender.reason}{_where(offender.series)}")
    if result.peak and result.status == "violated":
        for series in cut(result.peak.series, show_all, "at the peak"):
            say(f"{_INDENT}  at the peak: {quoted(series)}{_where(series)}")
    _print_undecided(result.undecided, show_all)


def _print_conflicts_of_rule(result: "RuleResult", show_all: bool) -> None:
    """A single conflict that the rule's reason tells of is not given again."""
    soonest = result.conflicts[0]
    is_in_reason = soonest.reason in result.reason
    places = [job_place(series) for series in dict.fromkeys([soonest.a, soonest.b])]
    lines = [f"{file}:{line}" for file, line in filter(None, places)]
    if is_in_reason and lines:
        say(f"{_INDENT}See {' and '.join(lines)}.")
    if len(result.conflicts) > 1 or not is_in_reason:
        _print_grouped(result.conflicts, show_all, _INDENT, 5)


def _print_grouped(conflicts: list[Conflict], show_all: bool, indent: str = "", most: int = MOST_ROWS) -> None:
    """By room or person, worst first."""
    counts = Counter(conflict.shared for conflict in conflicts)
    heading = None
    worst_first = sorted(conflicts, key=lambda conflict: (-counts[conflict.shared], conflict.shared or ""))
    for conflict in cut(worst_first, show_all, "conflicts", most):
        if conflict.shared != heading:
            heading = conflict.shared
            say(f"{indent}{heading}: {plural(counts[heading], 'conflict')}", bold=True, color="red")
        _print_conflict(conflict, f"{indent}  " if heading else indent)
        if not indent:
            say()
    _print_worst_jobs(conflicts, indent)


def _print_worst_jobs(conflicts: list[Conflict], indent: str) -> None:
    counts = Counter(series for conflict in conflicts for series in {conflict.a, conflict.b} if is_job(series))
    if len(counts) > 2:
        worst = sorted(counts, key=lambda series: (-counts[series], series.uid))[:5]
        listed = ", ".join(f"{quoted(job)}{_where(job)} {counts[job]:,}" for job in worst)
        say(f"{indent}Most conflicts: {listed}.")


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
    place = job_place(series)
    if place:
        file, line = place
        return f" ({file}:{line})"
    return f" ({series.calendar})" if with_calendar else ""


def _print_conflict(conflict: Conflict, indent: str = "") -> None:
    a, b = conflict.a, conflict.b
    names = [quoted(series) + _where(series, with_calendar=a.calendar != b.calendar) for series in (a, b)]
    say(f"{indent}{names[0]} clashes with {'itself' if a is b else names[1]}", bold=True)
    start, end = conflict.first
    say(f"{indent}  first    {wall_span_words(wall_of(start), wall_of(end))} ({conflict.zone_name})")
    say(f"{indent}  comes    {conflict.repeats}")
    cause = conflict.cause
    if cause:
        say(f"{indent}  cause    {cause}")
    for caveat in dict.fromkeys(series.caveat for series in (a, b) if series.caveat):
        say(f"{indent}  note     {caveat}")


def _print_undecided(pairs: list[Undecided], show_all: bool) -> None:
    for pair in cut(pairs, show_all, "undecided pairs"):
        until = wall_words(wall_of(pair.checked_until))
        say(f"Undecided: {quoted(pair.a)} and {quoted(pair.b)} reached the work limit. Clear up to {until}.")
