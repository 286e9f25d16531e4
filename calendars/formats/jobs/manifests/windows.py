"""Windows that are open whenever the wall clock shows one of their times."""

from collections.abc import Iterable

from calendars.formats.dialects.schedule import Schedule
from calendars.formats.jobs.job import Written
from calendars.model import ClockPolicy
from calendars.time import END_OF_TIME, HOUR, MINUTE, Length
from calendars.time.shapes import shape_of, spans_in


def windows_on(days: Schedule, spans: Iterable[tuple[int, int]], line: int) -> list[Written]:
    """`spans` are (start, end) in seconds from the midnight of each day. Those that touch are joined."""
    blank = days._replace(dialect="window", clock=ClockPolicy("cut", "both"))
    return [
        Written(blank._replace(hours=(start // HOUR,), minutes=(start % HOUR // MINUTE,)), line, 0, Length(end - start))
        for start, end in spans_in(shape_of(spans, END_OF_TIME))
    ]
