"""The one place where clock changes are worked into a recurrence, whichever scheduler it is for."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from calendars.model import ClockPolicy, Recurrence
from calendars.recurrence import Progression, ShiftedDays, daily
from calendars.sequences.zone_days import change_days, offset_days
from calendars.time import DAY, Day, Zone

# Starts on the wall clock, how far they are ahead of UTC, their exact length, and the days on which that is so.
Reading: TypeAlias = tuple[Progression, int, int, tuple[ShiftedDays, ...]]

_ICALENDAR = ClockPolicy()


class Clock:
    """What a zone does from some day on."""

    def __init__(self, zone: Zone, since: Day) -> None:
        self._zone = zone
        self._offsets = sorted(zone.offsets_from(since * DAY))
        self._changes = sorted(zone.changes_from(since * DAY))
        self._offset_days = lru_cache(maxsize=4096)(self._find_offset_days)

    def readings(self, progression: Progression, recurrence: Recurrence) -> list[Reading]:
        """Each way that the clock can stand at those starts and at their ends. No start is in two."""
        wall, nominal = recurrence.length.wall, recurrence.length.nominal
        if not self._changes:
            return [(progression, self._offsets[0], nominal, ())]
        if recurrence.clock.skipped == "cut":
            starts_of_day = (daily(start, progression.day_sets) for start in progression.starts_on(0))
            return [each for piece in starts_of_day for each in self._window(piece, recurrence)]
        starts = [each for piece in self._pieces(progression, recurrence) for each in self._starts(piece, recurrence)]
        if not wall:
            return [(piece, offset, nominal, days) for piece, offset, days in starts]
        return [
            (piece, offset, nominal + offset - end_offset, (*days, end_days))
            for piece, offset, days in starts
            for end_offset, end_days in self._offset_days(piece.opens + recurrence.shift + wall)
        ]

    def _window(self, piece: Progression, recurrence: Recurrence) -> Iterator[Reading]:
        """On a day when a change touches it, it has a part before that change and a part after."""
        time, length = piece.opens + recurrence.shift, recurrence.length.nominal
        untouched = []
        for change in self._changes:
            for end in range(time + 1 + (change.end - time - 1) % DAY, time + length + change.size, DAY):
                on, off = ((change_days(self._zone, change, happens), end // DAY) for happens in (True, False))
                untouched.append(off)
                instant = end - max(change.before, change.after)
                early_end, late_start = min(time + length, instant + change.before), max(time, instant + change.after)
                early, late = max(early_end - time, 0), max(time + length - late_start, 0)
                if early and late and late_start - change.after == early_end - change.before:
                    early, late = early + late, 0
                if early:
                    yield piece, change.before, early, (on,)
                if late:
                    yield piece, change.after - late_start + time, late, (on,)
        for offset, days in self._offset_days(time):
            yield piece, offset, length, (days, *untouched)

    def _pieces(self, progression: Progression, recurrence: Recurrence) -> list[Progression]:
        """Cuts the daily window so that on any day the clock stands alike for all starts of a piece, and all ends."""
        if progression.once_a_day:
            return [progression]
        times = {change.end - later for change in self._changes for later in (0, recurrence.length.wall)}
        if recurrence.clock != _ICALENDAR:
            times |= {change.end - change.size for change in self._changes}
        origin, step, opens, closes = progression.origin, progression.step, progression.opens, progression.closes
        cuts = sorted(cut for time in times if opens < (cut := (time - recurrence.shift) % DAY) < closes)
        windows = list(pairwise(dict.fromkeys([opens, *cuts, closes])))
        if DAY % step == 0:
            rows = (range(low + (origin - low) % step, high, step) for low, high in windows)
            windows = [(row[0], row[-1] + 1) for row in rows if row]
        return [Progression(origin, step, low, high, progression.day_sets) for low, high in windows]

    def _starts(
        self, piece: Progression, recurrence: Recurrence
    ) -> list[tuple[Progression, int, tuple[ShiftedDays, ...]]]:
        time, (skipped, repeated) = piece.opens + recurrence.shift, recurrence.clock
        if recurrence.clock == _ICALENDAR:
            return [(piece, offset, (days,)) for offset, days in self._offset_days(time)]
        # iCalendar reads such a start with the earlier offset. Others give that reading up, or add one, or both.
        not_on: defaultdict[int, list[ShiftedDays]] = defaultdict(list)
        added = []
        for change in self._changes:
            end = time + 1 + (change.end - time - 1) % DAY
            if end - time > change.size:
                continue
            on, off = ((change_days(self._zone, change, happens), end // DAY) for happens in (True, False))
            is_skipped = change.after > change.before
            if skipped != "moved" if is_skipped else repeated == "second":
                not_on[change.before].append(off)
            if not is_skipped and repeated != "first":
                added.append((piece, change.after, (on,)))
            if is_skipped and skipped == "at_end":
                for start in piece.starts_on(0):
                    added.append((daily(start, piece.day_sets), change.after - end + start + recurrence.shift, (on,)))
        return [*((piece, offset, (days, *not_on[offset])) for offset, days in self._offset_days(time)), *added]

    def _find_offset_days(self, time: int) -> list[tuple[int, ShiftedDays]]:
        # All times between two changes have the same days, so the earlier change stands for them.
        lead, like = max(divmod(time - (time - change.end) % DAY, DAY) for change in self._changes)
        return [(offset, (offset_days(self._zone, like, offset), lead)) for offset in self._offsets]


clock_from = lru_cache(maxsize=1024)(Clock)
