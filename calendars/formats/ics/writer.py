"""Moves a series in its file. One that has begun is split, as calendar apps do for "this and following"."""

import re
from collections.abc import Iterator
from zlib import crc32

from calendars.formats.document import Document
from calendars.formats.ics.block import Block, like, stamp_text
from calendars.formats.ics.master import Master
from calendars.formats.ics.meeting_outcomes import IcsOrigin
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.ics.values import split_dates, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.model import Recurrence, Series
from calendars.time import DAY, END_OF_TIME, Instant, Wall


def can_write(series: Series, shift: int) -> bool:
    """Whether ICS can say that its coming occurrences are that much later."""
    origin = series.origin
    if not isinstance(origin, IcsOrigin) or not _is_plain(origin.events):
        return False
    # An edit with a title of its own is tied to its master only by the time that the move would change.
    if series.identity.uid_is_shared and any(event.details.summary != series.summary for event in origin.events):
        return False
    if shift % DAY and any(part.details.all_day for part in series.parts):
        return False
    return all(changed_parts(part, shift) is not None for part in series.parts if isinstance(part, Recurrence))


def _is_plain(events: list[VEvent]) -> bool:
    masters = [event for event in events if event.recurrence_id is None]
    return len(masters) <= 1 and all(
        event.calendar == events[0].calendar
        and not (event.is_busy_time or event.this_and_future or event.exrules or event.unreadable)
        and len(event.rules) <= (event.recurrence_id is None)
        and not any(is_doubt for _, is_doubt in event.remarks)
        and all(not length and stamp.wall_in(event.zone) >= event.start for stamp, length in event.rdates)
        for event in events
    )


def write_move(document: Document, series: Series, shift: int, location: str | None, since: Instant) -> None:
    """For a move that `can_write`."""
    origin = series.origin
    assert isinstance(origin, IcsOrigin), "it can be written"
    blocks = [(event, Block(document, origin.source.lines.number(event.index))) for event in origin.events]
    unchanged = [block.lines for _, block in blocks]
    master = next((_Master(*each, series, shift, since) for each in blocks if not each[0].recurrence_id), None)
    added = master.move(location) if master else None
    for event, block in blocks:
        if master and event.recurrence_id:
            master.take_along(event, block)
        if event.recurrence_id and not event.cancelled and event.instant >= since:
            _put_times(block, event, event.start + shift, master.start_line if master else None)
            _put_location(block, location)
    # With a higher SEQUENCE it would be taken for a new version of the other events that have its UID.
    may_renumber = not series.identity.uid_is_shared
    for (event, block), before in zip(blocks, unchanged, strict=True):
        # All of a series' components, so that none of them comes to overrule another.
        for each in filter(None, (block, added if not event.recurrence_id else None)):
            if may_renumber and (len(blocks) > 1 or each.lines != before):
                each.put("SEQUENCE", f"SEQUENCE:{event.sequence + 1}")
        extra = added.lines if added and not event.recurrence_id else []
        document.replace_lines(block.first_line, block.count, block.lines + extra)


