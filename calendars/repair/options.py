"""What a plan chooses from: each meeting has options, and a choice takes one option for each meeting.

    Meeting   Choir, Mondays at 18:00 in Elm
    Options   unmoved;  in Oak;  30 minutes later;  30 minutes earlier
    Choice    {Choir: 30 minutes earlier, Board: unmoved}

A meeting is a series together with its copies in other calendars, which must all move alike. A scheduled job is
planned as a meeting too. Meetings and options are compared by identity, so they are cheap as keys.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from calendars.model import Calendar, Details, RoomMove, Series
from calendars.repair.moves import moved_details, shifted
from calendars.time import Instant


@dataclass(eq=False)
class Option:
    """One way for a meeting to be from `since` on: shifted by some seconds, in another room, or unmoved."""

    # The meeting's series in all calendars, before the move.
    copies: list[Series]
    since: Instant
    shift: int = 0
    room: RoomMove | None = None
    # For a job or a config's event: the series that its rewritten text gives.
    rescheduled: Series | None = None

    @property
    def location(self) -> str | None:
        """The meeting's new LOCATION, if it gets one."""
        return self.room.location if self.room else None

    @property
    def is_move(self) -> bool:
        """Whether this option changes anything."""
        return self.shift != 0 or self.room is not None

    @cached_property
    def series(self) -> list[Series]:
        """The `copies` after the move, in the same order."""
        if self.rescheduled is not None:
            return [self.rescheduled]
        return [shifted(copy, self.shift, self.since, self.room) for copy in self.copies]

    def details_after(self, details: Details) -> Details:
        """The place and people of a coming occurrence after the move."""
        return moved_details(details, self.shift, self.room)


@dataclass(eq=False)
class Meeting:
    """Something to be timetabled, with the moves that are open to it. One that must stay has none."""

    unmoved: Option
    moves: list[Option] = field(default_factory=list)

    @property
    def copies(self) -> list[Series]:
        """The meeting's series in all calendars, before any move."""
        return self.unmoved.copies

    @cached_property
    def options(self) -> list[Option]:
        """All that the meeting can do, with staying first."""
        return [self.unmoved, *self.moves]

    @cached_property
    def representative_options(self) -> list[Option]:
        """One option for each way of changing the place and people. All shifts do that alike, so one stands for all."""
        kinds = {(option.room, option.shift != 0): option for option in self.options}
        return list(kinds.values())


Choice: TypeAlias = dict[Meeting, Option]


def all_unmoved(meetings: Iterable[Meeting]) -> Choice:
    """The choice in which each of the meetings stays as it is."""
    return {meeting: meeting.unmoved for meeting in meetings}


def after_moves(calendars: Mapping[str, Calendar], options: Iterable[Option]) -> dict[str, Calendar]:
    """The calendars as they are once those options are taken."""
    moved: dict[Series, Series] = {}
    for option in options:
        moved.update(zip(option.copies, option.series, strict=True))
    return {
        name: replace(calendar, series=tuple(moved.get(series, series) for series in calendar.series))
        for name, calendar in calendars.items()
    }
