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
from service.feeds.topics import topics_of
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


@dataclass(frozen=True)
class Job:
    name: str
    definition: RuleDefinition
    added: list[str]
    calendars: list[StoredCalendar]
    # Why its sources cannot be trusted, if they cannot.
    doubt: str | None
    known: list[Finding]
    versions: dict[str, Any]
    same_inputs: bool
    now: int
    tz: str
    site: Site


@dataclass(frozen=True)
class Outcome:
    result: dict[str, Any]
    changes: list[Change]
    publication: Publication
    # When a reminder may next be due.
    wake_at: int | None


@dataclass(frozen=True)
class _Sight:
    """What a check has seen, which known findings it could not have seen, and how it read places."""

    seen: list[Seen]
    unverified: Callable[[Finding], bool]
    places: Places = field(default_factory=lambda: Places([]))


def evaluate(job: Job) -> Outcome:
    calendars = read_all(job.calendars, job.tz)
    since = from_unix(job.now)
    result = job.definition.check(job.name, calendars, since, job.tz, added=job.added, max_conflicts=MAX_FINDINGS)
    coming = coming_of(job.definition.rule(job.added), result, calendars, job.now, job.tz)
    if not job.definition.calendar_names(job.added):
        # A new service has a rule but no calendar yet. That is nothing to raise an alert about.
        return _conclude(job, result, coming[0], _Sight([], lambda _: False))
    places = Places.of(calendars.values())
    seen = findings_of(Checked(job.name, job.definition, places), result, coming, job.now, job.doubt)
    outcome = _conclude(job, result, coming[0], _Sight(seen, _unverified(job, result), places))
    return replace(outcome, result=outcome.result | {"free_clashes": _free_clashes(job, calendars)})


def _free_clashes(job: Job, calendars: dict[str, Calendar]) -> list[str]:
    """The titles of some events that are left out as free, and would clash if they counted."""
    rule = job.definition.rule(job.added)
    if not isinstance(rule, Never) or not names_pairs(rule):
        return []
    free = {series for each in rule.selectors for series, _ in Selection(each, calendars).left_out_free}
    if not free:
        return []
    counting = replace(rule, selectors=tuple(replace(each, free=True) for each in rule.selectors))
    try:
        conflicts = check_rule(counting, calendars, since=from_unix(job.now), max_conflicts=MAX_FINDINGS).conflicts
    except LimitError:
        return []
    titles = (title_of(each)[:80] for pair in conflicts for each in (pair.a, pair.b) if each in free)
    return list(dict.fromkeys(titles))[:_MOST_UNDECIDED]


def failed(job: Job, cause: str) -> Outcome:
    """A check that did not finish proves nothing, so all that was known stays."""
    result = RuleResult("unknown", None, f"The check could not be done: {cause.rstrip('.')}.")
    coming = coming_of(job.definition.rule(job.added), result, {}, job.now, job.tz)
    seen = [Seen(unknown_finding(job.name, result.reason, "check"))]
    return _conclude(job, result, coming[0], _Sight(seen, lambda _: True))


def _unverified(job: Job, result: RuleResult) -> Callable[[Finding], bool]:
    doubts = [warning for warning in result.warnings if warning.blocks_all_clear]
    uids = {warning.uid for warning in doubts} | {each.uid for pair in result.undecided for each in (pair.a, pair.b)}
    calendars = {warning.calendar for warning in doubts if warning.uid is None}
    # Unknown with no event to blame: a selector matched nothing, so nothing was compared.
    blind = bool(job.doubt) or (result.status == "unknown" and not uids)

    def unverified(finding: Finding) -> bool:
        if finding.kind == CONFLICT and not blind:
            return any(each["uid"] in uids or each["calendar"] in calendars for each in finding.series)
        return finding.kind != UNKNOWN and bool(blind or doubts or result.checked_until or result.status == "unknown")

    return unverified


def _conclude(job: Job, result: RuleResult, coming: Coming, sight: _Sight) -> Outcome:
    seen = sight.seen
    warn_before = seconds_of(parse_duration(job.definition.warn_before or "0"))
    known = shared_out(job.known, [each.finding for each in seen])
    current = identified(known, [each.finding for each in seen], job.now)
    circumstances = Circumstances(job.now, warn_before, job.same_inputs, sight.places)
    changes = list(changes_between(known, current, sight.unverified, circumstances))
    latest = {finding.id: finding for finding in (*known, *(change.finding for change in changes))}
    times = {finding.id: each.times for finding, each in zip(current, seen, strict=True)}
    findings = [finding for finding in latest.values() if finding.state != RESOLVED]
    topics = topics_of(
        job.name, job.definition, result, [Seen(each, times.get(each.id)) for each in findings], coming, job.now, job.tz
    )
    publication = publish(job.name, topics, job.versions, job.now, job.site)
    shown = replace(result, status="unknown", first=None, reason=job.doubt) if job.doubt else result
    summary = result_json(
        job.name, replace(shown, conflicts=[], offenders=[], undecided=shown.undecided[:_MOST_UNDECIDED])
    )
    return Outcome(dict(summary), changes, publication, _wake_at(findings, job.now, warn_before))


def _wake_at(findings: list[Finding], now: int, warn_before: int) -> int | None:
    """At a reminder, or else once an occurrence is over and the next comes into view."""
    times = [
        reminder_due(finding, warn_before) or max(finding.end, finding.alerted_at + warn_before)
        for finding in findings
        if warn_before and finding.state == OPEN and finding.end is not None
    ]
    return min((time for time in times if time > now), default=None)
