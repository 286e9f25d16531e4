"""Instants, wall times, durations and zones."""

from calendars.time.clock import (
    CYCLE_DAYS,
    CYCLE_YEARS,
    DAY,
    END_OF_TIME,
    HOUR,
    MEAN_YEAR,
    MINUTE,
    WEEK,
    Day,
    Instant,
    Wall,
    ceil_div,
    date_of,
    day_of,
    first_day_of,
    instant_of,
    seconds_of,
    utc_of,
    wall_of,
)
from calendars.time.distance import standard_distance, usual_distances
from calendars.time.durations import Length, minutes_or_months, parse_length
from calendars.time.iana import find_zone, zone_named, zone_names
from calendars.time.shapes import Shape, shape_of, spans_in
from calendars.time.spans import Scope, Span, scope_of, span_in
from calendars.time.zone import UTC_ZONE, ClockChange, Zone, fixed_zone

__all__ = [
    "CYCLE_DAYS", "CYCLE_YEARS", "DAY", "END_OF_TIME", "HOUR", "MEAN_YEAR", "MINUTE", "UTC_ZONE", "WEEK", "ClockChange",
    "Day", "Instant", "Length", "Scope", "Shape", "Span", "Wall", "Zone", "ceil_div", "date_of", "day_of", "find_zone",
    "first_day_of", "fixed_zone", "instant_of", "minutes_or_months", "parse_length", "scope_of", "seconds_of",
    "shape_of", "span_in", "spans_in", "standard_distance", "usual_distances", "utc_of", "wall_of", "zone_named",
    "zone_names",
]  # fmt: skip
