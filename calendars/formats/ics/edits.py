"""Events with a RECURRENCE-ID: which of them stand, and what each takes from the occurrence that it replaces."""

from collections import defaultdict

from calendars.formats.ics.details import combined, inheriting
from calendars.formats.ics.extent import extent_between
from calendars.formats.ics.master import Master, Reference
from calendars.formats.ics.reasons import COPY, OF_CANCELLED_SERIES, OVERRULED_EDIT
from calendars.formats.ics.values import Stamp
from calendars.formats.ics.versions import keep, newest
from calendars.formats.ics.vevent import VEvent
from calendars.time import DAY, END_OF_TIME, Instant
from calendars.words import comparable


def standing_edits(edits: list[VEvent], versions: list[VEvent], masters: list[Master]) -> list[VEvent]:
    """One for each occurrence and start, complete, in the order of the occurrences. `masters` are not cancelled."""
    if versions and not masters:
        edits = keep(edits, lambda edit: edit.sequence > versions[0].sequence, OF_CANCELLED_SERIES)
    rivals: defaultdict[tuple[Reference, bool], list[VEvent]] = defaultdict(list)
    for edit in edits:
        rivals[reference_of(edit, masters), edit.this_and_future].append(edit)
    winners = [edit for group in rivals.values() for edit in newest(group)]
    range_edits = {reference_of(edit, masters): edit for edit in winners if edit.this_and_future}
    endings = [edit for edit in range_edits.values() if edit.cancelled]
    limiting = [master for master in masters if master.excluded or master.event.rules]

    def stands(edit: VEvent) -> bool:
        return (
            range_edits.get(reference_of(edit, masters), edit).sequence <= edit.sequence
            and not any(ending.sequence > edit.sequence and is_later(edit, ending) for ending in endings)
            and not any(_overrules(master, edit) for master in limiting)
        )

    standing = keep(winners, stands, OVERRULED_EDIT)
    standing.sort(key=lambda edit: (_id(edit).instant(edit.zone), not edit.this_and_future))
    if masters:
        _complete(standing, masters)
    else:
        _doubt_what_needs_a_master(standing)
    return _without_copies(standing, masters)


def reference_of(edit: VEvent, masters: list[Master]) -> Reference:
    return masters[0].reference(_id(edit)) if masters else Reference(False, _id(edit).instant(edit.zone))


def is_later(edit: VEvent, than: VEvent) -> bool:
    return _id(edit).instant(than.zone) > _id(than).instant(than.zone)


def shift_of(edit: VEvent, master: Master) -> int:
    """How far it moves its occurrence along the master's wall clock."""
    moved_to = Stamp(edit.start, None if edit.details.all_day else edit.zone).wall_in(master.zone)
    return moved_to - master.wall_of(reference_of(edit, [master]))


def _id(edit: VEvent) -> Stamp:
    assert edit.recurrence_id is not None
    return edit.recurrence_id


def _overrules(master: Master, edit: VEvent) -> bool:
    """A master's EXDATE or UNTIL wins over an older edit."""
    if edit.sequence >= master.event.sequence:
        return False
    reference = reference_of(edit, [master])
    is_excluded = master.strikes(master.excluded, master.zone.instant(master.wall_of(reference)))
    return master.ends_before(reference) or (is_excluded and not edit.this_and_future)


def _complete(edits: list[VEvent], masters: list[Master]) -> None:
    by_start = {master.event.instant: master for master in masters}
    recurring = [master for master in masters if master.event.rules or master.event.rdates]
    range_edit = None
    for edit in (edit for edit in edits if not edit.cancelled):
        owners = (master for master in recurring if master.has(reference_of(edit, [master])))
        master = next(owners, None) or by_start.get(_id(edit).instant(masters[0].zone))
        if master is None and not (range_edit and range_edit.rules) and not masters[0].has(reference_of(edit, masters)):
            _note_stray(edit, masters[0])
        _inherit(edit, master or masters[0], range_edit)
        range_edit = edit if edit.this_and_future else range_edit


def _note_stray(edit: VEvent, master: Master) -> None:
    """Apps leave such edits behind when a series is cut short. One that misses by hours may have a wrong zone."""
    message = "its RECURRENCE-ID names no occurrence of the series; it counts as an extra one"
    day = _id(edit).wall_in(master.zone) // DAY
    if master.has(Reference(whole_day=True, value=day)):
        _doubt_locally(edit, f"{message}, though it may mean another of that day")
    else:
        edit.warn(message)


def _doubt_what_needs_a_master(edits: list[VEvent]) -> None:
    for edit in edits:
        if edit.this_and_future and not edit.rules and not edit.cancelled:
            edit.doubt("it edits the later occurrences of a series that is not there, so they are missing")
            edit.extent = extent_between(edit.start, _id(edit).wall, END_OF_TIME)
        elif edit.omitted >= {"DTEND", "DURATION"} and not edit.details.all_day and not edit.cancelled:
            _doubt_locally(edit, "it takes its length from a series that is not there, and was read as taking no time")


def _doubt_locally(edit: VEvent, message: str) -> None:
    edit.doubt(message)
    edit.extent = edit.extent or extent_between(edit.start, _id(edit).wall)


def _inherit(edit: VEvent, master: Master, range_edit: VEvent | None) -> None:
    """`range_edit` is the last one from there on before it, which has made its occurrence what it is."""
    replaced, reference = range_edit or master.event, reference_of(edit, [master])
    edit.details = inheriting(edit.details, edit.omitted, replaced.details)
    if edit.omitted >= {"DTSTART", "DTEND"}:
        shift = shift_of(range_edit, master) if range_edit and not range_edit.rules else 0
        edit.start, edit.zone = master.wall_of(reference) + shift, master.zone
        edit.details = edit.details._replace(all_day=replaced.details.all_day)
    if edit.omitted >= {"DTEND", "DURATION"} and edit.details.all_day == replaced.details.all_day:
        edit.length = range_edit.length if range_edit else master.length_at(reference)


def _without_copies(edits: list[VEvent], masters: list[Master]) -> list[VEvent]:
    copies: defaultdict[tuple[Reference, bool, Instant], list[VEvent]] = defaultdict(list)
    for edit in edits:
        copies[reference_of(edit, masters), edit.this_and_future, edit.instant].append(edit)
    return [group[0] if len(group) == 1 else _as_one(group) for group in copies.values()]


def _as_one(copies: list[VEvent]) -> VEvent:
    """The longest, which then takes whatever any of them takes."""
    live = [edit for edit in copies if not edit.cancelled] or copies
    longest = max(live, key=lambda edit: edit.length.nominal)
    keep(copies, lambda edit: edit is longest, COPY)
    busy = [edit for edit in live if not edit.cancelled and not edit.details.free]
    if len({(edit.file, comparable(edit.details.summary)) for edit in busy}) > len({edit.file for edit in busy}):
        _doubt_locally(longest, "another edit differs from it in title, but not in time; they were read as one")
    if any(edit.details != longest.details for edit in live):
        longest.details = combined([edit.details for edit in live])
    return longest
