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
from calendars.formats.outcomes import Remark
from calendars.model import Calendar, Details, Extent, Notice, Part, Recurrence, Series
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, END_OF_TIME, MINUTE, UTC_ZONE, Length, Wall, Zone, instant_of, wall_of

if TYPE_CHECKING:
    from calendars.formats.yaml_text import Node

_KEYS_THAT_A_PLAN_CHANGES = ("cron", "oncalendar", "start", "end", "offset", "location")


@dataclass(frozen=True, eq=False)
class Entry:
    """An event as config.yaml gives it. It is the `Origin` of its series.

    `start` is on the clock of `zone`, unless it has a UTC offset of its own. Only a `schedule` of dates needs no
    `start`. `offset` moves every occurrence by so many seconds.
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
        """Whether it has a scheduler's expression, such as a cron line, in place of a rule."""
        return self.schedule is not None


def calendar_of_entries(name: str, entries: Sequence[Entry], zone: Zone) -> Calendar:
    """A calendar with one series for each entry, in the same order."""
    series, warnings = [], []
    entry_names = unique_names([entry.name for entry in entries])
    for entry, entry_name in zip(entries, entry_names, strict=True):
        uid = f"{name}/{entry_name}"
        remarks = [Remark.doubt(message) for message in entry.doubts]
        parts = entry_parts(entry, remarks)
        series.append(Series(name, uid, entry.name, tuple(parts), origin=entry))
        extent = Extent(0, END_OF_TIME, (_details(entry),))
        for remark in remarks:
            warnings.append(Notice(name, uid, entry.line, remark.message, remark.blocks_all_clear, extent, entry.file))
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
    taken = set(names)
    counts: Counter[str] = Counter()
    unique = []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name}/{counts[name]}" in taken:
            counts[name] += 1
        unique.append(name if counts[name] == 1 else f"{name}/{counts[name]}")
    return unique


def _details(entry: Entry) -> Details:
    return Details(entry.name, entry.location, entry.categories)


def entry_parts(entry: Entry, warnings: list[Remark] | None) -> list[Part]:
    """The occurrences of an entry. Its warnings are added to `warnings`, unless that is None."""
    if entry.schedule and not entry.schedule.every:
        return _parts_on_dates(entry, entry.schedule, warnings)
    if entry.start is None:
        if warnings is not None:
            warnings.append(Remark.doubt("it was skipped: it runs at a rate, and has no `start` to count from"))
        return []
    start = _wall(entry.start, entry.zone)
    details = _details(entry)
    if entry.schedule:
        # A rate counts elapsed time, whatever the clocks do.
        rule = RRule(Freq.SECONDLY, entry.schedule.every)
        return [Recurrence(rule, entry.zone.instant(start), UTC_ZONE, entry.length, details, shift=entry.offset)]
    event = VEvent(start, entry.zone, entry.length, details)
    if entry.rrule is not None:
        event.rules = (read_rrule(event, entry.rrule),)
    whole_series = EditRange(first=None, end=None, shift=entry.offset, length=entry.length, details=details)
    parts = Master(event).parts(set(), [whole_series])
    if warnings is not None:
        warnings.extend(Remark.doubt(remark.message) for remark in event.remarks)
    return parts


def _parts_on_dates(entry: Entry, schedule: Schedule, warnings: list[Remark] | None) -> list[Part]:
    """For a schedule that names its own dates. The entry's `start` only cuts off the earlier ones."""
    from calendars.formats.dialects.surprises import remarks_on

    recurrences = schedule.recurrences(entry.zone, entry.length, _details(entry))
    if warnings is not None:
        warnings.extend(remarks_on(schedule, recurrences))
    parts: list[Part] = []
    for recurrence in recurrences:
        first = recurrence.first
        if entry.start:
            first = max(first or 0, _wall(entry.start, recurrence.zone))
        parts.append(recurrence._replace(first=first, shift=entry.offset))
    return parts


def calendar_of_cycle(name: str, start: datetime, phases: Sequence[tuple[str, Length]], zone: Zone) -> Calendar:
    """Each phase ends as the next begins. Phases with one name are one series.

    A cycle that counts in days keeps to the wall clock, as a rota does. Any other runs in elapsed time,
    as a machine does.
    """
    period = sum(length.nominal for _, length in phases)
    counts_in_days = period % DAY == 0 or any(length.wall for _, length in phases)
    if counts_in_days:
        clock = zone
        phase_start = _wall(start, zone)
    else:
        clock = UTC_ZONE
        phase_start = zone.instant(_wall(start, zone))
    rule = _rule_with_period(period)
    parts_of_phase: dict[str, list[Recurrence]] = {}
    for phase, length in phases:
        recurrence = Recurrence(rule, phase_start, clock, Length(wall=length.nominal), Details(phase))
        parts_of_phase.setdefault(phase, []).append(recurrence)
        phase_start += length.nominal
    series = [Series(name, f"{name}/{phase}", phase, tuple(parts)) for phase, parts in parts_of_phase.items()]
    return Calendar(name, tuple(series), zone)


def _rule_with_period(seconds: int) -> RRule:
    if seconds % DAY == 0:
        return RRule(Freq.DAILY, seconds // DAY)
    if seconds % MINUTE == 0:
        return RRule(Freq.MINUTELY, seconds // MINUTE)
    return RRule(Freq.SECONDLY, seconds)


def _wall(moment: datetime, zone: Zone) -> Wall:
    return wall_of(moment) if moment.tzinfo is None else zone.wall(instant_of(moment))
