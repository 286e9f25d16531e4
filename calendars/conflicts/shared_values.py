"""Warnings about what `per` compares: places that may be the same, and an organiser who may be no person."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from calendars.conflicts.conflict import Conflict, shared_by_both
from calendars.model import Notice, Place, Series, SeriesPart, UnsureSharing, quoted, settling_words
from calendars.solver import ComparedSeries, Groups, some_overlaps
from calendars.time import Scope
from calendars.words import comparable, list_words, moment_words

# If so many overlaps are all sure ones, there are conflicts, and so there is no all-clear left to block.
_ENOUGH_OVERLAPS = 1000

_NEARLY_ALL = 0.8
_LEAST_EVENTS = 5
_LEAST_CONFLICTS = 3
# Of a person's own meetings, fewer than this share clash.
_MANY_CLASH = 1 / 3
_LIKE_A_SYSTEM = re.compile(r"no.?reply|booking|buchung|reserv|rooms?\b|schedul|timetabl|system|calendar")


def unsure_places(groups: Groups, sharing: UnsureSharing) -> list[Notice]:
    """Warnings that block the all-clear, for overlaps between places that may be the same. `sharing` made `groups`."""
    warnings: dict[frozenset[Place], Notice] = {}
    for group in groups:
        places = frozenset(sharing.places_sharing(group[0].shared or ""))
        if places in warnings:
            continue
        warning = next(_unsure_overlaps(group, groups.scope, sharing), None)
        if warning:
            warnings[places] = warning
    return list(warnings.values())


def _unsure_overlaps(group: list[ComparedSeries], scope: Scope, sharing: UnsureSharing) -> Iterator[Notice]:
    found = some_overlaps(group, scope.since, scope.until, _ENOUGH_OVERLAPS)
    part = group[0].shared or ""
    for overlap in sorted(found.by_pair.values(), key=lambda overlap: overlap.start):
        a_part, b_part = overlap.a_sequence.part, overlap.b_sequence.part
        pair = sharing.unsure_pair(part, a_part.details, b_part.details)
        if pair:
            when = moment_words(overlap.start, scope.zone or a_part.zone)
            what = f"{quoted(overlap.a.series)} and {quoted(overlap.b.series)} overlap on {when}"
            yield unsure_warning(overlap.a.series, what, pair, sharing.places_sharing(part))
    for a, b in found.undecided:
        what = f"the work limit was reached for {quoted(a.series)} and {quoted(b.series)}"
        yield unsure_warning(a.series, what, sharing.places_sharing(part), [])


def unsure_warning(series: Series, what: str, places: Sequence[Place], others: Sequence[Place]) -> Notice:
    """A warning that `what` happens in `places` that may share a room, with the lines of config that settle it.

    The `others` are in the same doubt, and are settled along with them.
    """
    names = list_words([f"“{place.name}”" for place in places])
    settling = settling_words(list(dict.fromkeys([*places, *others])))
    message = f"{what}, and it is not known whether {names} share a room. {settling}"
    return Notice(series.calendar, series.uid, None, message, blocks_all_clear=True)


def booking_systems(parts: Sequence[SeriesPart], conflicts: Sequence[Conflict]) -> list[Notice]:
    """A hint for each organiser who is on nearly every event of a calendar, and clashes as no person would.

    It changes no answer: the conflicts stay until the user says that the address is no person.
    """
    warnings: dict[str, Notice] = {}
    for organizer, events in usual_organizers(parts):
        own = [conflict for conflict in conflicts if organizer in map(comparable, shared_by_both(conflict))]
        clashing = {series for conflict in own for series in (conflict.a, conflict.b)}
        clashes_often = len(own) >= _LEAST_CONFLICTS and len(clashing) >= _MANY_CLASH * len(events)
        if clashes_often or (own and _LIKE_A_SYSTEM.search(organizer.partition("@")[0])):
            warnings.setdefault(organizer, Notice(events[0].calendar, None, None, ignoring_words(organizer)))
    return list(warnings.values())


def ignoring_words(organizer: str) -> str:
    """Says how to leave out one of the `usual_organizers`."""
    return (
        f"{organizer} is the organiser of all or nearly all events, as a booking system would be. If it is no "
        f"person, leave it out with `--ignore-attendee {organizer}`, or with "
        f'`ignore_attendees: ["{organizer}"]` in the config'
    )


def usual_organizers(parts: Sequence[SeriesPart]) -> Iterator[tuple[str, list[Series]]]:
    """Whoever organises nearly all events of a calendar without attending them, each with those events."""
    everything = {series for series, _ in parts}
    sizes = Counter(series.calendar for series in everything)
    organized: dict[tuple[str, str], dict[Series, None]] = {}
    for series, part in parts:
        organizer = comparable(part.details.organizer)
        if organizer and organizer not in map(comparable, part.details.invited.attendees):
            organized.setdefault((series.calendar, organizer), {})[series] = None
    for (calendar, organizer), events in organized.items():
        if len(events) >= max(_LEAST_EVENTS, _NEARLY_ALL * sizes[calendar]):
            yield organizer, list(events)
