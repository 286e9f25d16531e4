"""The occurrences of a master: the event without a RECURRENCE-ID, which holds the rules of a series.

Its rules are never expanded. Each becomes a `Recurrence` that skips the starts which an EXDATE or an edit has struck,
and each RDATE becomes a `Single`. An edit with RANGE=THISANDFUTURE divides them into ranges:

    RRULE:FREQ=WEEKLY from 4 January at 09:00, EXDATE 11 January, and at 10:00 from 1 February on
    range 1, before 1 February    the rule, skipping 11 January
    range 2, from 1 February on   the rule, shifted by an hour
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from calendars.formats.ics.values import Stamp
from calendars.formats.ics.vevent import VEvent
from calendars.limits import WorkLimitError
from calendars.model import Details, Part, Recurrence, Single
from calendars.recurrence import ExRule, RecurrenceSet, exrule_set, is_on_rule, recurrence_set_of
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Day, Instant, Length, Wall, Zone

T = TypeVar("T")

_FURTHEST_EAST = 13 * HOUR


class Reference(NamedTuple):
    """What an EXDATE or RECURRENCE-ID points at. `value` is an instant, or the number of a whole local day."""

    whole_day: bool
    value: int


class EditRange(NamedTuple):
    """The starts from `first` up to `end`, and what RANGE=THISANDFUTURE has made of them."""

    first: Wall | None
    end: Wall | None
    shift: int
    length: Length
    details: Details


class _Date(NamedTuple):
    """A start that no rule gives: an RDATE, or a DTSTART that is off the rule. Only a PERIOD has a `length`."""

    wall: Wall
    zone: Zone
    length: Length | None

    @property
    def instant(self) -> Instant:
        return self.zone.instant(self.wall)

    def wall_in(self, zone: Zone) -> Wall:
        return Stamp(self.wall, self.zone).wall_in(zone)


class Master:
    """Knows where the starts of a master event lie, and makes the parts of its series."""

    def __init__(self, event: VEvent) -> None:
        self.event = event
        self.zone = event.zone
        self.excluded = {self.reference(stamp) for stamp in event.exdates}
        self._exrules = tuple([ExRule(rule, self._last_start(until)) for rule, until in event.exrules])
        self._recurrences = list(self._read_rules())
        self._dates = [self._date(stamp, length) for stamp, length in event.rdates]
        # DTSTART is an occurrence even where it is off the rule, unless UNTIL has ended every rule before it.
        ends_before_start = bool(event.rules) and not self._recurrences
        if not ends_before_start and not any(map(_starts_on_rule, self._recurrences)):
            self._dates.append(_Date(event.start, event.zone, None))

    def reference(self, stamp: Stamp) -> Reference:
        """What an EXDATE or RECURRENCE-ID with that value means in this series."""
        if self.event.details.all_day:
            wall = stamp.wall_in(self.zone) if stamp.zone is UTC_ZONE else stamp.wall
            return Reference(whole_day=True, value=wall // DAY)
        if stamp.is_date:
            return Reference(whole_day=True, value=stamp.wall // DAY)
        return Reference(whole_day=False, value=stamp.instant(self.zone))

    def wall_of(self, reference: Reference) -> Wall:
        """The wall time at which the occurrence there would start."""
        time_of_day = self.event.start % DAY
        if reference.whole_day:
            return reference.value * DAY + time_of_day
        # After a skipped hour two wall times mean the instant, and the rule's own is the one meant.
        for wall in sorted(self.zone.walls(reference.value)):
            if wall % DAY == time_of_day:
                return wall
        return self.zone.wall(reference.value)

    def strikes(self, references: set[Reference], instant: Instant) -> bool:
        """Whether any of the references points at a start at that instant."""
        return not references.isdisjoint(self._references_to(instant))

    def _references_to(self, instant: Instant) -> list[Reference]:
        day = self.zone.wall(instant) // DAY
        return [Reference(whole_day=False, value=instant), Reference(whole_day=True, value=day)]

    def has(self, reference: Reference) -> bool:
        """Whether any start is there, before EXDATE. If that is too much work to tell, it is taken to be so."""
        if reference in self._date_references:
            return True
        wall_ranges = list(self._wall_ranges([reference]))
        try:
            for recurrence_set in self._recurrence_sets:
                for first, end in wall_ranges:
                    if next(recurrence_set.starts(first, end), None) is not None:
                        return True
        except WorkLimitError:
            return True
        return False

    def parts(self, edited: set[Reference], edit_ranges: Sequence[EditRange] = ()) -> list[Part]:
        """Its occurrences, less the excluded and the `edited` ones. Without `edit_ranges`, all stay as they are."""
        struck = self.excluded | edited if self.excluded else edited
        skipped = sorted(self._wall_ranges(struck)) if struck and self._recurrences else []
        dates = [(date.wall_in(self.zone), date) for date in self._dates if not self._is_struck(date, struck)]
        dates.sort(key=_wall)
        if not edit_ranges:
            edit_ranges = [EditRange(None, None, 0, self.event.length, self.event.details)]
        parts: list[Part] = []
        for edit_range in edit_ranges:
            for recurrence in self._recurrences:
                # A whole day that is struck may begin before the range does.
                skipped_in_range = _within(skipped, edit_range, margin=DAY)
                parts.append(_recurrence_in(edit_range, recurrence, tuple(skipped_in_range)))
            for _, date in _within(dates, edit_range):
                parts.append(_single_in(edit_range, date, self.event.length))
        return parts

    def _read_rules(self) -> Iterator[Recurrence]:
        event = self.event
        for rule, until in event.rules:
            last = self._last_start(until)
            if last is not None and last < event.start:
                event.doubt("UNTIL is before DTSTART, so the rule has no occurrences")
                continue
            skipped = self._past_until(until) if until else ()
            yield Recurrence(
                rule,
                event.start,
                self.zone,
                event.length,
                event.details,
                last=last,
                skipped=skipped,
                exrules=self._exrules,
            )

    def _last_start(self, until: Stamp | None) -> Wall | None:
        """The latest wall time that an UNTIL allows."""
        if until is None:
            return None
        if self.event.details.all_day and until.zone is UTC_ZONE:
            return _last_second_of(self._last_day(until.wall))
        if until.is_date or self.event.details.all_day:
            return _last_second_of(until.wall // DAY)
        if until.zone is None:
            return until.wall
        instant = until.instant(self.zone)
        wall = self.zone.first_wall_from(instant)
        # In the second pass of a repeated hour, `wall` is the end of that hour, and so already too late.
        return wall if self.zone.walls(instant) else wall - 1

    def _last_day(self, until: Instant) -> Day:
        """A UTC UNTIL is the writer's midnight: at the start of the last day, or a second before its end."""
        ends_in_59_seconds = until % MINUTE == MINUTE - 1
        if ends_in_59_seconds:
            midnight, days_back = until + 1, 1
        else:
            midnight, days_back = until, 0
        # Clocks near the date line are a whole day apart, so such a midnight can be either of two.
        if 10 * HOUR <= midnight % DAY <= 12 * HOUR:
            own_wall = self.zone.wall(midnight)
            if own_wall % DAY == 0:
                return own_wall // DAY - days_back
            disputed_day = midnight // DAY + 1 - days_back
            if any(recurrence_set_of(rule, self.event.start).has(disputed_day * DAY) for rule, _ in self.event.rules):
                self.event.doubt("its UNTIL is midnight on both sides of the date line, so its last day is not sure")
        return (midnight + _FURTHEST_EAST) // DAY - days_back

    def length_at(self, reference: Reference) -> Length:
        """The length of the occurrence there. An RDATE can have its own."""
        return self._period_lengths.get(reference.value, self.event.length)

    def ends_before(self, reference: Reference) -> bool:
        """Whether UNTIL cuts every rule off before the reference, and no RDATE is there."""
        last_starts = [self._last_start(until) for _, until in self.event.rules]
        if not last_starts or reference in self._date_references:
            return False
        return all(last is not None and last < self.wall_of(reference) for last in last_starts)

    def _past_until(self, until: Stamp) -> tuple[tuple[Wall, Wall], ...]:
        """Just after a skipped hour, some earlier wall times mean later instants than UNTIL."""
        if until.zone is None or self.event.details.all_day:
            return ()
        walls = sorted(self.zone.walls(until.instant(self.zone)))
        if len(walls) != 2:
            return ()
        skipped_wall, real_wall = walls
        _, end_of_skipped_hour, _ = next(self.zone.stretches(skipped_wall, real_wall))
        return ((skipped_wall + 1, end_of_skipped_hour),)

    def _date(self, stamp: Stamp, length: Length | None) -> _Date:
        if length is None and (stamp.is_date or self.event.details.all_day):
            return _Date(self.wall_of(self.reference(stamp)), self.zone, None)
        return _Date(stamp.wall, stamp.zone or self.zone, length)

    def _wall_ranges(self, references: Iterable[Reference]) -> Iterator[tuple[Wall, Wall]]:
        """The wall times that the references point at, as half-open ranges."""
        for whole_day, value in references:
            if whole_day:
                yield value * DAY, (value + 1) * DAY
            else:
                yield from ((wall, wall + 1) for wall in self.zone.walls(value))

    def _is_struck(self, date: _Date, struck: set[Reference]) -> bool:
        if struck and self.strikes(struck, date.instant):
            return True
        return any(excluded.has(date.wall_in(self.zone)) for excluded in self._exrule_sets)

    @cached_property
    def _exrule_sets(self) -> list[RecurrenceSet]:
        return [exrule_set(exrule, self.event.start) for exrule in self._exrules]

    @cached_property
    def _recurrence_sets(self) -> list[RecurrenceSet]:
        return [recurrence.starts() for recurrence in self._recurrences]

    @cached_property
    def _period_lengths(self) -> dict[Instant, Length]:
        return {date.instant: date.length for date in self._dates if date.length}

    @cached_property
    def _date_references(self) -> set[Reference]:
        return {reference for date in self._dates for reference in self._references_to(date.instant)}


