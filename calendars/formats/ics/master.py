"""The occurrences of one master event, less those that are struck, in the ranges that edits divide it into."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

from calendars.formats.ics.values import Stamp
from calendars.formats.ics.vevent import VEvent
from calendars.limits import WorkLimitError
from calendars.model import Details, Part, Recurrence, Single
from calendars.recurrence import ExRule, RecurrenceSet, RRule, exrule_set, is_on_rule, recurrence_set_of
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Day, Instant, Length, Wall, Zone

T = TypeVar("T")

_FURTHEST_EAST = 13 * HOUR


class Reference(NamedTuple):
    """What an EXDATE or RECURRENCE-ID points at: an instant, or a whole local day."""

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
    wall: Wall
    zone: Zone
    length: Length | None


class Master:
    def __init__(self, event: VEvent) -> None:
        self.event, self.zone = event, event.zone
        self.excluded = {self.reference(stamp) for stamp in event.exdates}
        self._exrules = tuple([ExRule(rule, self._last(until)) for rule, until in event.exrules])
        self._recurrences = [recurrence for rule, until in event.rules if (recurrence := self._recurrence(rule, until))]
        self._dates = [self._date(stamp, length) for stamp, length in event.rdates]
        if (self._recurrences or not event.rules) and not any(_on_rule(recurrence) for recurrence in self._recurrences):
            self._dates.append(_Date(event.start, event.zone, None))

    def reference(self, stamp: Stamp) -> Reference:
        if self.event.details.all_day:
            return Reference(True, (stamp.wall_in(self.zone) if stamp.zone is UTC_ZONE else stamp.wall) // DAY)
        return Reference(True, stamp.wall // DAY) if stamp.is_date else Reference(False, stamp.instant(self.zone))

    def wall_of(self, reference: Reference) -> Wall:
        if reference.whole_day:
            return reference.value * DAY + self.event.start % DAY
        # After a skipped hour two wall times mean the instant, and the rule's own is the one meant.
        walls = sorted(self.zone.walls(reference.value))
        own = [wall for wall in walls if (wall - self.event.start) % DAY == 0]
        return own[0] if own else self.zone.wall(reference.value)

    def strikes(self, references: set[Reference], instant: Instant) -> bool:
        return Reference(False, instant) in references or Reference(True, self.zone.wall(instant) // DAY) in references

    def has(self, reference: Reference) -> bool:
        """Whether any start is there, before EXDATE."""
        if reference in self._date_references:
            return True
        ranges = list(self._wall_ranges([reference]))
        try:
            return any(next(starts.starts(*each), None) is not None for starts in self._sets for each in ranges)
        except WorkLimitError:
            return True

    def parts(self, edited: set[Reference], edit_ranges: Iterable[EditRange] = ()) -> list[Part]:
        struck = self.excluded | edited if self.excluded else edited
        skipped = sorted(self._wall_ranges(struck)) if struck and self._recurrences else []
        dates = sorted(
            ((Stamp(*date[:2]).wall_in(self.zone), date) for date in self._dates if not self._is_struck(date, struck)),
            key=_wall,
        )
        parts: list[Part] = []
        for edit_range in edit_ranges or [EditRange(None, None, 0, self.event.length, self.event.details)]:
            # A whole day that is struck may begin before the edit_range does.
            parts += [
                _recurrence_in(edit_range, recurrence, tuple(_within(skipped, edit_range, DAY)))
                for recurrence in self._recurrences
            ]
            parts += [_single_in(edit_range, date, self.event.length) for _, date in _within(dates, edit_range)]
        return parts

    def _recurrence(self, rule: RRule, until: Stamp | None) -> Recurrence | None:
        event, last = self.event, self._last(until)
        if last is not None and last < event.start:
            event.doubt("UNTIL is before DTSTART, so the rule has no occurrences")
            return None
        skipped = self._past_until(until) if until else ()
        return Recurrence(rule, event.start, self.zone, event.length, event.details, None, last, skipped, self._exrules)

    def _last(self, until: Stamp | None) -> Wall | None:
        if until is None:
            return None
        if self.event.details.all_day and until.zone is UTC_ZONE:
            return self._last_day(until.wall) * DAY + DAY - 1
        if until.is_date or self.event.details.all_day:
            return until.wall // DAY * DAY + DAY - 1
        if until.zone is None:
            return until.wall
        instant = until.instant(self.zone)
        return self.zone.first_wall_from(instant) - (not self.zone.walls(instant))

    def _last_day(self, until: Instant) -> Day:
        """A UTC UNTIL is the writer's midnight: at the start of the last day, or a second before its end."""
        at_end = until % MINUTE == MINUTE - 1
        midnight = until + at_end
        day = (midnight + _FURTHEST_EAST) // DAY
        # Clocks near the date line are a whole day apart, so such a midnight can be either of two.
        if 10 * HOUR <= midnight % DAY <= 12 * HOUR:
            if self.zone.wall(midnight) % DAY == 0:
                return self.zone.wall(midnight) // DAY - at_end
            disputed = (midnight // DAY + 1 - at_end) * DAY
            if any(recurrence_set_of(rule, self.event.start).has(disputed) for rule, _ in self.event.rules):
                self.event.doubt("its UNTIL is midnight on both sides of the date line, so its last day is not sure")
        return day - at_end

    def length_at(self, reference: Reference) -> Length:
        """Of the occurrence there: an RDATE can have its own."""
        return self._period_lengths.get(reference.value, self.event.length)

    def ends_before(self, reference: Reference) -> bool:
        """Whether UNTIL cuts every rule off before it, and no RDATE is there."""
        lasts = [self._last(until) for _, until in self.event.rules]
        cut_off = bool(lasts) and all(last is not None and last < self.wall_of(reference) for last in lasts)
        return cut_off and reference not in self._date_references

    def _past_until(self, until: Stamp) -> tuple[tuple[Wall, Wall], ...]:
        """Just after a skipped hour, some earlier wall times mean later instants than UNTIL."""
        if until.zone is None or self.event.details.all_day:
            return ()
        walls = sorted(self.zone.walls(until.instant(self.zone)))
        return ((walls[0] + 1, next(self.zone.stretches(*walls))[1]),) if len(walls) == 2 else ()

    def _date(self, stamp: Stamp, length: Length | None) -> _Date:
        if length is None and (stamp.is_date or self.event.details.all_day):
            return _Date(self.wall_of(self.reference(stamp)), self.zone, None)
        return _Date(stamp.wall, stamp.zone or self.zone, length)

    def _wall_ranges(self, references: Iterable[Reference]) -> Iterator[tuple[Wall, Wall]]:
        for whole_day, value in references:
            if whole_day:
                yield value * DAY, (value + 1) * DAY
            else:
                yield from ((wall, wall + 1) for wall in self.zone.walls(value))

    def _is_struck(self, date: _Date, struck: set[Reference]) -> bool:
        if struck and self.strikes(struck, date.zone.instant(date.wall)):
            return True
        return any(starts.has(Stamp(*date[:2]).wall_in(self.zone)) for starts in self._exrule_sets)

    @cached_property
    def _exrule_sets(self) -> list[RecurrenceSet]:
        return [exrule_set(exrule, self.event.start) for exrule in self._exrules]

    @cached_property
    def _sets(self) -> list[RecurrenceSet]:
        return [recurrence.starts() for recurrence in self._recurrences]

    @cached_property
    def _period_lengths(self) -> dict[Instant, Length]:
        return {date.zone.instant(date.wall): date.length for date in self._dates if date.length}

    @cached_property
    def _date_references(self) -> set[Reference]:
        instants = [date.zone.instant(date.wall) for date in self._dates]
        return {each for at in instants for each in (Reference(False, at), Reference(True, self.zone.wall(at) // DAY))}


def _on_rule(recurrence: Recurrence) -> bool:
    try:
        return is_on_rule(recurrence.rule, recurrence.start)
    except WorkLimitError:
        return False


def _wall(row: tuple[Wall, object]) -> Wall:
    return row[0]


def _within(rows: list[tuple[Wall, T]], edit_range: EditRange, margin: int = 0) -> list[tuple[Wall, T]]:
    low = 0 if edit_range.first is None else bisect_left(rows, edit_range.first - margin, key=_wall)
    return rows[low : None if edit_range.end is None else bisect_left(rows, edit_range.end, key=_wall)]


def _recurrence_in(edit_range: EditRange, recurrence: Recurrence, skipped: tuple[tuple[Wall, Wall], ...]) -> Recurrence:
    if edit_range.first is None and edit_range.end is None and not skipped and not edit_range.shift:
        return recurrence
    last = (
        recurrence.last
        if edit_range.end is None
        else edit_range.end - 1
        if recurrence.last is None
        else min(recurrence.last, edit_range.end - 1)
    )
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
