"""One VEVENT, read but not yet joined to the others of its UID."""

from dataclasses import dataclass
from typing import NamedTuple

from calendars.formats.ics.values import Stamp
from calendars.formats.outcomes import Reason, Remark
from calendars.model import Details
from calendars.recurrence import RRule
from calendars.time import Instant, Length, Wall, Zone


class RuleWithUntil(NamedTuple):
    """An RRULE or EXRULE. Its UNTIL stays as it was written, since its meaning depends on the event's zone."""

    rule: RRule
    until: Stamp | None


class RDate(NamedTuple):
    """One item of an RDATE. Only a PERIOD has a length of its own."""

    start: Stamp
    length: Length | None


@dataclass(slots=True, eq=False)
class VEvent:
    """`start` is a wall time in `zone`. An all-day event's zone is the calendar's."""

    start: Wall
    zone: Zone
    length: Length
    details: Details
    rules: tuple[RuleWithUntil, ...] = ()
    exrules: tuple[RuleWithUntil, ...] = ()
    rdates: tuple[RDate, ...] = ()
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
    remarks: tuple[Remark, ...] = ()
    # With a doubt: the time within which it lies, whatever was meant.
    extent: tuple[Instant, Instant] | None = None
    unreadable: bool = False
    is_busy_time: bool = False  # a period of a VFREEBUSY
    other_titles: tuple[str, ...] = ()  # if it has several SUMMARYs
    # Why it has no part in its series, once that is known.
    left_out: Reason | None = None

    @property
    def instant(self) -> Instant:
        """The instant of its DTSTART."""
        return self.zone.instant(self.start)

    @property
    def counts(self) -> bool:
        """Whether it is neither cancelled nor declined by the calendar's owner."""
        return not self.cancelled and not self.details.invited.owner_declined

    def warn(self, message: str) -> None:
        """Notes something that the user should know, but that cannot change an answer."""
        self.remarks += (Remark(message),)

    def doubt(self, message: str) -> None:
        """Notes that something about its times had to be guessed."""
        self.remarks += (Remark.doubt(message),)
