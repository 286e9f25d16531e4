"""Tells whether work may start now, for how long, and when next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache, partial

from calendars.conflicts import clock_doubts
from calendars.errors import InvalidValueError
from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, doubt_words, quoted, weighed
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
        self._gate, self._zone = gate, zone_named(tz)
        names = [name for selector in gate.selectors for name in selector.calendars]
        self._named = {name: calendars[name] for name in names if name in calendars}
        selections = selections_of(gate.selectors, calendars)
        opening, closing = selections[: len(gate.open)], selections[len(gate.open) :]
        self._problem = next(filter(None, (selection.problem for selection in opening + closing)), None)
        warnings = warnings_of(opening + closing, calendars, Scope(0))
        self._doubts = [warning for warning in warnings if warning.blocks_all_clear]
        self._from_day = lru_cache(maxsize=4)(partial(_Openings, opening, closing))
        # The same gate, if the free events that could close it were counted.
        closers = [each for each in opening if each.selector.outside] + [
            each for each in closing if not each.selector.outside
        ]
        stricter = {
            each: Selection(replace(each.selector, free=True), calendars, gate.selectors)
            for each in closers
            if each.left_out_free
        }
        self._free = [each for selection in stricter for each in selection.left_out_free]
        opening, closing = ([stricter.get(each, each) for each in side] for side in (opening, closing))
        self._strict_from_day = lru_cache(maxsize=4)(partial(_Openings, opening, closing))

    def state(self, at: datetime, duration: timedelta = timedelta(0)) -> GateState:
        """As `check_gate`."""

        def is_open(reading: dict[str, Calendar]) -> bool:
            return check_gate(self._gate, reading, at=at, duration=duration, tz=self._zone.name).open

        state = self._state_as_read(at, duration)
        doubt = doubt_words(clock_doubts(self._named, is_open)) if state.open else None
        return closed_in_doubt(state.at, doubt) if doubt else state

    def _state_as_read(self, at: datetime, duration: timedelta) -> GateState:
        now, length = instant_of(at), seconds_of(duration)
        if length < 0:
            raise InvalidValueError("the duration cannot be negative")
        if doubt := self._problem or doubt_words(weighed(self._doubts, Scope(now))):
            return closed_in_doubt(self._zone.datetime(now), doubt)
        try:
            openings = self._from_day(now // DAY)
            found = openings.first(now, length)
            is_open = found.span and found.span[0] == now
            state = (
                self._open(now, found.span[1]) if found.span and is_open else self._closed(now, length, found, openings)
            )
            return replace(state, reason=state.reason + self._free_words(*found.span)) if found.span else state
        except WorkLimitError:
            return closed_in_doubt(self._zone.datetime(now), "The work limit was reached.")

    def _free_words(self, start: Instant, end: Instant) -> str:
        """A sentence, with a space before it, if a free event that was left out would cut that opening short."""
        if not self._free:
            return ""
        strict = self._strict_from_day(start // DAY).first(start, 0).span
        closes = strict[1] if strict and strict[0] == start else start
        if closes >= end:
            return ""
        culprits = (
            series for series, part in self._free if any(x.in_progress(closes) for x in sequences_of(part, closes))
        )
        return (
            f" That leaves out {quoted(next(culprits))}, which is marked free and would have it closed on "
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


def closed_in_doubt(at: datetime, doubt: str) -> GateState:
    """The state of a gate that cannot be sure."""
    return GateState(False, at, None, None, f"Closed to be safe. {doubt}", proved=False)
