"""Tells whether work may start now, for how long, and when next.

A gate's openings are the time of its `open` selections less that of its `closed` ones. Work fits if one opening holds
all of it:

    open 09:00-17:00, closed 12:00-13:00    the openings are 09:00-12:00 and 13:00-17:00
    at 11:00, for 2 hours                   not open; it next opens at 13:00, and closes at 17:00
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache, partial

from calendars.conflicts import clock_doubts
from calendars.errors import InvalidValueError
from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, Part, SeriesPart, doubt_words, quoted, weighed
from calendars.rules.kinds import Gate
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.rules.selection import Selection, selections_of, warnings_of
from calendars.sequences import sequences_of
from calendars.time import DAY, END_OF_TIME, Day, Instant, Scope, instant_of, seconds_of, zone_named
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
        self._gate = gate
        self._zone = zone_named(tz)
        names = [name for selector in gate.selectors for name in selector.calendars]
        self._named = {name: calendars[name] for name in names if name in calendars}
        selections = selections_of(gate.selectors, calendars)
        opening, closing = selections[: len(gate.open)], selections[len(gate.open) :]
        self._problems = [selection.problem for selection in selections if selection.problem]
        warnings = warnings_of(selections, calendars, Scope(0))
        self._doubts = [warning for warning in warnings if warning.blocks_all_clear]
        self._openings_from = _openings_by_day(opening, closing)

        # The same gate, if the free events that could close it were counted.
        closed_by_events = [selection for selection in opening if selection.selector.outside]
        closed_by_events += [selection for selection in closing if not selection.selector.outside]
        self._free_parts: list[SeriesPart] = []
        with_free = {}
        for selection in closed_by_events:
            if selection.left_out_free:
                self._free_parts += selection.left_out_free
                with_free[selection] = Selection(replace(selection.selector, free=True), calendars, gate.selectors)
        self._strict_openings_from = _openings_by_day(
            [with_free.get(selection, selection) for selection in opening],
            [with_free.get(selection, selection) for selection in closing],
        )

    def state(self, at: datetime, duration: timedelta = timedelta(0)) -> GateState:
        """Whether the gate is open from `at` for all of `duration`. It is closed whenever that is in doubt."""

        def is_open(reading: dict[str, Calendar]) -> bool:
            return check_gate(self._gate, reading, at=at, duration=duration, tz=self._zone.name).open

        state = self._state_as_read(at, duration)
        doubt = doubt_words(clock_doubts(self._named, is_open)) if state.open else None
        return closed_in_doubt(state.at, doubt) if doubt else state

    def _state_as_read(self, at: datetime, duration: timedelta) -> GateState:
        now, length = instant_of(at), seconds_of(duration)
        if length < 0:
            raise InvalidValueError("the duration cannot be negative")
        doubt = self._problems[0] if self._problems else doubt_words(weighed(self._doubts, Scope(now)))
        if doubt:
            return closed_in_doubt(self._zone.datetime(now), doubt)
        try:
            return self._proved_state(now, length)
        except WorkLimitError:
            return closed_in_doubt(self._zone.datetime(now), "The work limit was reached.")

    def _proved_state(self, now: Instant, length: int) -> GateState:
        openings = self._openings_from(now // DAY)
        found = openings.first(now, length)
        if found.span is None:
            return self._closed(now, length, found, openings)
        start, end = found.span
        state = self._open(now, end) if start == now else self._closed(now, length, found, openings)
        return replace(state, reason=state.reason + self._free_words(start, end))

    def _free_words(self, start: Instant, end: Instant) -> str:
        """A sentence, with a space before it, if a free event that was left out would cut that opening short."""
        if not self._free_parts:
            return ""
        closes = self._strict_openings_from(start // DAY).open_until(start)
        if closes >= end:
            return ""
        culprit = next(series for series, part in self._free_parts if _is_in_progress(part, closes))
        return (
            f" That leaves out {quoted(culprit)}, which is marked free and would have it closed on "
            f"{moment_words(closes, self._zone)}. Add `free: true` to the selector to count it."
        )

    def _open(self, now: Instant, end: Instant) -> GateState:
        at = self._zone.datetime(now)
        if end >= END_OF_TIME:
            return GateState(True, at, at, None, "Open, and it never closes.")
        reason = f"Open for {duration_words(end - now)}, until {moment_words(end, self._zone)}."
        return GateState(True, at, at, self._zone.datetime(end), reason)

    def _closed(self, now: Instant, length: int, found: Found, openings: "_Openings") -> GateState:
        zone = self._zone
        open_until = openings.open_until(now)
        if open_until > now:
            why = f"Open for only {duration_words(open_until - now)} more: then {openings.obstacle(open_until)}."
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
    """The times at which a gate is open, from one day on. Those of the coming days are worked out in advance."""

    def __init__(self, opening: list[Selection], closing: list[Selection], day: Day) -> None:
        self._opening = [SelectedTime(selection, day * DAY) for selection in opening]
        self._closing = [SelectedTime(selection, day * DAY) for selection in closing]
        window = Window(day, _COMING_DAYS, Budget(MAX_SET_STEPS))
        self._coming = self._over(window)

    def first(self, now: Instant, length: int) -> Found:
        """The first opening of that length from `now`, which lies in the day that this was made for."""
        known_until = min(self._coming.window.end, END_OF_TIME)
        for opens, closes in self._coming.spans():
            if closes >= known_until:
                break  # Its true end is not known.
            start = max(opens, now)
            if closes - start >= max(length, 1):
                return Found((start, closes))

        def first_in(window: Window) -> tuple[Instant, Instant] | None:
            return first_span(self._over(window).within(now, window.end).lasting(length))

        return search_forever(first_in, all_sequences(self._opening + self._closing), now, END_OF_TIME, length)

    def open_until(self, now: Instant) -> Instant:
        """The end of the opening that holds `now`, or `now` itself if the gate is closed then."""
        span = self.first(now, 0).span
        if span is None:
            return now
        start, end = span
        return end if start == now else now

    def obstacle(self, instant: Instant) -> str:
        """Why the gate is closed at that instant, as a clause."""
        for selected in self._closing:
            name = selected.name_at(instant)
            if name:
                return f"it is {name}" if selected.outside else f"{name} is in progress"
        return f"{list_words([selected.label for selected in self._opening])} is not in progress"

    def _over(self, window: Window) -> TimeSet:
        not_closed = ~window.union(selected.over(window) for selected in self._closing)
        if not self._opening:
            return not_closed
        return not_closed & window.union(selected.over(window) for selected in self._opening)


def _openings_by_day(opening: list[Selection], closing: list[Selection]) -> Callable[[Day], _Openings]:
    """Gives the openings from any day on, and keeps those of the last few days that were asked for."""
    return lru_cache(maxsize=4)(partial(_Openings, opening, closing))


def _is_in_progress(part: Part, instant: Instant) -> bool:
    return any(sequence.in_progress(instant) for sequence in sequences_of(part, instant))


def closed_in_doubt(at: datetime, doubt: str) -> GateState:
    """The state of a gate that cannot be sure."""
    return GateState(False, at, None, None, f"Closed to be safe. {doubt}", proved=False)
