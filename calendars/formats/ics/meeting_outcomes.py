"""Makes the series of one meeting, and says what became of each of its events."""

from collections.abc import Iterator
from typing import NamedTuple

from calendars.formats.ics import reasons
from calendars.formats.ics.extent import extents_in_series
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.namesakes import Meeting
from calendars.formats.ics.series import Joining, join
from calendars.formats.ics.versions import first_event, first_start
from calendars.formats.ics.vevent import VEvent
from calendars.formats.outcomes import FileOutcome, Joined, Passed, Unread
from calendars.limits import WorkLimitError
from calendars.model import Extent, Identity, Notice, Series

_FORGOTTEN = "the event was not read, and no reason is known; please report this as a fault of Coincide"


class IcsFile(NamedTuple):
    """`label` is its name in a folder or zip."""

    label: str
    lines: Lines


class IcsOrigin(NamedTuple):
    """An event's `Origin`. Lines are counted only when one is asked for."""

    source: IcsFile
    position: int
    events: list[VEvent]

    @property
    def file(self) -> str:
        """The name of the event's file in a folder or zip."""
        return self.source.label

    @property
    def line(self) -> int:
        """The line of its BEGIN:VEVENT."""
        return self.source.lines.number(self.position)

    @property
    def is_job(self) -> bool:
        """An ICS file holds no scheduled jobs."""
        return False


class _Result(NamedTuple):
    """What joining a meeting's events has left."""

    uid: str
    standing: set[VEvent]
    has_occurrences: bool
    # For each event with a warning: what its doubts can touch.
    extents: dict[VEvent, Extent]


class MeetingOutcomes:
    """For the meetings of one calendar, which was read from those files."""

    def __init__(self, calendar: str, files: list[IcsFile]) -> None:
        self._calendar, self._files = calendar, files

    def of(self, uid: str, meeting: Meeting, *, uid_is_made_up: bool) -> Iterator[FileOutcome]:
        """One outcome for each component, and the warnings beside them. The first that stands is the series."""
        try:
            joining = join([event for event in meeting.events if not event.unreadable])
        except WorkLimitError as error:
            for event in _one_for_each_component(meeting.events):
                unread = Unread(f"the event was skipped: {error}", self._line(event), uid=uid)
                yield FileOutcome(self._files[event.file].label, unread)
            return
        series = self._series(uid, meeting, joining, uid_is_made_up) if joining.parts else None
        # Most meetings are one plain event, and a large export is read faster for this.
        if series and len(meeting.events) == 1 and not meeting.events[0].remarks:
            yield FileOutcome(self._files[meeting.events[0].file].label, series)
            return
        result = _Result(uid, set(joining.standing), bool(series), _extents(meeting, joining))
        for event in _one_for_each_component(meeting.events):
            label, outcome = self._files[event.file].label, self._outcome(event, result)
            if series and isinstance(outcome, Joined):
                yield FileOutcome(label, series)
                series = None
            else:
                yield FileOutcome(label, outcome)
            if event.remarks:
                yield from (FileOutcome(label, notice) for notice in self._notices(event, outcome, result))
        assert series is None, "its occurrences come from an event that stands"

    def _outcome(self, event: VEvent, result: _Result) -> Joined | Passed | Unread:
        """An event that was dropped without a reason blocks the all-clear."""
        if not event.counts:
            return Passed(reasons.CANCELLED, self._line(event), result.uid)
        if event.unreadable:
            cause = event.remarks[0].message
            return Unread(cause, self._line(event), uid=result.uid, extent=result.extents[event])
        if event.left_out:
            return Passed(event.left_out, self._line(event), result.uid)
        if event not in result.standing:
            return Unread(_FORGOTTEN, self._line(event), uid=result.uid)
        return Joined() if result.has_occurrences else Passed(reasons.NO_OCCURRENCE, self._line(event), result.uid)

    def _notices(self, event: VEvent, outcome: Joined | Passed | Unread, result: _Result) -> Iterator[Notice]:
        extent = result.extents[event]
        for remark in dict.fromkeys(event.remarks):
            is_said_by_outcome = isinstance(outcome, Unread) and remark.message == outcome.message
            if not is_said_by_outcome:
                # An extent has no details if none of the meeting's events counts.
                blocks = remark.blocks_all_clear and bool(extent.details)
                yield Notice(self._calendar, result.uid, self._line(event), remark.message, blocks, extent)

    def _series(self, uid: str, meeting: Meeting, joining: Joining, uid_is_made_up: bool) -> Series:
        first = first_event(meeting.events)
        return Series(
            self._calendar,
            uid,
            first.details.summary,
            tuple(joining.parts),
            first_start(first),
            IcsOrigin(self._files[first.file], first.index, meeting.events),
            identity=Identity(first.length.nominal, first.details.location, meeting.uid_is_shared, uid_is_made_up),
            unedited=joining.unedited,
        )

    def _line(self, event: VEvent) -> int:
        return self._files[event.file].lines.number(event.index)


def _one_for_each_component(events: list[VEvent]) -> list[VEvent]:
    """The first period of a VFREEBUSY speaks for all."""
    if len(events) == 1:
        return events
    firsts: dict[tuple[int, int], VEvent] = {}
    for event in events:
        firsts.setdefault((event.file, event.index), event)
    return list(firsts.values())


def _extents(meeting: Meeting, joining: Joining) -> dict[VEvent, Extent]:
    remarked = [event for event in meeting.events if event.remarks]
    if not remarked:
        return {}
    touched = [*meeting.events, *meeting.possible_masters]
    return dict(zip(remarked, extents_in_series(remarked, touched, joining.parts), strict=True))
