"""Parts the RRULE, RDATE and EXDATE of a master into what is past and what is coming, and shifts what is coming."""

import re
from collections.abc import Callable, Iterable, Iterator

from calendars.formats.ics.master import Master
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.ics.values import Stamp, date_items, split_dates, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import like, stamp_text, utc_text
from calendars.formats.ics.writing.times import put_start
from calendars.model import Recurrence, Series
from calendars.time import DAY, END_OF_TIME, Instant, Wall


class Parting:
    """A master, seen from the instant at which a plan begins.

    `next_start` is the DTSTART of its coming part, if it has one. It `is_split` if it also has a past.
    """

    def __init__(self, event: VEvent, series: Series, since: Instant) -> None:
        self.event = event
        self._master = Master(event)
        self._border = event.zone.first_wall_from(since)
        # Its owner may have declined the master, and accepted only some edits.
        parts = [*series.parts, *series.unedited]
        rules = (part._replace(skipped=()) for part in parts if isinstance(part, Recurrence))
        self._rule = next(rules, None)
        self._dates = sorted(self._wall_of_date(stamp) for stamp, _ in event.rdates)
        self._next_by_rule = next(self._starts(self._border, END_OF_TIME), None)
        next_date = next((wall for wall in self._dates if wall >= self._border), None)
        has_begun = event.start < self._border
        self.next_start = (self._next_by_rule or next_date) if has_begun else event.start
        self.is_split = has_begun and self.next_start is not None

    def coming_occurrence_of(self, edit: VEvent) -> Wall | None:
        """The start that an edit replaces, unless that is past."""
        assert edit.recurrence_id is not None, "it is an edit"
        wall = self._master.wall_of(self._master.reference(edit.recurrence_id))
        return wall if wall >= self._border else None

    def keep_past(self, block: Block) -> None:
        """Ends the master before its coming part."""
        if self._next_by_rule is not None:
            _change_rule(block, {"COUNT": "", "UNTIL": self._until(block, self._border - 1)})
        stamps = iter([stamp for stamp, _ in self.event.rdates])
        block.edit("RDATE", lambda line: _only(line, stamps, lambda stamp: not self._added_by(stamp)))

    def keep_coming(self, block: Block, shift: int) -> None:
        """Makes the master its coming part, that much later."""
        assert self.next_start is not None, "it has a coming part"
        if not shift and not self.is_split:
            return
        put_start(block, self.event, self.next_start + shift)
        if self._next_by_rule is None:
            block.remove("RRULE")
        else:
            _change_rule(block, self._rule_changes(block, self.next_start, shift))
        added = [stamp for stamp, _ in self.event.rdates]
        block.edit("RDATE", _coming_dates(block, added, self._added_by, shift))
        excluded = self.event.exdates
        needs_shift = not all(self._strikes_the_same(stamp, shift) for stamp in excluded)
        block.edit("EXDATE", _coming_dates(block, excluded, self._excluded_by, shift if needs_shift else 0))

    def _starts(self, low: Wall, high: Wall) -> Iterator[Wall]:
        return self._rule.starts().starts(low, high) if self._rule else iter(())

    def _wall_of_date(self, stamp: Stamp) -> Wall:
        """An RDATE without a time of day has that of DTSTART."""
        if stamp.is_date or self.event.details.all_day:
            return self._master.wall_of(self._master.reference(stamp))
        return stamp.wall_in(self.event.zone)

    def _added_by(self, stamp: Stamp) -> list[Wall]:
        """The coming start that an RDATE gives, if any."""
        wall = self._wall_of_date(stamp)
        return [wall] if wall >= self._border else []

    def _excluded_by(self, stamp: Stamp) -> list[Wall]:
        """The coming starts that an EXDATE strikes. A date strikes all of its day."""
        reference = self._master.reference(stamp)
        walls = {self._master.wall_of(reference)}
        if reference.whole_day:
            walls |= self._starts_in_day_from(reference.value * DAY)
        return sorted(wall for wall in walls if wall >= self._border)

    def _strikes_the_same(self, stamp: Stamp, shift: int) -> bool:
        """Whether an EXDATE is a whole day that the shift takes no start into, and none out of."""
        if not stamp.is_date or abs(shift) >= DAY:
            return False
        return self._starts_in_day_from(stamp.wall) == self._starts_in_day_from(stamp.wall - shift)

    def _starts_in_day_from(self, begin: Wall) -> set[Wall]:
        listed = [wall for wall in (self.event.start, *self._dates) if begin <= wall < begin + DAY]
        return {*listed, *self._starts(begin, begin + DAY)}

    def _rule_changes(self, block: Block, start: Wall, shift: int) -> dict[str, str]:
        recurrence = self._rule
        assert recurrence is not None, "it has a start by rule"
        changes = changed_parts(recurrence, shift) or {}
        if recurrence.last is not None and shift:
            changes["UNTIL"] = self._until(block, recurrence.last + shift)
        if recurrence.rule.occurrences and self.is_split:
            changes["COUNT"] = str(recurrence.rule.occurrences - _count_before(recurrence, start))
        return changes

    def _until(self, block: Block, wall: Wall) -> str:
        """RFC 5545 has it in UTC, unless DTSTART is a date or floating."""
        head, value = split_dates(block.get("DTSTART") or "")
        all_day = self.event.details.all_day
        is_floating = "TZID" not in head.upper() and re.fullmatch(r"[0-9]{8}T[0-9]{6}", value)
        if all_day or is_floating:
            return stamp_text(min(wall, END_OF_TIME - 1), is_date=all_day)
        return utc_text(min(self.event.zone.instant(wall), END_OF_TIME - 1))


def _count_before(recurrence: Recurrence, end: Wall) -> int:
    """DTSTART is the first of COUNT, even if it is not on the rule."""
    count = 1
    for progression in recurrence.starts().progressions:
        count += sum(map(len, progression.start_ranges(recurrence.start + 1, end)))
    return count


def _change_rule(block: Block, changes: dict[str, str]) -> None:
    """An empty value takes its part out."""
    written = (part.partition("=") for part in value_of(block.get("RRULE")).split(";"))
    old = {name.strip().upper(): value for name, _, value in written}
    new = old | changes
    if new != old:
        block.put("RRULE", "RRULE:" + ";".join(f"{name}={value}" for name, value in new.items() if value))


def _coming_dates(
    block: Block, all_stamps: Iterable[Stamp], coming_walls: Callable[[Stamp], list[Wall]], shift: int
) -> Callable[[str], str | None]:
    """What becomes of each RDATE or EXDATE line in turn. `all_stamps` were read from those lines, in that order."""
    stamps = iter(all_stamps)
    start_line = block.get("DTSTART") or ""

    def changed(line: str) -> str | None:
        if not shift:
            return _only(line, stamps, lambda stamp: bool(coming_walls(stamp)))
        head, value = split_dates(line)
        walls = [wall + shift for _ in date_items(value) for wall in coming_walls(next(stamps))]
        return like(start_line, head.partition(";")[0].strip().upper(), *walls) if walls else None

    return changed


def _only(line: str, stamps: Iterator[Stamp], stays: Callable[[Stamp], bool]) -> str | None:
    """The line with those of its dates that stay. It takes one of `stamps` for each of its dates."""
    head, value = split_dates(line)
    items = date_items(value)
    staying = [item for item in items if stays(next(stamps))]
    if staying == items:
        return line
    return f"{head}:{','.join(staying)}" if staying else None
