"""Joins the events of one UID: which version stands, and what the edits make of it."""

from collections import defaultdict

from calendars.formats.ics.master import EditRange, Master, Reference
from calendars.formats.ics.values import Stamp, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.model import Part, Single
from calendars.time import DAY, Instant

_DETAIL_OF = {
    "SUMMARY": "summary",
    "LOCATION": "location",
    "CATEGORIES": "categories",
    "ATTENDEE": "attendees",
    "RESOURCES": "resources",
}


def join(events: list[VEvent]) -> tuple[str, list[Part]]:
    """The summary and the parts of the series."""
    if len(events) == 1 and not events[0].recurrence_id:
        return events[0].details.summary, _alone(events[0])
    versions = _newest([event for event in events if event.recurrence_id is None])
    masters = [Master(event) for event in versions if not event.cancelled]
    edits = _standing_edits([event for event in events if event.recurrence_id], versions, masters)
    parts = list(dict.fromkeys(_edited_parts(masters, edits)))
    # An edit of just that occurrence takes the place of the first of an edit from there on.
    alone = {_key(edit, masters) for edit in edits if not edit.this_and_future}
    for edit in (edit for edit in edits if not edit.cancelled):
        if edit.this_and_future and edit.rules:
            edit.exdates += masters[0].event.exdates if masters else ()
            parts += _edited_parts([Master(edit)], _later(edit, edits))
        elif not edit.this_and_future or _key(edit, masters) not in alone:
            parts.append(_single(edit, bool(masters)))
            if edit.rules and not masters:
                edit.mend("it edits one occurrence of a series that is not here, so its RRULE was ignored")
    return (versions or events)[0].details.summary, parts


def _alone(event: VEvent) -> list[Part]:
    if event.cancelled:
        return []
    if event.rules or event.rdates or event.exdates or event.exrules:
        return Master(event).parts(set())
    return [_single(event, edited=False)]


def _single(event: VEvent, edited: bool) -> Single:
    return Single(_start(event), event.length.end(event.start, event.zone), event.zone, event.details, edited)


def _start(event: VEvent) -> Instant:
    return event.zone.instant(event.start)


def _newest(events: list[VEvent]) -> list[VEvent]:
    """The highest SEQUENCE wins. Of those that also share a file and a start, so does the last modified."""
    highest = max((event.sequence for event in events), default=0)
    twins: defaultdict[tuple[int, Instant], list[VEvent]] = defaultdict(list)
    for event in events:
        if event.sequence == highest:
            twins[event.place[0], _start(event)].append(event)
    newest = []
    for group in twins.values():
        latest = max(value_of(event.modified) for event in group)
        newest += [event for event in group if value_of(event.modified) == latest]
    return newest


def _standing_edits(edits: list[VEvent], versions: list[VEvent], masters: list[Master]) -> list[VEvent]:
    if versions and not masters:
        edits = [edit for edit in edits if edit.sequence > versions[0].sequence]
    rivals: defaultdict[tuple[Reference, bool], list[VEvent]] = defaultdict(list)
    for edit in edits:
        rivals[_key(edit, masters), edit.this_and_future].append(edit)
    winners = [edit for group in rivals.values() for edit in {_start(each): each for each in _newest(group)}.values()]
    range_edits = {_key(edit, masters): edit for edit in winners if edit.this_and_future}
    endings, excluding = (
        [range_edit for range_edit in range_edits.values() if range_edit.cancelled],
        [m for m in masters if m.excluded],
    )
    standing = [
        edit
        for edit in winners
        if range_edits.get(_key(edit, masters), edit).sequence <= edit.sequence
        and not any(ending.sequence > edit.sequence and _is_later(edit, ending) for ending in endings)
        and not any(_overrules(master, edit) for master in excluding)
    ]
    if masters:
        for edit in standing:
            _inherit(edit, masters[0].event)
            _note_if_stray(edit, masters)
    return standing


def _key(edit: VEvent, masters: list[Master]) -> Reference:
    return _reference(masters[0], edit) if masters else Reference(False, _id(edit).instant(edit.zone))


def _id(edit: VEvent) -> Stamp:
    assert edit.recurrence_id is not None
    return edit.recurrence_id


def _reference(master: Master, edit: VEvent) -> Reference:
    return master.reference(_id(edit))


def _overrules(master: Master, edit: VEvent) -> bool:
    """A master's EXDATE wins over an older edit of that occurrence."""
    if edit.sequence >= master.event.sequence or edit.this_and_future:
        return False
    return master.strikes(master.excluded, master.zone.instant(master.wall_of(_reference(master, edit))))


def _inherit(edit: VEvent, master: VEvent) -> None:
    """RFC 5545 has an edit stand on its own, but a terse one must not slip out of its room or its selection."""
    edit.details = edit.details._replace(
        **{field: getattr(master.details, field) for name, field in _DETAIL_OF.items() if name in edit.omitted}
    )
    if edit.omitted >= {"DTEND", "DURATION"} and edit.details.all_day == master.details.all_day:
        edit.length = master.length


def _note_if_stray(edit: VEvent, masters: list[Master]) -> None:
    if not edit.cancelled and len(masters) == 1 and not masters[0].has(_reference(masters[0], edit)):
        edit.mend("its RECURRENCE-ID names no occurrence of the series; it counts as an extra one")


def _later(edit: VEvent, edits: list[VEvent]) -> list[VEvent]:
    return [other for other in edits if _is_later(other, edit)]


def _is_later(edit: VEvent, than: VEvent) -> bool:
    return _id(edit).instant(than.zone) > _id(than).instant(than.zone)


def _edited_parts(masters: list[Master], edits: list[VEvent]) -> list[Part]:
    # Masters in one zone and of one kind read the edits alike, and a UID may have thousands.
    readers = {(master.zone, master.event.details.all_day): master for master in masters}
    references = {key: {_reference(master, edit) for edit in edits} for key, master in readers.items()}
    range_edits = [edit for edit in edits if edit.this_and_future]
    return [
        part
        for master in masters
        for part in master.parts(
            references[master.zone, master.event.details.all_day], _edit_ranges(master, range_edits)
        )
    ]


def _edit_ranges(master: Master, range_edits: list[VEvent]) -> list[EditRange]:
    edit_at = {master.wall_of(_reference(master, edit)): edit for edit in range_edits}
    borders = sorted(edit_at)
    event = master.event
    edit_ranges = [EditRange(None, borders[0] if borders else None, 0, event.length, event.details)]
    for first, end in zip(borders, [*borders[1:], None], strict=False):
        edit = edit_at[first]
        if not edit.cancelled and not edit.rules:
            moved_to = Stamp(edit.start, None if edit.details.all_day else edit.zone).wall_in(master.zone)
            begin = first - first % DAY if _reference(master, edit).whole_day else first
            edit_ranges.append(EditRange(begin, end, moved_to - first, edit.length, edit.details))
    return edit_ranges