def _last_second_of(day: Day) -> Wall:
    return (day + 1) * DAY - 1


def _starts_on_rule(recurrence: Recurrence) -> bool:
    try:
        return is_on_rule(recurrence.rule, recurrence.start)
    except WorkLimitError:
        return False


def _wall(row: tuple[Wall, object]) -> Wall:
    return row[0]


def _within(rows: list[tuple[Wall, T]], edit_range: EditRange, margin: int = 0) -> list[tuple[Wall, T]]:
    """Those of the sorted rows whose wall time is in the range, or at most `margin` before it."""
    low = 0 if edit_range.first is None else bisect_left(rows, edit_range.first - margin, key=_wall)
    high = len(rows) if edit_range.end is None else bisect_left(rows, edit_range.end, key=_wall)
    return rows[low:high]


def _recurrence_in(edit_range: EditRange, recurrence: Recurrence, skipped: tuple[tuple[Wall, Wall], ...]) -> Recurrence:
    if edit_range.first is None and edit_range.end is None and not skipped and not edit_range.shift:
        return recurrence
    last = recurrence.last
    if edit_range.end is not None and (last is None or last >= edit_range.end):
        last = edit_range.end - 1
    return recurrence._replace(
        length=edit_range.length,
        details=edit_range.details,
        first=edit_range.first,
        last=last,
        skipped=recurrence.skipped + skipped,
        shift=edit_range.shift,
        edited=edit_range.first is not None,
    )


def _single_in(edit_range: EditRange, date: _Date, usual: Length) -> Single:
    wall = date.wall + edit_range.shift
    # A PERIOD keeps its own length until an edit resizes all from there on.
    length = date.length if date.length and edit_range.length.nominal == usual.nominal else edit_range.length
    return Single(date.zone.instant(wall), length.end(wall, date.zone), date.zone, edit_range.details)
