"""Joins the events of one meeting: its master, and what the edits make of it."""

from typing import NamedTuple

from calendars.formats.ics.edits import is_later, reference_of, shift_of, standing_edits
from calendars.formats.ics.master import EditRange, Master
from calendars.formats.ics.versions import newest
from calendars.formats.ics.vevent import VEvent
from calendars.model import Part, Single
from calendars.time import DAY, Wall


class Joining(NamedTuple):
    """`parts` are less what is cancelled or was declined. `standing` are the events that they were made from."""

    parts: list[Part]
    standing: list[VEvent]
    # If there are edits: the parts without them.
    unedited: tuple[Part, ...] = ()


def join(events: list[VEvent]) -> Joining:
    """Each event that is not among the standing ones is told why, in its `left_out`."""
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
    alone = {reference_of(edit, masters) for edit in edits if not edit.this_and_future}
    for edit in (edit for edit in edits if not edit.cancelled):
        # Outlook leaves RECURRENCE-ID on a series that was copied from an occurrence.
        if (edit.this_and_future and edit.rules) or (not versions and (edit.rules or edit.rdates)):
            edit.exdates += masters[0].event.exdates if masters else ()
            parts += _edited_parts([Master(edit)], [other for other in edits if is_later(other, edit)])
        elif not edit.this_and_future or reference_of(edit, masters) not in alone:
            parts.append(_single(edit, bool(masters)))
            if edit.rules and all(edit.rules != version.rules for version in versions):
                edit.doubt("it edits one occurrence, so its own RRULE was ignored")
            if edit.rdates and all(edit.rdates != version.rdates for version in versions):
                edit.doubt("it is an edit, so its own RDATE was ignored")
    return parts


def _single(event: VEvent, edited: bool) -> Single:
    start, length = event.instant, event.length
    # Most one-offs have an exact length, which spares a second look at the zone.
    end = length.end(event.start, event.zone) if length.wall else start + length.exact
    return Single(start, end, event.zone, event.details, edited)


def _edited_parts(masters: list[Master], edits: list[VEvent]) -> list[Part]:
    # Masters in one zone and of one kind read the edits alike, and a UID may have thousands.
    readers = {(master.zone, master.event.details.all_day): master for master in masters}
    references = {key: {reference_of(edit, [master]) for edit in edits} for key, master in readers.items()}
    range_edits = [edit for edit in edits if edit.this_and_future]
    return [
        part
        for master in masters
        for part in master.parts(references[master.zone, master.event.details.all_day], _ranges(master, range_edits))
    ]


def _ranges(master: Master, range_edits: list[VEvent]) -> list[EditRange]:
    edit_at: dict[Wall, VEvent] = {}
    for edit in range_edits:
        wall = master.wall_of(reference_of(edit, [master]))
        if wall in edit_at:
            edit.doubt("another edit with its SEQUENCE changes the same later occurrences; only this one was applied")
        edit_at[wall] = edit
    borders, event = sorted(edit_at), master.event
    ranges = [EditRange(None, borders[0] if borders else None, 0, event.length, event.details)]
    for first, end in zip(borders, [*borders[1:], None], strict=False):
        edit = edit_at[first]
        if not edit.cancelled and not edit.rules:
            begin = first - first % DAY if reference_of(edit, [master]).whole_day else first
            ranges.append(EditRange(begin, end, shift_of(edit, master), edit.length, edit.details))
    return ranges