class _Master:
    def __init__(self, event: VEvent, block: Block, series: Series, shift: int, since: Instant) -> None:
        self._event, self._block, self._shift, self._master = event, block, shift, Master(event)
        self.start_line = block.get("DTSTART") or ""
        self._border = event.zone.first_wall_from(since)
        self._rule = next((part._replace(skipped=()) for part in series.parts if isinstance(part, Recurrence)), None)
        self._dates = sorted(stamp.wall_in(event.zone) for stamp, _ in event.rdates)
        self._uid, self._is_split = series.uid, event.start < self._border
        # Events that share a UID may be split at the same time, and must not share the new one.
        self._title_mark = f"-{crc32(series.summary.encode()):08x}" if series.identity.uid_is_shared else ""

    def _starts(self, low: Wall, high: Wall) -> Iterator[Wall]:
        return self._rule.starts().starts(low, high) if self._rule else iter(())

    def move(self, location: str | None) -> Block | None:
        """Returns the new series, if it is split."""
        coming = [wall for wall in self._dates if wall >= self._border]
        by_rule = next(self._starts(self._border, END_OF_TIME), None)
        start = self._event.start if not self._is_split else by_rule or next(iter(coming), None)
        if start is None:
            return None
        new = self._block.copied() if self._is_split else self._block
        if self._is_split:
            self._uid += f"_R{stamp_text(start + self._shift)}{self._title_mark}"
            new.put("UID", f"UID:{_escaped(self._uid)}")
            if by_rule is not None:
                _put_rule(self._block, {"COUNT": "", "UNTIL": self._until(self._border - 1)})
            if coming:
                self._put_dates(self._block, "RDATE", self._dates[: -len(coming)], 0)
        _put_times(new, self._event, start + self._shift, None)
        _put_location(new, location)
        if by_rule is None:
            new.put("RRULE")
        else:
            _put_rule(new, self._rule_changes(start))
        self._put_dates(new, "RDATE", coming, self._shift)
        self._put_dates(new, "EXDATE", sorted(set(self._excluded())), self._shift)
        return new if self._is_split else None

    def take_along(self, edit: VEvent, block: Block) -> None:
        """An edit of a coming occurrence must name that where it now is."""
        assert edit.recurrence_id is not None, "it is an edit"
        wall = self._master.wall_of(self._master.reference(edit.recurrence_id))
        if wall >= self._border:
            block.put("RECURRENCE-ID", like(self.start_line, "RECURRENCE-ID", wall + self._shift))
            if self._is_split:
                block.put("UID", f"UID:{_escaped(self._uid)}")
            if edit.cancelled and block.get("DTSTART"):
                _put_times(block, edit, edit.start + self._shift, None)

    def _rule_changes(self, start: Wall) -> dict[str, str]:
        assert self._rule is not None, "it has a start by rule"
        rule, changes = self._rule, changed_parts(self._rule, self._shift) or {}
        if rule.last is not None and self._shift:
            changes["UNTIL"] = self._until(rule.last + self._shift)
        if rule.rule.occurrences and self._is_split:
            ranges = (each for own in rule.starts().progressions for each in own.start_ranges(rule.start + 1, start))
            changes["COUNT"] = str(rule.rule.occurrences - 1 - sum(map(len, ranges)))
        return changes

    def _until(self, wall: Wall) -> str:
        """RFC 5545 has it in UTC, unless DTSTART is a date or floating."""
        head, value = split_dates(self.start_line)
        if self._event.details.all_day or ("TZID" not in head.upper() and re.fullmatch(r"[0-9]{8}T[0-9]{6}", value)):
            return stamp_text(min(wall, END_OF_TIME - 1), is_date=self._event.details.all_day)
        return stamp_text(min(self._event.zone.instant(wall), END_OF_TIME - 1)) + "Z"

    def _excluded(self) -> Iterator[Wall]:
        for reference in self._master.excluded:
            walls = [self._master.wall_of(reference)]
            if reference.whole_day:
                on_day = (wall for wall in self._dates if wall // DAY == reference.value)
                walls += [*self._starts(reference.value * DAY, (reference.value + 1) * DAY), *on_day]
            yield from (wall for wall in walls if wall >= self._border)

    def _put_dates(self, block: Block, name: str, walls: list[Wall], shift: int) -> None:
        block.put(name, *(like(self.start_line, name, wall + shift) for wall in walls))


def _put_times(block: Block, event: VEvent, start: Wall, fallback: str | None) -> None:
    model = block.get("DTSTART") or fallback or block.get("RECURRENCE-ID") or ""
    block.put("DTSTART", like(model, "DTSTART", start))
    if event.details.all_day and block.get("DTEND"):
        block.put("DTEND", like(model, "DTEND", start + event.length.nominal))
    elif block.get("DTEND"):
        end = event.length.end(start, event.zone)
        is_sayable = event.zone.instant(event.zone.wall(end)) == end
        block.put("DTEND", like(model, "DTEND", event.zone.wall(end)) if is_sayable else f"DTEND:{stamp_text(end)}Z")


def _put_rule(block: Block, changes: dict[str, str]) -> None:
    """An empty value takes its part out."""
    if changes:
        written = (part.partition("=") for part in value_of(block.get("RRULE")).split(";"))
        parts = {name.strip().upper(): value for name, _, value in written} | changes
        block.put("RRULE", "RRULE:" + ";".join(f"{name}={value}" for name, value in parts.items() if value))


def _put_location(block: Block, location: str | None) -> None:
    if location is not None:
        block.put("LOCATION", f"LOCATION:{_escaped(location)}")


def _escaped(text: str) -> str:
    return re.sub(r"[\\;,]", r"\\\g<0>", text).replace("\n", "\\n")
