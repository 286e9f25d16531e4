"""One VEVENT, read but not yet joined to the others of its UID."""

from dataclasses import dataclass

from calendars.formats.ics.values import Stamp
from calendars.model import Details
from calendars.recurrence import RRule
from calendars.time import Length, Wall, Zone


@dataclass(slots=True)
class VEvent:
    """`start` is a wall time in `zone`. An all-day event's zone is the calendar's."""

    start: Wall
    zone: Zone
    length: Length
    details: Details
    # Each rule with its UNTIL, and each RDATE with the length of its PERIOD.
    rules: tuple[tuple[RRule, Stamp | None], ...] = ()
    exrules: tuple[tuple[RRule, Stamp | None], ...] = ()
    rdates: tuple[tuple[Stamp, Length | None], ...] = ()
    exdates: tuple[Stamp, ...] = ()
    recurrence_id: Stamp | None = None
    this_and_future: bool = False
    cancelled: bool = False
    sequence: int = 0
    modified: str = ""
    # The properties that an edit leaves out, and so takes from its master.
    omitted: frozenset[str] = frozenset()
    # For warnings: the file, and the index of the event's first line in it.
    place: tuple[int, int] = (0, 0)
    mended: list[str] | None = None

    def mend(self, message: str) -> None:
        self.mended = [*(self.mended or ()), message]
