"""Turns the result of one check into findings.

Each gets traits, which are stored with it and let the next check recognise it and tell what has changed:

    essence          a hash of what makes it the same problem: the timing of its series, or what the rule demands
    content          a hash of its series' calendars, titles and timing, whatever their UIDs are
    first_starts     when its series began
    shared_titles    the titles of those whose UID other events have too
    locations        a hash of the LOCATIONs of a conflict per location, as they are written
    contested_rooms  the rooms that both events of a conflict need
    spans, until     when a rule is violated, as far as `until`; an end of None lies beyond view
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from typing import Any, Literal, NamedTuple

from calendars import Conflict, RuleResult, Series
from calendars.conflicts import shared_by_both
from calendars.model import Details, Place, Places, Recurrence, Single, doubt_words, is_job, title_of
from calendars.recurrence import with_days_from
from calendars.rules import Offender
from calendars.time import DAY
from service.config.rule import RuleDefinition
from service.findings.coming import Coming, UnixSpan, year_ahead
from service.findings.finding import CONFLICT, UNKNOWN, VIOLATION, Finding, short_hash
from service.times import from_unix, unix_of
from service.wire import series_json

_LONGEST_TITLE = 120
_NOT_DEMANDS = ("horizon", "schedule", "warn_before", "hide_titles")


class Seen(NamedTuple):
    """A finding of this check, with all its times in the coming year."""

    finding: Finding
    times: Iterable[UnixSpan] | None = None


class Checked(NamedTuple):
    """A rule, and the places of its calendars."""

    name: str
    rule: RuleDefinition
    places: Places


def findings_of(
    checked: Checked, result: RuleResult, coming: list[Coming], now: int, doubt: str | None = None
) -> list[Seen]:
    """All that the result holds. Two findings may still have one id; `identified` gives them their own.

    `doubt` is why the rule's sources cannot be trusted, if they cannot.
    """
    seen = [Seen(_conflict_finding(checked, conflict), _times_of(conflict, now)) for conflict in result.conflicts]
    if result.status == "violated" and not seen:
        seen = _violations(checked, result, coming)
    input_doubt = result.reason if result.status == "unknown" else doubt_words(result.warnings)
    if doubt:
        seen.append(Seen(unknown_finding(checked.name, doubt, "source")))
    elif input_doubt:
        seen.append(Seen(unknown_finding(checked.name, input_doubt, "input")))
    return seen


def _violations(checked: Checked, result: RuleResult, coming: list[Coming]) -> list[Seen]:
    """One for each offender, or else one for the whole rule."""
    if result.offenders:
        offenders = zip(result.offenders, coming, strict=True)
        findings = [_offender_finding(checked, offender, year) for offender, year in offenders]
    else:
        findings = [_violation_finding(checked, result, coming[0])]
    # The spans of a `together` rule are when it is met, not when it is violated.
    if checked.rule.together:
        return [Seen(finding) for finding in findings]
    return [Seen(finding, year.spans or None) for finding, year in zip(findings, coming, strict=True)]


def _times_of(conflict: Conflict, now: int) -> Iterator[UnixSpan]:
    """The first overlap, however far away, and then the others of the coming year."""
    for first in islice(conflict.overlaps(), 1):
        yield UnixSpan(unix_of(first.start), unix_of(first.end))
    this_year = conflict.overlaps(from_unix(year_ahead(now)))
    for overlap in islice(this_year, 1, None):
        yield UnixSpan(unix_of(overlap.start), unix_of(overlap.end))


def _conflict_finding(checked: Checked, conflict: Conflict) -> Finding:
    a, b = sorted(
        (conflict.a, conflict.b), key=lambda series: (series.uid, series.calendar, series.first_start, series.summary)
    )
    first = next(conflict.overlaps())
    traits = {"essence": short_hash(_timing(a), _timing(b)), **_identifying_traits([a, b])}
    shared = shared_by_both(conflict)
    if checked.rule.per == "location":
        traits["locations"] = short_hash(sorted({*_locations(a), *_locations(b)}))
        rooms = _rooms_of_clash(a, b, shared, checked.places)
        shared = rooms
        contested = rooms
    else:
        rooms = _rooms_of([a, b], checked.places)
        contested = _common_rooms(_booked_by(a, checked.places), _booked_by(b, checked.places))
    traits["contested_rooms"] = list(dict.fromkeys(contested))
    pair = {"a": series_json(a), "b": series_json(b), "shared": conflict.shared, "repeats": conflict.repeats}
    return Finding(
        id=short_hash(checked.name, a.uid, b.uid),
        rule=checked.name,
        kind=CONFLICT,
        title=f"{_short_title(a)} overlaps itself" if a is b else f"{_short_title(a)} and {_short_title(b)}",
        reason=conflict.reason,
        start=unix_of(first.start),
        end=unix_of(first.end),
        pair=pair | _about([a, b], rooms, shared),
        traits=traits,
    )


def _violation_finding(checked: Checked, result: RuleResult | Offender, coming: Coming) -> Finding:
    first = UnixSpan(unix_of(result.first.start), unix_of(result.first.end)) if result.first else None
    demands = {key: value for key, value in checked.rule.stored().items() if key not in _NOT_DEMANDS}
    traits: dict[str, Any] = {"essence": short_hash(json.dumps(demands, sort_keys=True))}
    if first is not None and not checked.rule.together:
        spans = [[span.start, None if span.end >= coming.latest else span.end] for span in coming.spans]
        traits["spans"] = spans or [[first.start, first.end]]
        traits["until"] = coming.until
    return Finding(
        id=short_hash(checked.name, VIOLATION),
        rule=checked.name,
        kind=VIOLATION,
        title=f"{checked.name} is violated",
        reason=result.reason,
        start=first.start if first else None,
        end=first.end if first else None,
        pair={},
        traits=traits,
    )


def _offender_finding(checked: Checked, offender: Offender, coming: Coming) -> Finding:
    """A violation that is the fault of one series."""
    series = offender.series
    violation = _violation_finding(checked, offender, coming)
    return replace(
        violation,
        id=short_hash(checked.name, VIOLATION, series.uid),
        title=f"{_short_title(series)} violates {checked.name}",
        pair={"a": series_json(series)} | _about([series], _rooms_of([series], checked.places)),
        traits=violation.traits | _identifying_traits([series], demands=violation.traits["essence"]),
    )


def _locations(series: Series) -> list[str]:
    return list(dict.fromkeys(part.details.location for part in series.parts))


def _rooms_of(involved: Sequence[Series], places: Places) -> list[str]:
    """Where those series usually are."""
    return [place.name for details in _usual_details(involved) for place in places.read(details.location)]


def _usual_details(involved: Sequence[Series]) -> list[Details]:
    """Those of each series' first part. Later parts may be edits."""
    return [series.parts[0].details for series in involved if series.parts]


