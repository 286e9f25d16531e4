"""When a rule is next checked."""

from calendars.formats import parse_schedule
from calendars.model import Details, Series
from calendars.sequences import occurrence_starts
from calendars.time import END_OF_TIME, Length, instant_of, seconds_of, utc_of, zone_named
from service.config.rule import is_cron
from service.times import from_unix, parse_duration, unix_of


def next_run(schedule: str, after: int, tz: str) -> int:
    """The next time after `after`, the last run. However late that was, missed runs are made up only once.

    A cron line is read as in a schedule, and not by APScheduler, whose trigger skips or doubles runs when
    the clocks change.
    """
    if not is_cron(schedule):
        return after + seconds_of(parse_duration(schedule))
    recurrences = parse_schedule(schedule).recurrences(zone_named(tz), Length(), Details())
    unnamed_series = Series("", "", "", tuple(recurrences))
    earliest = instant_of(from_unix(after)) + 1
    starts = (start for start, _ in occurrence_starts(unnamed_series, earliest, END_OF_TIME))
    return unix_of(utc_of(next(starts, END_OF_TIME)))
