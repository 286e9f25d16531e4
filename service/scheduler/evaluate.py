"""One check of one rule, from stored inputs to all that must be stored. It runs in a worker, with no database."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from calendars import Calendar, LimitError, Never, RuleResult, check_rule
from calendars.model import Places, title_of
from calendars.rules import Selection, names_pairs
from calendars.time import seconds_of
from service.config.rule import RuleDefinition
from service.feeds.publish import Publication, publish
from service.feeds.topics import finding_topics, stretch_topics
from service.feeds.web_feeds import Site
from service.findings.coming import Coming, coming_of
from service.findings.finding import CONFLICT, OPEN, RESOLVED, UNKNOWN, Change, Finding
from service.findings.from_results import Checked, Seen, findings_of, unknown_finding
from service.findings.identity import identified, shared_out
from service.findings.tracking import Circumstances, changes_between, reminder_due
from service.sources.stored_calendar import StoredCalendar, read_all
from service.times import from_unix, parse_duration
from service.wire import result_json

MAX_FINDINGS = 100_000
_MOST_UNDECIDED = 100
_MOST_FREE_TITLES = 100
_LONGEST_FREE_TITLE = 80


@dataclass(frozen=True)
class CheckInputs:
    """All that one check of the rule `name` needs, read from the database and handed to a worker."""

    name: str
    definition: RuleDefinition
    # The calendars that came through the pages or the API.
    added: list[str]
    calendars: list[StoredCalendar]
    # Why its sources cannot be trusted, if they cannot.
    doubt: str | None
    # The unresolved findings of earlier checks.
    known: list[Finding]
    # What its feeds have published. See `Versions`.
    versions: dict[str, Any]
    # Whether only time has passed since the last check.
    same_inputs: bool
    now: int
    tz: str
    site: Site


@dataclass(frozen=True)
class Outcome:
    """What a check leaves to be stored: its result as JSON, the changes to its findings, and its feeds."""

    result: dict[str, Any]
    changes: list[Change]
    publication: Publication
    # When a reminder may next be due.
    wake_at: int | None


@dataclass(frozen=True)
class _Observed:
    """What a check has seen, which known findings it could not have seen, and how it read places."""

    seen: list[Seen]
    unverified: Callable[[Finding], bool]
    places: Places = field(default_factory=lambda: Places([]))


def evaluate(inputs: CheckInputs) -> Outcome:
    """Checks the rule from now on, and works out what that means for its findings and feeds."""
    definition = inputs.definition
    calendars = read_all(inputs.calendars, inputs.tz)
    since = from_unix(inputs.now)
    result = definition.check(inputs.name, calendars, since, inputs.tz, added=inputs.added, max_conflicts=MAX_FINDINGS)
    coming = coming_of(definition.rule(inputs.added), result, calendars, inputs.now, inputs.tz)
    if not definition.calendar_names(inputs.added):
        # A new service has a rule but no calendar yet. That is nothing to raise an alert about.
        return _conclude(inputs, result, coming[0], _Observed([], unverified=lambda _: False))
    places = Places.of(calendars.values())
    seen = findings_of(Checked(inputs.name, definition, places), result, coming, inputs.now, inputs.doubt)
    outcome = _conclude(inputs, result, coming[0], _Observed(seen, _unverified(inputs, result), places))
    return replace(outcome, result=outcome.result | {"free_clashes": _free_clashes(inputs, calendars)})


def _free_clashes(inputs: CheckInputs, calendars: dict[str, Calendar]) -> list[str]:
    """The titles of some events that are left out as free, and would clash if they counted."""
    rule = inputs.definition.rule(inputs.added)
    if not isinstance(rule, Never) or not names_pairs(rule):
        return []
    free = {series for selector in rule.selectors for series, _ in Selection(selector, calendars).left_out_free}
    if not free:
        return []
    counting = replace(rule, selectors=tuple(replace(selector, free=True) for selector in rule.selectors))
    try:
        conflicts = check_rule(counting, calendars, since=from_unix(inputs.now), max_conflicts=MAX_FINDINGS).conflicts
    except LimitError:
        return []
    clashing = (series for conflict in conflicts for series in (conflict.a, conflict.b))
    titles = (title_of(series)[:_LONGEST_FREE_TITLE] for series in clashing if series in free)
    return list(dict.fromkeys(titles))[:_MOST_FREE_TITLES]


def failed(inputs: CheckInputs, cause: str) -> Outcome:
    """The outcome of a check that did not finish. That proves nothing, so all that was known stays."""
    result = RuleResult("unknown", None, f"The check could not be done: {cause.rstrip('.')}.")
    coming = coming_of(inputs.definition.rule(inputs.added), result, {}, inputs.now, inputs.tz)
    seen = [Seen(unknown_finding(inputs.name, result.reason, "check"))]
    return _conclude(inputs, result, coming[0], _Observed(seen, unverified=lambda _: True))


def _unverified(inputs: CheckInputs, result: RuleResult) -> Callable[[Finding], bool]:
    """A test of whether this check could have missed a known finding, which then must not count as resolved."""
    doubts = [warning for warning in result.warnings if warning.blocks_all_clear]
    doubted_uids = {warning.uid for warning in doubts}
    doubted_uids |= {series.uid for pair in result.undecided for series in (pair.a, pair.b)}
    doubted_calendars = {warning.calendar for warning in doubts if warning.uid is None}
    # Unknown with no event to blame: a selector matched nothing, so nothing was compared.
    compared_nothing = result.status == "unknown" and not doubted_uids
    proves_nothing = bool(inputs.doubt) or compared_nothing
    is_incomplete = bool(doubts or result.checked_until) or result.status == "unknown"

    def is_doubted(series: dict[str, Any]) -> bool:
        return series["uid"] in doubted_uids or series["calendar"] in doubted_calendars

    def unverified(finding: Finding) -> bool:
        if finding.kind == UNKNOWN:
            return False
        if proves_nothing:
            return True
        if finding.kind == CONFLICT:
            return any(is_doubted(series) for series in finding.series)
        return is_incomplete

    return unverified


def _conclude(inputs: CheckInputs, result: RuleResult, coming: Coming, observed: _Observed) -> Outcome:
    """Compares what was seen with what was known, and writes the feeds of all that is unresolved after that."""
    warn_before = seconds_of(parse_duration(inputs.definition.warn_before or "0"))
    seen = [sighting.finding for sighting in observed.seen]
    known = shared_out(inputs.known, seen)
    current = identified(known, seen, inputs.now)
    circumstances = Circumstances(inputs.now, warn_before, inputs.same_inputs, observed.places)
    changes = list(changes_between(known, current, observed.unverified, circumstances))
    unresolved = _unresolved_after(known, changes)

    times_by_id = {finding.id: sighting.times for finding, sighting in zip(current, observed.seen, strict=True)}
    with_times = [Seen(finding, times_by_id.get(finding.id)) for finding in unresolved]
    topics = finding_topics(inputs.definition, with_times, coming, inputs.now)
    topics += stretch_topics(inputs.name, inputs.definition, result, coming, inputs.tz)
    publication = publish(inputs.name, topics, inputs.versions, inputs.now, inputs.site)
    return Outcome(_summary(inputs, result), changes, publication, _wake_at(unresolved, inputs.now, warn_before))


def _unresolved_after(known: list[Finding], changes: list[Change]) -> list[Finding]:
    latest = {finding.id: finding for finding in known}
    for change in changes:
        latest[change.finding.id] = change.finding
    return [finding for finding in latest.values() if finding.state != RESOLVED]


def _summary(inputs: CheckInputs, result: RuleResult) -> dict[str, Any]:
    """The result as JSON, without the conflicts and offenders: those are stored as findings."""
    if inputs.doubt:
        result = replace(result, status="unknown", first=None, reason=inputs.doubt)
    result = replace(result, conflicts=[], offenders=[], undecided=result.undecided[:_MOST_UNDECIDED])
    return dict(result_json(inputs.name, result))


def _wake_at(findings: list[Finding], now: int, warn_before: int) -> int | None:
    """When to check again for the sake of reminders, or None if there is no need."""
    if not warn_before:
        return None
    times = []
    for finding in findings:
        if finding.state != OPEN or finding.end is None:
            continue
        # If people have been told of this occurrence, wake once it is over and the next comes into view.
        after_occurrence = max(finding.end, finding.alerted_at + warn_before)
        times.append(reminder_due(finding, warn_before) or after_occurrence)
    return min((time for time in times if time > now), default=None)
