"""Edits are the events with a RECURRENCE-ID. This tells which of them stand, and fills in what they leave out.

A range edit has RANGE=THISANDFUTURE, and so also changes the later occurrences.
"""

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
    """One complete edit for each occurrence and start, in the order of the occurrences.

    `versions` are the newest versions of the master event, and `masters` those of them that are not cancelled.
    """
    series_is_cancelled = bool(versions) and not masters
    if series_is_cancelled:
        edits = keep(edits, lambda edit: edit.sequence > versions[0].sequence, OF_CANCELLED_SERIES)
    standing = _not_overruled(_newest_of_each_occurrence(edits, masters), masters)
    # A range edit comes before an edit of just its first occurrence, which inherits from it.
    standing.sort(key=lambda edit: (_recurrence_id(edit).instant(edit.zone), not edit.this_and_future))
    if masters:
        _complete(standing, masters)
    else:
        _doubt_what_needs_a_master(standing)
    return _without_copies(standing, masters)


def _newest_of_each_occurrence(edits: list[VEvent], masters: list[Master]) -> list[VEvent]:
    rivals: defaultdict[tuple[Reference, bool], list[VEvent]] = defaultdict(list)
    for edit in edits:
        rivals[reference_of(edit, masters), edit.this_and_future].append(edit)
    return [edit for group in rivals.values() for edit in newest(group)]


def _not_overruled(edits: list[VEvent], masters: list[Master]) -> list[VEvent]:
    """An edit gives way to a newer range edit at its place, to a newer end of the series, and to a newer master."""
    range_edit_at = {reference_of(edit, masters): edit for edit in edits if edit.this_and_future}
    endings = [edit for edit in range_edit_at.values() if edit.cancelled]
    limiting_masters = [master for master in masters if master.excluded or master.event.rules]

    def stands(edit: VEvent) -> bool:
        range_edit = range_edit_at.get(reference_of(edit, masters))
        if range_edit and range_edit.sequence > edit.sequence:
            return False
        if any(ending.sequence > edit.sequence and is_later(edit, ending) for ending in endings):
            return False
        return not any(_overrules(master, edit) for master in limiting_masters)

    return keep(edits, stands, OVERRULED_EDIT)


def reference_of(edit: VEvent, masters: list[Master]) -> Reference:
    """The occurrence that an edit replaces, as the first of the masters reads its RECURRENCE-ID."""
    if masters:
        return masters[0].reference(_recurrence_id(edit))
    return Reference(whole_day=False, value=_recurrence_id(edit).instant(edit.zone))


def is_later(edit: VEvent, than: VEvent) -> bool:
    """Whether it replaces a later occurrence than the other edit does, wherever the two move them to."""
    return _recurrence_id(edit).instant(than.zone) > _recurrence_id(than).instant(than.zone)


def shift_of(edit: VEvent, master: Master) -> int:
    """How many seconds an edit moves its occurrence along the master's wall clock."""
    moved_to = Stamp(edit.start, None if edit.details.all_day else edit.zone).wall_in(master.zone)
    return moved_to - master.wall_of(reference_of(edit, [master]))


def _recurrence_id(edit: VEvent) -> Stamp:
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
    """Gives each edit what it leaves out. `edits` are in the order of their occurrences."""
    by_start = {master.event.instant: master for master in masters}
    recurring = [master for master in masters if master.event.rules or master.event.rdates]
    range_edit = None
    for edit in edits:
        if edit.cancelled:
            continue
        owner = _master_with_occurrence(edit, recurring)
        if owner is None:
            owner = by_start.get(_recurrence_id(edit).instant(masters[0].zone))
        if owner is None:
            owner = masters[0]
            follows_a_new_rule = range_edit is not None and bool(range_edit.rules)
            if not follows_a_new_rule and not owner.has(reference_of(edit, masters)):
                _note_stray(edit, owner)
        _inherit(edit, owner, range_edit)
        if edit.this_and_future:
            range_edit = edit


def _master_with_occurrence(edit: VEvent, masters: list[Master]) -> Master | None:
    for master in masters:
        if master.has(reference_of(edit, [master])):
            return master
    return None


def _note_stray(edit: VEvent, master: Master) -> None:
    """Apps leave such edits behind when a series is cut short. One that misses by hours may have a wrong zone."""
    message = "its RECURRENCE-ID names no occurrence of the series; it counts as an extra one"
    day = _recurrence_id(edit).wall_in(master.zone) // DAY
    if master.has(Reference(whole_day=True, value=day)):
        _doubt_locally(edit, f"{message}, though it may mean another of that day")
    else:
        edit.warn(message)


def _doubt_what_needs_a_master(edits: list[VEvent]) -> None:
    for edit in edits:
        if edit.this_and_future and not edit.rules and not edit.cancelled:
            edit.doubt("it edits the later occurrences of a series that is not there, so they are missing")
            edit.extent = extent_between(edit.start, _recurrence_id(edit).wall, END_OF_TIME)
        elif edit.omitted >= {"DTEND", "DURATION"} and not edit.details.all_day and not edit.cancelled:
            _doubt_locally(edit, "it takes its length from a series that is not there, and was read as taking no time")


def _doubt_locally(edit: VEvent, message: str) -> None:
    """Notes a doubt that touches only the edit's old and new time."""
    edit.doubt(message)
    edit.extent = edit.extent or extent_between(edit.start, _recurrence_id(edit).wall)


def _inherit(edit: VEvent, master: Master, range_edit: VEvent | None) -> None:
    """`range_edit` is the last range edit before `edit`, which has made its occurrence what it is."""
    replaced = range_edit or master.event
    reference = reference_of(edit, [master])
    edit.details = inheriting(edit.details, edit.omitted, replaced.details)
    if edit.omitted >= {"DTSTART", "DTEND"}:
        shift = shift_of(range_edit, master) if range_edit and not range_edit.rules else 0
        edit.start = master.wall_of(reference) + shift
        edit.zone = master.zone
        edit.details = edit.details._replace(all_day=replaced.details.all_day)
    if edit.omitted >= {"DTEND", "DURATION"} and edit.details.all_day == replaced.details.all_day:
        edit.length = range_edit.length if range_edit else master.length_at(reference)


def _without_copies(edits: list[VEvent], masters: list[Master]) -> list[VEvent]:
    copies: defaultdict[tuple[Reference, bool, Instant], list[VEvent]] = defaultdict(list)
    for edit in edits:
        copies[reference_of(edit, masters), edit.this_and_future, edit.instant].append(edit)
    return [group[0] if len(group) == 1 else _as_one(group) for group in copies.values()]


def _as_one(copies: list[VEvent]) -> VEvent:
    """The longest of the copies, which then takes every place and person that any of them takes."""
    live = [edit for edit in copies if not edit.cancelled] or copies
    longest = max(live, key=lambda edit: edit.length.nominal)
    keep(copies, lambda edit: edit is longest, COPY)
    busy = [edit for edit in live if not edit.cancelled and not edit.details.free]
    if _has_two_titles_in_one_file(busy):
        _doubt_locally(longest, "another edit differs from it in title, but not in time; they were read as one")
    if any(edit.details != longest.details for edit in live):
        longest.details = combined([edit.details for edit in live])
    return longest


def _has_two_titles_in_one_file(edits: list[VEvent]) -> bool:
    titles_in_file: defaultdict[int, set[str]] = defaultdict(set)
    for edit in edits:
        titles_in_file[edit.file].add(comparable(edit.details.summary))
    return any(len(titles) > 1 for titles in titles_in_file.values())
