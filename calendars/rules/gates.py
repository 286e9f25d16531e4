"""Tells whether work may start now, for how long, and when next."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

from calendars.errors import InvalidValueError
from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, doubt_words
from calendars.rules.kinds import Gate
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.rules.selection import Selection, warnings_of
from calendars.time import DAY, END_OF_TIME, Day, Instant, instant_of, seconds_of, zone_named
from calendars.timesets import Found, TimeSet, Window, first_span, search_forever
from calendars.words import duration_words, list_words, moment_words

_COMING_DAYS = 400


@dataclass(frozen=True)
class GateState:
    """`next_open` is the first time from `at` that fits the duration, and `closes` is when that opening ends.

    Either is None if it never comes. A gate whose state is not `proved` is never open.
    """

    open: bool
    at: datetime
    next_open: datetime | None
    closes: datetime | None
    reason: str
    proved: bool = True


def check_gate(
    gate: Gate, calendars: Mapping[str, Calendar], *, at: datetime, duration: timedelta = timedelta(0), tz: str = "UTC"
) -> GateState:
    """Whether the gate is open from `at` for all of `duration`. Times come in the zone `tz`."""
    return Timetable(gate, calendars, tz).state(at, duration)


class Timetable:
    """Answers many questions about one gate, keeping the coming days' openings between them."""

    def __init__(self, gate: Gate, calendars: Mapping[str, Calendar], tz: str) -> None:
        self._zone = zone_named(tz)
        selections = [Selection(selector, calendars) for selector in gate.selectors]
        problems = (selection.problem for selection in selections)
        self._doubt = next(filter(None, problems), None) or doubt_words(warnings_of(gate.selectors, calendars))
        opening = len(gate.open)
        self._from_day = lru_cache(maxsize=4)(lambda day: _Openings(selections[:opening], selections[opening:], day))

    def state(self, at: datetime, duration: timedelta = timedelta(0)) -> GateState:
        """As `check_gate`."""
        now, length = instant_of(at), seconds_of(duration)
        if length < 0:
            raise InvalidValueError("the duration cannot be negative")
        if self._doubt:
            return self._in_doubt(now, self._doubt)
        try:
            openings = self._from_day(now // DAY)
            found = openings.first(now, length)
        except WorkLimitError:
            return self._in_doubt(now, "The work limit was reached.")
        if found.span and found.span[0] == now:
            return self._open(now, found.span[1])
        return self._closed(now, length, found, openings)

    def _in_doubt(self, now: Instant, doubt: str) -> GateState:
        return GateState(False, self._zone.datetime(now), None, None, f"Closed to be safe. {doubt}", proved=False)

    def _open(self, now: Instant, end: Instant) -> GateState:
        at = self._zone.datetime(now)
        if end >= END_OF_TIME:
            return GateState(True, at, at, None, "Open, and it never closes.")
        reason = f"Open for {duration_words(end - now)}, until {moment_words(end, self._zone)}."
        return GateState(True, at, at, self._zone.datetime(end), reason)

    def _closed(self, now: Instant, length: int, found: Found, openings: "_Openings") -> GateState:
        zone = self._zone
        current = openings.first(now, 0).span
        if current and current[0] == now:
            why = f"Open for only {duration_words(current[1] - now)} more: then {openings.obstacle(current[1])}."
        else:
            why = f"Closed: {openings.obstacle(now)}."
        fits = f" for {duration_words(length)}" if length else ""
        if found.span is None:
            reach = "again" if found.checked_until is None else f"by {moment_words(found.checked_until, zone)}"
            return GateState(False, zone.datetime(now), None, None, f"{why} It does not open{fits} {reach}.")
        start, end = found.span
        closes = zone.datetime(end) if end < END_OF_TIME else None
        reason = f"{why} It next opens{fits} on {moment_words(start, zone)}."
        return GateState(False, zone.datetime(now), zone.datetime(start), closes, reason)


class _Openings:
    def __init__(self, opening: list[Selection], closing: list[Selection], day: Day) -> None:
        self._opening = [SelectedTime(selection, day * DAY) for selection in opening]
        self._closing = [SelectedTime(selection, day * DAY) for selection in closing]
        window = Window(day, _COMING_DAYS, Budget(MAX_SET_STEPS))
        self._coming = self._over(window)

    def first(self, now: Instant, length: int) -> Found:
        """The first opening of that length from `now`, which lies in the day that this was made for."""
        for start, end in self._coming.spans():
            if end >= min(self._coming.window.end, END_OF_TIME):
                break
            if end - max(start, now) >= max(length, 1):
                return Found((max(start, now), end))
        return search_forever(
            lambda window: first_span(self._over(window).within(now, window.end).lasting(length)),
            all_sequences(self._opening + self._closing),
            now,
            END_OF_TIME,
            length,
        )

    def obstacle(self, instant: Instant) -> str:
        for selected in self._closing:
            if name := selected.name_at(instant):
                return f"it is {name}" if selected.outside else f"{name} is in progress"
        return f"{list_words([selected.label for selected in self._opening])} is not in progress"

    def _over(self, window: Window) -> TimeSet:
        free = ~window.union(selected.over(window) for selected in self._closing)
        return free & window.union(selected.over(window) for selected in self._opening) if self._opening else free
