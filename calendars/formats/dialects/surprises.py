"""What a schedule does that its author may not expect."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from calendars.formats.dialects.schedule import Schedule
from calendars.formats.outcomes import Remark
from calendars.model import Recurrence
from calendars.time import CYCLE_DAYS, DAY, HOUR, MEAN_YEAR, ClockChange, Wall, Zone, first_day_of
from calendars.words import time_words

NEVER_RUNS = Remark("it never runs: no date matches it")

# Zones are taken to keep the rules that they had from then on.
_RECENT = first_day_of(2026) * DAY


def never_runs(recurrences: Sequence[Recurrence]) -> bool:
    """Whether no date matches at all, past or to come."""
    for recurrence in recurrences:
        first = recurrence.first or 0
        starts_in_one_cycle = recurrence.starts().starts(first, first + CYCLE_DAYS * DAY)
        if next(starts_in_one_cycle, None) is not None:
            return False
    return True


def remarks_on(schedule: Schedule, recurrences: Sequence[Recurrence]) -> Iterator[Remark]:
    """The warnings about a schedule. `recurrences` are those that it gives."""
    yield from map(Remark, schedule.surprises)
    yield from map(Remark.doubt, schedule.doubts)
    if never_runs(recurrences):
        if not schedule.doubts:
            yield NEVER_RUNS
        return
    zone = recurrences[0].zone
    for change, ends in coming_changes(zone).items():
        if not _is_worth_telling(schedule, change):
            continue
        run = _first_run_in(schedule, recurrences, change, ends)
        if run is not None:
            yield _remark_on_run(schedule, change, zone, run)


def _is_worth_telling(schedule: Schedule, change: ClockChange) -> bool:
    """Whether a run in the hour that the change skips or repeats would not happen exactly once."""
    # What runs every hour is meant to follow the clock.
    is_hourly = len(schedule.hours) == 24
    if change.after > change.before:
        return schedule.clock.skipped == "dropped" and not is_hourly
    runs_twice = schedule.clock.repeated == "both" and schedule.clock.skipped != "cut"
    return runs_twice and (schedule.dialect == "aws" or not is_hourly)


def _remark_on_run(schedule: Schedule, change: ClockChange, zone: Zone, run: Wall) -> Remark:
    time = time_words(run % DAY)
    if change.after > change.before:
        return Remark(f"when the clocks go forward in {zone.name}, its run at {time} is dropped")
    opening = f"when the clocks go back in {zone.name}, its run at {time}"
    if schedule.dialect == "aws":
        return Remark.doubt(f"{opening} comes in one of the two passes of that hour, and AWS does not say which")
    return Remark(f"{opening} comes twice")


def _first_run_in(
    schedule: Schedule, recurrences: Sequence[Recurrence], change: ClockChange, ends: list[Wall]
) -> Wall | None:
    """A start in the time that such a change skips or repeats. `ends` say when that time ends, year by year."""
    touched_times = [*range(change.end - change.size, change.end, HOUR), change.end - 1]
    touched_hours = {time % DAY // HOUR for time in touched_times}
    if touched_hours.isdisjoint(schedule.hours):
        return None
    recurrence_sets = [recurrence.starts() for recurrence in recurrences]
    for end in ends:
        for recurrence_set in recurrence_sets:
            run = next(recurrence_set.starts(end - change.size, end), None)
            if run is not None:
                return run
    return None


@lru_cache(maxsize=64)
def coming_changes(zone: Zone) -> dict[ClockChange, list[Wall]]:
    """For each kind of change in 28 years, the wall times at which its skipped or repeated hours end."""
    changes: dict[ClockChange, list[Wall]] = {}
    for (_, wall, before), (_, _, after) in pairwise(zone.stretches(_RECENT, _RECENT + 28 * MEAN_YEAR)):
        changes.setdefault(ClockChange(wall % DAY, before, after), []).append(wall)
    return changes
