"""Times, lengths, counts and lists as people write them, the same in every locale."""

from calendars.words.phrases import (
    comparable,
    list_words,
    matches_pattern,
    matches_pieces,
    nearest_words,
    plural,
    times_words,
)
from calendars.words.times import (
    MONTH_NAMES,
    WEEKDAY_NAMES,
    cycle_words,
    day_words,
    distance_words,
    duration_words,
    moment_words,
    period_words,
    reach_words,
    shift_words,
    span_words,
    time_words,
    wall_span_words,
    wall_words,
)

__all__ = [
    "MONTH_NAMES", "WEEKDAY_NAMES", "comparable", "cycle_words", "day_words", "distance_words", "duration_words",
    "list_words", "matches_pattern", "matches_pieces", "moment_words", "nearest_words", "period_words", "plural",
    "reach_words", "shift_words", "span_words", "time_words", "times_words", "wall_span_words", "wall_words",
]  # fmt: skip
