"""Joins the events of one meeting: its master, and what the edits make of it."""

from itertools import zip_longest
from typing import NamedTuple

from calendars.formats.ics.edits import is_later, reference_of, shift_of, standing_edits
from calendars.formats.ics.master import EditRange, Master, Reference
from calendars.formats.ics.versions import newest
from calendars.formats.ics.vevent import VEvent
from calendars.model import Part, Single
from calendars.time import DAY, Wall, Zone


class Joining(NamedTuple):
    """`parts` are less what is cancelled or was declined. `standing` are the events that they were made from."""

    parts: list[Part]
    standing: list[VEvent]
    # If there are edits: the parts without them.
    unedited: tuple[Part, ...] = ()


def join(events: list[VEvent]) -> Joining:
    """Makes the parts of a series. Each event that does not stand is told why, in its `left_out`.

    `events` may hold several versions of the master, and edits: the events with a RECURRENCE-ID.
    """
    if len(events) == 1 and not events[0].recurrence_id:
        return Joining(_alone(events[0]), events)
    _doubt_unsure_sequences(events)
    versions = newest([event for event in events if event.recurrence_id is None])
    masters = [Master(event) for event in versions if not event.cancelled]
    edits = standing_edits([event for event in events if event.recurrence_id], versions, masters)
    parts = [part for part in _with_edits(versions, masters, edits) if not part.details.invited.owner_declined]
    unedited = [part for master in masters for part in master.parts(set())] if edits else []
    return Joining(parts, versions + edits, tuple(unedited))


def _doubt_unsure_sequences(events: list[VEvent]) -> None:
    for event in events:
        if not event.sequence_is_sure and len(events) > 1:
            event.doubt("its SEQUENCE is not one whole number, so it is not sure which version of the event stands")


def _alone(event: VEvent) -> list[Part]:
    if not event.counts:
        return []
    if event.rules or event.rdates or event.exdates or event.exrules:
        return Master(event).parts(set())
    return [_single(event, edited=False)]


def _with_edits(versions: list[VEvent], masters: list[Master], edits: list[VEvent]) -> list[Part]:
    parts = list(dict.fromkeys(_edited_parts(masters, edits)))
    # An edit of just that occurrence takes the place of the first of an edit from there on.
    edited_alone = {reference_of(edit, masters) for edit in edits if not edit.this_and_future}
    for edit in edits:
        if edit.cancelled:
            continue
        if _is_a_master_itself(edit, versions):
            if masters:
                edit.exdates += masters[0].event.exdates
            later_edits = [other for other in edits if is_later(other, edit)]
            parts += _edited_parts([Master(edit)], later_edits)
        elif not edit.this_and_future or reference_of(edit, masters) not in edited_alone:
            parts.append(_single(edit, edited=bool(masters)))
            _doubt_ignored_recurrence(edit, versions)
    return parts


def _is_a_master_itself(edit: VEvent, versions: list[VEvent]) -> bool:
    if edit.this_and_future and edit.rules:
        return True
    # Outlook leaves RECURRENCE-ID on a series that was copied from an occurrence.
    return not versions and bool(edit.rules or edit.rdates)


def _doubt_ignored_recurrence(edit: VEvent, versions: list[VEvent]) -> None:
    """An edit that only repeats its master's RRULE or RDATE loses nothing."""
    if edit.rules and all(edit.rules != version.rules for version in versions):
        edit.doubt("it edits one occurrence, so its own RRULE was ignored")
    if edit.rdates and all(edit.rdates != version.rdates for version in versions):
        edit.doubt("it is an edit, so its own RDATE was ignored")


def _single(event: VEvent, edited: bool) -> Single:
    end = event.length.end(event.start, event.zone)
    return Single(event.instant, end, event.zone, event.details, edited)


def _edited_parts(masters: list[Master], edits: list[VEvent]) -> list[Part]:
    """The occurrences of the masters, less those that the edits replace."""
    range_edits = [edit for edit in edits if edit.this_and_future]
    # Masters in one zone and of one kind read the edits alike, and a UID may have thousands.
    edited_by_kind: dict[tuple[Zone, bool], set[Reference]] = {}
    parts: list[Part] = []
    for master in masters:
        kind = master.zone, master.event.details.all_day
        if kind not in edited_by_kind:
            edited_by_kind[kind] = {reference_of(edit, [master]) for edit in edits}
        parts += master.parts(edited_by_kind[kind], _ranges(master, range_edits))
    return parts


def _ranges(master: Master, range_edits: list[VEvent]) -> list[EditRange]:
    """Divides a master at each range edit. A range that is cancelled or has a new rule is left out."""
    edit_at: dict[Wall, VEvent] = {}
    for edit in range_edits:
        wall = master.wall_of(reference_of(edit, [master]))
        if wall in edit_at:
            edit.doubt("another edit with its SEQUENCE changes the same later occurrences; only this one was applied")
        edit_at[wall] = edit
    borders = sorted(edit_at)
    first_border = borders[0] if borders else None
    ranges = [EditRange(None, first_border, 0, master.event.length, master.event.details)]
    for first, end in zip_longest(borders, borders[1:]):
        edit = edit_at[first]
        if not edit.cancelled and not edit.rules:
            begin = first - first % DAY if reference_of(edit, [master]).whole_day else first
            ranges.append(EditRange(begin, end, shift_of(edit, master), edit.length, edit.details))
    return ranges
