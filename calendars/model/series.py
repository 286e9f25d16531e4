"""Calendars as the solver sees them, with no trace of the file format or of any vendor's habits."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TypeAlias

from calendars.recurrence import ExRule, RecurrenceSet, RRule, recurrence_set_of
from calendars.time import Instant, Length, Wall, Zone


class ResourceLabel(NamedTuple):
    """What an invitation says of a room or of equipment: its CN, and whether its CUTYPE is ROOM."""

    address: str
    name: str = ""
    is_room: bool = False


class Invited(NamedTuple):
    """Addresses, without "mailto:". Rooms and equipment are booked by inviting them."""

    attendees: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    declined: frozenset[str] = frozenset()  # in lower case, and in neither of the above
    owner_declined: bool = False
    labels: tuple[ResourceLabel, ...] = ()  # of the resources, also of those that declined


class Details(NamedTuple):
    """What selectors and `per` look at. An edit can change any of it for its own occurrences."""

    summary: str = ""
    location: str = ""
    categories: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    organizer: str = ""
    invited: Invited = Invited()
    free: bool = False
    all_day: bool = False

    @property
    def people(self) -> tuple[str, ...]:
        """The attendees and the organiser, less those who declined."""
        attendees, organizer = self.invited.attendees, self.organizer
        if organizer and organizer.casefold() not in self.invited.declined:
            return (*attendees, organizer)
        return attendees


class Single(NamedTuple):
    """One occurrence that no rule gives: a plain event, an off-rule DTSTART, an RDATE or an edit.

    Starts of one series that share an instant are one occurrence, unless one of them is `edited`.
    """

    start: Instant
    end: Instant
    zone: Zone
    details: Details
    edited: bool = False


class ClockPolicy(NamedTuple):
    """What becomes of a start in an hour that the clock skips, and in one that it repeats. The default is iCalendar's.

    02:30 in a skipped hour is "moved" to 03:30, is "at_end" at 03:00, or is "dropped". "at_end" is for rules
    that start at the same times each day. "cut" is for a window that is open whenever the clock shows one of its
    times: it loses what is skipped, and has twice what is repeated.
    """

    skipped: Literal["moved", "at_end", "dropped", "cut"] = "moved"
    repeated: Literal["first", "second", "both"] = "first"


class OtherClock(NamedTuple):
    """The clock by which a recurrence may run instead, where its file does not say. `doubt` is the warning."""

    zone: Zone
    clock: ClockPolicy
    doubt: str


class Recurrence(NamedTuple):
    """The occurrences that one rule gives, on one wall clock.

    `start` is DTSTART: it anchors the rule and is the first of COUNT, but belongs to the recurrence only if it
    is on the rule. `first` and `last` (both included), `skipped` (half-open ranges) and `exrules` all
    speak of starts before `shift` moves them along the wall clock.
    """

    rule: RRule
    start: Wall
    zone: Zone
    length: Length
    details: Details
    first: Wall | None = None
    last: Wall | None = None
    skipped: tuple[tuple[Wall, Wall], ...] = ()
    exrules: tuple[ExRule, ...] = ()
    shift: int = 0
    edited: bool = False  # by RANGE=THISANDFUTURE
    clock: ClockPolicy = ClockPolicy()
    # The part of `length` that is a delay, unknown but the same at every run. It never makes a series meet itself.
    fixed_delay: int = 0
    other_clock: OtherClock | None = None
    # Elapsed time from each start on the clock to its occurrence, as after a `sleep`.
    wait: int = 0

    def starts(self) -> RecurrenceSet:
        """Its starts on the wall clock, before `shift`."""
        return recurrence_set_of(self.rule, self.start, self.first, self.last, self.skipped, self.exrules)


Part: TypeAlias = Single | Recurrence


class Origin(Protocol):
    """Where a series is written."""

    @property
    def file(self) -> str:
        """The file's name in a folder or zip, and otherwise empty."""

    @property
    def line(self) -> int | None:
        """The line of that file, if it is known."""

    @property
    def is_job(self) -> bool:
        """Whether a machine runs it, so that it has no past to keep and no usual hours."""


