"""The moves that people would make, and that the series' own formats can say."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from calendars.model import Calendar, Details, RoomMove, Series
from calendars.repair.moves import moved_details, shifted


@dataclass(eq=False)
class Option:
    """One way for a meeting to be. `copies` are its series in all calendars, as they are now."""

    copies: list[Series]
    since: int
    shift: int = 0
    room: RoomMove | None = None
    _rescheduled: list[Series] = field(default_factory=list)

    @property
    def location(self) -> str | None:
        """Its new LOCATION, if it gets one."""
        return self.room.location if self.room else None

    @property
    def is_move(self) -> bool:
        return bool(self.shift) or self.room is not None

    @cached_property
    def series(self) -> list[Series]:
        """The copies after the move."""
        return self._rescheduled or [shifted(each, self.shift, self.since, self.room) for each in self.copies]

    def details_after(self, details: Details) -> Details:
        """What it makes of the details of a coming occurrence."""
        return moved_details(details, self.shift, self.room)


def unlike_in_details(options: Iterable[Option]) -> list[Option]:
    """One option for each way in which they change a meeting's details."""
    return list({(option.room, bool(option.shift)): option for option in options}.values())


def after_moves(calendars: Mapping[str, Calendar], options: Iterable[Option]) -> dict[str, Calendar]:
    new = {old: new for each in options for old, new in zip(each.copies, each.series, strict=True)}
    return {
        name: replace(each, series=tuple(new.get(old, old) for old in each.series)) for name, each in calendars.items()
    }
