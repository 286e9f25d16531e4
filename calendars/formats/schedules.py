"""Calendars that are written down directly: events with a rule or a cron line, and cycles of phases."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from calendars.formats.dialects.schedule import Schedule
from calendars.formats.ics.master import EditRange, Master
from calendars.formats.ics.properties import read_rrule
from calendars.formats.ics.vevent import VEvent
from calendars.model import Calendar, Details, Extent, Notice, Part, Recurrence, Series
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, END_OF_TIME, MINUTE, UTC_ZONE, Length, Wall, Zone, instant_of, wall_of

if TYPE_CHECKING:
    from calendars.formats.yaml_text import Node

_KEYS_THAT_A_PLAN_CHANGES = ("cron", "oncalendar", "start", "end", "offset", "location")


@dataclass(frozen=True, eq=False)
class Entry:
    """`start` is on the clock of `zone`, unless it has an offset of its own. Only a `schedule` of dates needs none.

    It is the `Origin` of its series.
    """

    name: str
    length: Length
    zone: Zone
    start: datetime | None = None
    rrule: str | None = None
    schedule: Schedule | None = None
    offset: int = 0
    location: str = ""
    categories: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    file: str = ""
    line: int | None = None
    # The keys that a plan cannot change for this event alone, as when other events take them over through an alias.
    fixed_keys: frozenset[str] = frozenset()

    @property
    def is_job(self) -> bool:
        return self.schedule is not None


def calendar_of_entries(name: str, entries: Sequence[Entry], zone: Zone) -> Calendar:
    series, warnings = [], []
    for entry, own in zip(entries, unique_names([entry.name for entry in entries]), strict=True):
        uid, remarks = f"{name}/{own}", [(doubt, True) for doubt in entry.doubts]
        series.append(Series(name, uid, entry.name, tuple(entry_parts(entry, remarks)), origin=entry))
        extent = Extent(0, END_OF_TIME, (_details(entry),))
        warnings += [Notice(name, uid, entry.line, text, blocks, extent, entry.file) for text, blocks in remarks]
    return Calendar(name, tuple(series), zone, tuple(warnings))


def with_fixed_keys(calendar: Calendar, events: Sequence["Node"]) -> Calendar:
    """Tells each entry of the calendar which keys a plan cannot change. `events` are the entries as written in YAML."""
    series = []
    for old, event in zip(calendar.series, events, strict=True):
        assert isinstance(old.origin, Entry)
        series.append(replace(old, origin=replace(old.origin, fixed_keys=_fixed_keys(event))))
    return replace(calendar, series=tuple(series))


def _fixed_keys(event: "Node") -> frozenset[str]:
    from calendars.formats.yaml_edits import SpreadScalar, slot_of
    from calendars.formats.yaml_text import Keys

    assert isinstance(event, Keys)
    # A plan adds no key but these two.
    names = [name for name in _KEYS_THAT_A_PLAN_CHANGES if name in event or name in ("offset", "location")]
    slots = {name: slot_of(event, name) for name in names}
    fixed = {name for name, slot in slots.items() if slot is None}
    # The name of a place may need quotes, which cannot be put into such a value.
    if isinstance(slots["location"], SpreadScalar):
        fixed.add("location")
    return frozenset(fixed)


def unique_names(names: Sequence[str]) -> list[str]:
    """A name that comes again gets /2 and so on, past any that is a name itself."""
    taken, counts, unique = set(names), Counter[str](), []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name}/{counts[name]}" in taken:
            counts[name] += 1
        unique.append(name if counts[name] == 1 else f"{name}/{counts[name]}")
    return unique


def _details(entry: Entry) -> Details:
    return Details(entry.name, entry.location, entry.categories)


def entry_parts(entry: Entry, warnings: list[tuple[str, bool]] | None) -> list[Part]:
    """Adds to `warnings`, each with whether it blocks the all-clear."""
    remarks = [] if warnings is None else warnings
    details, start = _details(entry), _wall(entry.start, entry.zone) if entry.start else None
    if entry.schedule and not entry.schedule.every:
        from calendars.formats.dialects.surprises import remarks_on

        recurrences = entry.schedule.recurrences(entry.zone, entry.length, details)
        if warnings is not None:
            remarks += remarks_on(entry.schedule, recurrences)
        if entry.start:
            recurrences = [
                each._replace(first=max(each.first or 0, _wall(entry.start, each.zone))) for each in recurrences
            ]
        return [each._replace(shift=entry.offset) for each in recurrences]
    if start is None:
        remarks.append(("it was skipped: it runs at a rate, and has no `start` to count from", True))
        return []
    if entry.schedule:
        rule = RRule(Freq.SECONDLY, entry.schedule.every)
        return [Recurrence(rule, entry.zone.instant(start), UTC_ZONE, entry.length, details, shift=entry.offset)]
    event = VEvent(start, entry.zone, entry.length, details)
    if entry.rrule is not None:
        event.rules = (read_rrule(event, entry.rrule),)
    parts = Master(event).parts(set(), [EditRange(None, None, entry.offset, entry.length, details)])
    remarks += [(message, True) for message, _ in event.remarks]
    return parts


def calendar_of_cycle(name: str, start: datetime, phases: Sequence[tuple[str, Length]], zone: Zone) -> Calendar:
    """Each phase ends as the next begins. Phases with one name are one series.

    A cycle that counts in days keeps to the wall clock, as a rota does. Any other runs in elapsed time,
    as a machine does.
    """
    period = sum(length.nominal for _, length in phases)
    on_wall = period % DAY == 0 or any(length.wall for _, length in phases)
    clock = zone if on_wall else UTC_ZONE
    begin = _wall(start, zone) if on_wall else zone.instant(_wall(start, zone))
    units = (Freq.DAILY, DAY), (Freq.MINUTELY, MINUTE), (Freq.SECONDLY, 1)
    rule = next(RRule(freq, period // unit) for freq, unit in units if period % unit == 0)
    recurrences: dict[str, list[Recurrence]] = {}
    for phase, length in phases:
        recurrences.setdefault(phase, []).append(
            Recurrence(rule, begin, clock, Length(wall=length.nominal), Details(phase))
        )
        begin += length.nominal
    return Calendar(
        name, tuple(Series(name, f"{name}/{phase}", phase, tuple(recurrences[phase])) for phase in recurrences), zone
    )


def _wall(moment: datetime, zone: Zone) -> Wall:
    return wall_of(moment) if moment.tzinfo is None else zone.wall(instant_of(moment))