def _rooms_of_clash(a: Series, b: Series, shared: Sequence[str], places: Places) -> list[str]:
    """A clash of `Annex` with `Room 4, Annex` is in Room 4, and is no concern of Room 5."""
    shared_places = [place for name in shared for place in places.read(name)]

    def booked(series: Series) -> list[Place]:
        return [place for place in _booked_by(series, places) if any(map(place.meets, shared_places))]

    return _common_rooms(booked(a), booked(b)) or list(shared)


def _booked_by(series: Series, places: Places) -> list[Place]:
    return [place for location in _locations(series) for place in places.read(location)]


def _common_rooms(ours: Sequence[Place], theirs: Sequence[Place]) -> list[str]:
    """Of each two places that meet, the name of the smaller."""
    meeting = [(first, second) for first, second in product(ours, theirs) if first.meets(second)]
    return [first.name if first.lies_in(second) else second.name for first, second in meeting]


def _about(involved: Sequence[Series], rooms: Sequence[str], shared: Sequence[str] = ()) -> dict[str, Any]:
    """Whom a finding concerns. Its groups are what its series share, or else its jobs, or else its rooms."""
    jobs = [series.summary for series in involved if is_job(series)]
    organizers = [details.organizer for details in _usual_details(involved) if details.organizer]
    return {
        "groups": list(dict.fromkeys(shared or jobs or rooms)),
        "room": ", ".join(dict.fromkeys(rooms)),
        "organizers": list(dict.fromkeys(organizers)),
    }


def _identifying_traits(involved: Sequence[Series], demands: str = "") -> dict[str, Any]:
    """`content` is the same whatever the UIDs are. The others tell apart events that share a UID."""
    content = sorted((series.calendar, series.summary, _timing(series)) for series in involved)
    return {
        "content": short_hash(content, demands),
        "first_starts": [series.first_start for series in involved],
        "shared_titles": sorted(series.summary for series in involved if series.identity.uid_is_shared),
    }


def unknown_finding(name: str, reason: str, cause: Literal["source", "input", "check"]) -> Finding:
    """The finding that the rule `name` cannot be decided. A new `cause` is news; a new `reason` alone is not."""
    return Finding(
        id=short_hash(name, UNKNOWN),
        rule=name,
        kind=UNKNOWN,
        title=f"{name} cannot be decided",
        reason=reason,
        start=None,
        end=None,
        pair={},
        traits={"essence": cause},
    )


def _short_title(series: Series) -> str:
    title = " ".join(title_of(series).split())
    return title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 1] + "…"


@lru_cache(maxsize=4096)
def _timing(series: Series) -> list[str]:
    """What makes a clash the same clash. Titles, exceptions and a start that a feed rolls forward do not."""
    recurrences = [part for part in series.parts if isinstance(part, Recurrence)]
    singles = [part for part in series.parts if isinstance(part, Single)]
    if recurrences:
        return sorted({_recurrence_timing(recurrence) for recurrence in recurrences})
    if len(singles) == 1:
        return [f"{singles[0].start} {singles[0].end}"]
    return sorted({f"{single.zone.wall(single.start) % DAY} {single.end - single.start}" for single in singles})


def _recurrence_timing(recurrence: Recurrence) -> str:
    # Its hash is stored: a change to this text would reopen every acknowledged finding.
    rule = with_days_from(recurrence.rule, recurrence.start // DAY)
    days = rule.by_day, rule.by_month_day, rule.by_year_day, rule.by_week_no, rule.by_month, rule.by_set_pos
    times = (
        rule.by_hour,
        rule.by_minute,
        rule.by_second,
        recurrence.start % DAY + recurrence.shift,
        recurrence.length.nominal,
    )
    endless = rule.occurrences is None and recurrence.last is None
    return f"{rule.freq.name} {rule.interval} {days} {times} {recurrence.zone.name} {endless}"
