"""`never` rules, which name each pair that overlaps and so use the conflict finder."""

from dataclasses import replace

from calendars.conflicts import Report, report_on, sharing_warnings
from calendars.model import Per, Sharing, quoted
from calendars.rules.result import RuleResult
from calendars.rules.selection import Selection
from calendars.solver import Groups
from calendars.time import Scope
from calendars.words import duration_words, list_words, plural, reach_words


def check_never(selections: list[Selection], scope: Scope, sharing: Sharing, limit: int) -> RuleResult:
    """Decide a `never` rule that has no `outside`. Raises `LimitError` past `limit` conflicts."""
    sides = [selection.parts for selection in selections]
    between = len(selections) > 1
    report = report_on(Groups(sides, scope, sharing, between=between), [], limit)
    warnings = sharing_warnings(sides, scope, sharing, report.conflicts, between=between)
    return replace(_result(report, selections, scope, sharing.per), warnings=warnings)


def _result(report: Report, selections: list[Selection], scope: Scope, per: Per | None) -> RuleResult:
    if report.conflicts:
        return RuleResult("violated", report.conflicts[0].first, _violation(report), report.conflicts, report.undecided)
    if report.undecided:
        pair = min(report.undecided, key=lambda pair: pair.checked_until)
        reason = f"The work limit was reached for {quoted(pair.a)} and {quoted(pair.b)}."
        return RuleResult("unknown", None, reason, [], report.undecided, pair.checked_until)
    names = [selection.name for selection in selections]
    sharing = f" with the same {per}" if per else ""
    if len(names) == 1:
        verb = f"come within {duration_words(scope.gap)} of each other" if scope.gap else "overlap"
        return RuleResult("ok", None, f"No two events of {names[0]}{sharing} {verb}, {reach_words(scope)}.")
    verb = f"stay {duration_words(scope.gap)} apart" if scope.gap else "stay apart"
    return RuleResult("ok", None, f"Events of {list_words(names)}{sharing} {verb}, {reach_words(scope, 'forever')}.")


def _violation(report: Report) -> str:
    first = report.conflicts[0]
    other = "itself" if first.a is first.b else quoted(first.b)
    where = f" ({first.shared})" if first.shared else ""
    reason = f"{quoted(first.a)} clashes with {other}{where}. {first.reason}"
    if len(report.conflicts) > 1:
        reason += f" That is the soonest of {plural(len(report.conflicts), 'conflict')}."
    return reason