class Identity(NamedTuple):
    """What tells an event's copies from its namesakes, beside its title and first start. It is kept as it was read."""

    length: int = 0
    location: str = ""
    # Its file gives the same UID to events with other titles.
    uid_is_shared: bool = False
    uid_is_made_up: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Everything under one UID in one calendar, less what was cancelled."""

    calendar: str
    uid: str
    summary: str
    parts: tuple[Part, ...]
    # As it was read, to know its copies by: an instant, or the wall time of a whole day.
    first_start: int = 0
    origin: Origin | None = field(default=None, repr=False)
    identity: Identity = field(default=Identity(), repr=False)
    # If it has edits: the parts that it would have without them.
    unedited: tuple[Part, ...] = field(default=(), repr=False)
    # A sentence that every finding about it adds, such as that a job may run less often than its schedule says.
    caveat: str = ""


# A part with the series that it belongs to.
SeriesPart: TypeAlias = tuple[Series, Part]


class Extent(NamedTuple):
    """Whatever the truth, the occurrences in doubt lie within that time, and take each detail from one of those."""

    start: Instant
    end: Instant
    details: tuple[Details, ...]


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning about a calendar. One that `blocks_all_clear` means that events may be missing or misplaced."""

    calendar: str
    uid: str | None
    line: int | None
    message: str
    blocks_all_clear: bool = False
    # What the doubt can touch. Without one, anything.
    extent: Extent | None = field(default=None, repr=False, compare=False)
    # In a folder or zip: the file that `line` is in.
    file: str = ""


@dataclass(frozen=True, slots=True)
class PassedOver:
    """A file, document, line or event that was left out, for a reason that cannot change an answer.

    `kind` is the noun by which it is counted, such as "picture". `file` is its name in a folder or zip.
    """

    calendar: str
    file: str
    line: int | None
    name: str
    kind: str
    reason: str


# The two kinds of `PassedOver` that a calendar's state counts by themselves.
CANCELLED_EVENT = "cancelled or declined event"
UNSCHEDULED_JOB = "unscheduled job"


@dataclass(frozen=True, slots=True)
class DeclaredPlace:
    """What a user says of a place. It meets its `parts`, which do not meet each other.

    Without `offer` it is checked, but no plan moves anything into it. With `ignore` it is no place.
    """

    name: str
    aliases: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    seats: int | None = None
    offer: bool = True
    ignore: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Calendar:
    """A named set of series. All-day and floating times were read in `zone`."""

    name: str
    series: tuple[Series, ...]
    zone: Zone
    warnings: tuple[Notice, ...] = ()
    used_default_zone: bool = False  # some time had no zone of its own, and the file named none
    passed_over: tuple[PassedOver, ...] = ()
    files: int = 0  # how many it was read from
    # These two hold for all calendars of a check that this one takes part in.
    places: tuple[DeclaredPlace, ...] = ()
    ignored_attendees: tuple[str, ...] = ()  # addresses that are no person, such as a booking system's
    # In an excerpt of a calendar: the LOCATIONs of the whole, on which the reading of its own depends.
    context_locations: tuple[str, ...] = ()

    @property
    def cancelled(self) -> int:
        """How many events were left out because they are cancelled, or their owner declined."""
        return sum(item.kind == CANCELLED_EVENT for item in self.passed_over)

    @property
    def idle(self) -> int:
        """How many jobs were left out because they are suspended or have no calendar time."""
        return sum(item.kind == UNSCHEDULED_JOB for item in self.passed_over)

    def parts(self, *, include_free: bool = True) -> list[SeriesPart]:
        """Every part of every series, in the order in which they were read."""
        return [
            (series, part) for series in self.series for part in series.parts if include_free or not part.details.free
        ]


def title_of(series: Series) -> str:
    """What to call a series: its summary, or its UID if it has none."""
    return series.summary or series.uid


def quoted(series: Series) -> str:
    """The title of a series in quotation marks, as a sentence names it."""
    return f"“{title_of(series)}”"


def is_job(series: Series) -> bool:
    """Whether the series is a scheduled job, which a machine runs, and not an event that people attend."""
    return series.origin is not None and series.origin.is_job


def job_place(series: Series) -> tuple[str, int] | None:
    """The file and line of a job. Titles are too short to find one by."""
    origin = series.origin
    if not origin or not origin.is_job or not origin.line:
        return None
    return origin.file or series.calendar, origin.line


def parts_of(series: Series) -> list[SeriesPart]:
    """The parts of a series, each paired with it."""
    return [(series, part) for part in series.parts]
