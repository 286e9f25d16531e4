"""One VEVENT, read but not yet joined to the others of its UID."""

from dataclasses import dataclass

from calendars.formats.ics.values import Stamp
from calendars.formats.outcomes import Reason
from calendars.model import Details
from calendars.recurrence import RRule
from calendars.time import Instant, Length, Wall, Zone


@dataclass(slots=True, eq=False)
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
    sequence_is_sure: bool = True
    modified: str = ""
    # The properties that an edit leaves out, and so takes from the occurrence that it replaces.
    omitted: frozenset[str] = frozenset()
    # The numbers of its file and its VCALENDAR among all that were read, and the index of its first line in the file.
    file: int = 0
    calendar: int = 0
    index: int = 0
    # Each warning, and whether it is a doubt: something about its times that had to be guessed.
    remarks: tuple[tuple[str, bool], ...] = ()
    # With a doubt: the time within which it lies, whatever was meant.
    extent: tuple[Instant, Instant] | None = None
    unreadable: bool = False
    is_busy_time: bool = False  # a period of a VFREEBUSY
    other_titles: tuple[str, ...] = ()  # if it has several SUMMARYs
    # Why it has no part in its series, once that is known.
    left_out: Reason | None = None

    @property
    def instant(self) -> Instant:
        return self.zone.instant(self.start)

    @property
    def counts(self) -> bool:
        """Whether it is neither cancelled nor declined by the calendar's owner."""
        return not self.cancelled and not self.details.invited.owner_declined

    def warn(self, message: str) -> None:
        self.remarks += ((message, False),)

    def doubt(self, message: str) -> None:
        self.remarks += ((message, True),)
