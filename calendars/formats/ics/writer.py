"""Moves a series in its file. One that has begun is split, as calendar apps do for "this and following"."""

from collections.abc import Iterable
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.encoding import encoded
from calendars.formats.ics.meeting_outcomes import IcsOrigin
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.ics.vevent import VEvent
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import escaped, like
from calendars.formats.ics.writing.file import EditedFile
from calendars.formats.ics.writing.invitations import invite_new_room, reopen_answers
from calendars.formats.ics.writing.place import put_location, put_resources
from calendars.formats.ics.writing.recurrence import Parting
from calendars.formats.ics.writing.stamps import put_stamps, raise_sequence
from calendars.formats.ics.writing.times import put_start, remove_coming_alarms, shift_alarms
from calendars.model import Recurrence, RoomMove, Series
from calendars.time import DAY, Instant, Wall

# What a move may change, of the properties that a terse edit takes from its master.
_CHANGED_AND_INHERITED = ("LOCATION", "RESOURCES", "ATTENDEE")


class EventMove(NamedTuple):
    """What to write for the occurrences of a series from `since` on. `new_uid` is needed if it is split."""

    series: Series
    shift: int
    room: RoomMove | None
    since: Instant
    now: Instant
    new_uid: str | None


def can_write(series: Series, shift: int, texts: Iterable[str] = ()) -> bool:
    """Whether its file can say that its coming occurrences are that much later, and can hold those new texts."""
    origin = series.origin
    if not isinstance(origin, IcsOrigin) or not _is_plain(origin.events):
        return False
    # An edit with a title of its own is tied to its master only by the time that the move would change.
    if series.identity.uid_is_shared and any(event.details.summary != series.summary for event in origin.events):
        return False
    if shift % DAY and any(part.details.all_day for part in series.parts):
        return False
    try:
        encoded("".join(texts), origin.source.lines.main_code_page)
    except InvalidValueError:
        return False
    return all(changed_parts(part, shift) is not None for part in series.parts if isinstance(part, Recurrence))


def _is_plain(events: list[VEvent]) -> bool:
    masters = [event for event in events if event.recurrence_id is None]
    calendars = {event.calendar for event in events}
    return len(masters) <= 1 and len(calendars) <= 1 and all(map(_is_plain_event, events))


def _is_plain_event(event: VEvent) -> bool:
    if event.is_busy_time or event.this_and_future or event.exrules or event.unreadable:
        return False
    if any(remark.blocks_all_clear for remark in event.remarks):
        return False
    most_rules = 1 if event.recurrence_id is None else 0
    if len(event.rules) > most_rules:
        return False
    return all(rdate.length is None and rdate.start.wall_in(event.zone) >= event.start for rdate in event.rdates)


def start_of_new_part(series: Series, since: Instant) -> Wall | None:
    """If a move splits the series: the start of its coming part, before the move."""
    parting = _parting(series, since)
    return parting.next_start if parting and parting.is_split else None


def write_move(file: EditedFile, move: EventMove, *, may_add_file: bool) -> bytes | None:
    """For a move that `can_write`. Returns a new file if the series is split and its own is to keep one UID."""
    writer = _SeriesWriter(file, move)
    written = [writer.written(event) for event in _events_of(move.series)]
    in_own_file = may_add_file and move.new_uid is not None and file.holds_one_uid
    for event in written:
        blocks = [event.under_old_uid] if in_own_file else [event.under_old_uid, event.under_new_uid]
        file.replace(event.as_read, [block for block in blocks if block])
    if not in_own_file:
        return None
    new_blocks = [event.under_new_uid for event in written if event.under_new_uid]
    return file.sibling(_events_of(move.series)[0].index, new_blocks)


def _events_of(series: Series) -> list[VEvent]:
    assert isinstance(series.origin, IcsOrigin), "it was read from ICS"
    return series.origin.events


def _parting(series: Series, since: Instant) -> Parting | None:
    """None for edits that came without their master."""
    masters = [event for event in _events_of(series) if event.recurrence_id is None]
    return Parting(masters[0], series, since) if masters else None


class _Written(NamedTuple):
    """What takes the place of one VEVENT. Only a master that is split has both."""

    as_read: Block
    under_old_uid: Block | None
    under_new_uid: Block | None


class _SeriesWriter:
    def __init__(self, file: EditedFile, move: EventMove) -> None:
        self._file = file
        self._move = move
        self._parting = _parting(move.series, move.since)
        self._master_as_read = file.block_at(self._parting.event.index) if self._parting else None
        self._master_start = self._master_as_read.get("DTSTART") if self._master_as_read else None

    def written(self, event: VEvent) -> _Written:
        """Each event of the series is stamped, so that none of them comes to overrule another."""
        as_read = self._file.block_at(event.index)
        written = self._edit(event, as_read) if event.recurrence_id else self._master(event, as_read)
        if written.under_old_uid:
            put_stamps(written.under_old_uid, event, self._move.now)
            # With a higher SEQUENCE it would be taken for a new version of the other events that have its UID.
            if not self._move.series.identity.uid_is_shared:
                raise_sequence(written.under_old_uid, event)
        if written.under_new_uid:
            assert self._move.new_uid is not None, "a split series has a new UID"
            written.under_new_uid.put("UID", f"UID:{escaped(self._move.new_uid)}")
            put_stamps(written.under_new_uid, event, self._move.now)
            raise_sequence(written.under_new_uid, event)
        return written

    def _master(self, event: VEvent, as_read: Block) -> _Written:
        parting = self._parting
        assert parting is not None, "the series has this master"
        if parting.next_start is None:
            return _Written(as_read, as_read.copied(), None)
        coming = as_read.copied()
        parting.keep_coming(coming, self._move.shift)
        self._follow_move(coming, event)
        if not parting.is_split:
            return _Written(as_read, coming, None)
        past = as_read.copied()
        parting.keep_past(past)
        remove_coming_alarms(past, event.zone, self._move.since)
        return _Written(as_read, past, coming)

    def _edit(self, event: VEvent, as_read: Block) -> _Written:
        """It belongs to the part that has the occurrence which it replaces, but moves if it is itself to come."""
        block, shift = as_read.copied(), self._move.shift
        replaced = self._parting.coming_occurrence_of(event) if self._parting else None
        is_coming = event.instant >= self._move.since
        if replaced is not None and shift:
            block.put("RECURRENCE-ID", like(self._master_start or "", "RECURRENCE-ID", replaced + shift))
        if event.cancelled:
            if replaced is not None and block.get("DTSTART"):
                put_start(block, event, event.start + shift)
        elif is_coming != (replaced is not None):
            self._spell_out(block, event)
        if is_coming and not event.cancelled:
            put_start(block, event, event.start + shift, self._master_start)
            self._follow_move(block, event)
        if replaced is not None and self._parting and self._parting.is_split:
            return _Written(as_read, None, block)
        return _Written(as_read, block, None)

    def _spell_out(self, block: Block, edit: VEvent) -> None:
        """For a terse edit that moves while its master stays, or stays while its master moves."""
        for name in _CHANGED_AND_INHERITED:
            if self._master_as_read and name in edit.omitted:
                block.copy_from(self._master_as_read, name)

    def _follow_move(self, block: Block, event: VEvent) -> None:
        """All that changes in a coming event, beside its times."""
        room = self._move.room
        if room:
            put_location(block, event.details.location, room.applied(event.details).location)
            put_resources(block, room)
            invite_new_room(block, room)
        if self._move.shift:
            shift_alarms(block, event.zone, self._move.shift)
            reopen_answers(block, event)
