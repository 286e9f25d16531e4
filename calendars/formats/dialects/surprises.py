"""What a schedule does that its author may not expect."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from calendars.formats.dialects.schedule import Schedule
from calendars.model import Recurrence
from calendars.time import CYCLE_DAYS, DAY, HOUR, MEAN_YEAR, ClockChange, Wall, Zone, first_day_of
from calendars.words import time_words

NEVER = "it never runs: no date matches it"

# Zones are taken to keep the rules that they had from then on.
_RECENT = first_day_of(2026) * DAY


def never_runs(recurrences: Sequence[Recurrence]) -> bool:
    """Whether no date matches at all, past or to come."""
    sets = ((each.starts(), each.first or 0) for each in recurrences)
    return not any(next(starts.starts(low, low + CYCLE_DAYS * DAY), None) is not None for starts, low in sets)


def remarks_on(schedule: Schedule, recurrences: Sequence[Recurrence]) -> Iterator[tuple[str, bool]]:
    """Each warning, and whether it blocks the all-clear. `recurrences` are those of the schedule."""
    yield from ((surprise, False) for surprise in schedule.surprises)
    yield from ((doubt, True) for doubt in schedule.doubts)
    if never_runs(recurrences):
        if not schedule.doubts:
            yield NEVER, False
        return
    zone, clock = recurrences[0].zone, schedule.clock
    for change, walls in coming_changes(zone).items():
        is_skipped = change.after > change.before
        is_unsure = schedule.dialect == "aws" and not is_skipped
        is_noticed = clock.skipped == "dropped" if is_skipped else clock.repeated == "both" and clock.skipped != "cut"
        # What runs every hour is meant to follow the clock.
        if (
            is_noticed
            and (is_unsure or len(schedule.hours) < 24)
            and (run := _run_in(schedule, recurrences, change, walls))
        ):
            when = f"when the clocks go {'forward' if is_skipped else 'back'} in {zone.name}, its run at {run}"
            if is_unsure:
                yield f"{when} comes in one of the two passes of that hour, and AWS does not say which", True
            else:
                yield f"{when} {'is dropped' if is_skipped else 'comes twice'}", False


def _run_in(schedule: Schedule, recurrences: Sequence[Recurrence], change: ClockChange, ends: list[Wall]) -> str | None:
    hours = {time % DAY // HOUR for time in (*range(change.end - change.size, change.end, HOUR), change.end - 1)}
    if hours.isdisjoint(schedule.hours):
        return None
    sets = [each.starts() for each in recurrences]
    runs = (wall for end in ends for starts in sets for wall in starts.starts(end - change.size, end))
    return next((time_words(wall % DAY) for wall in runs), None)


@lru_cache(maxsize=64)
def coming_changes(zone: Zone) -> dict[ClockChange, list[Wall]]:
    """For each kind of change in 28 years, the wall times at which its skipped or repeated hours end."""
    changes: dict[ClockChange, list[Wall]] = {}
    for (_, wall, before), (_, _, after) in pairwise(zone.stretches(_RECENT, _RECENT + 28 * MEAN_YEAR)):
        changes.setdefault(ClockChange(wall % DAY, before, after), []).append(wall)
    return changes
