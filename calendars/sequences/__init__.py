"""Eventuality sequences and their gcd partition, and series as such sequences."""

from calendars.sequences.day_classes import cut_at_midnights, daily_starts, split_days
from calendars.sequences.difference import first_difference
from calendars.sequences.eventuality import EventualitySequence, Phase, Solution, solve
from calendars.sequences.from_series import sequences_of
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.sequences.occurrences import Occurrence, expand, occurrence_starts
from calendars.sequences.partition import (
    BareSequence,
    coincidences_per_cycle,
    days_apart,
    first_start_inside,
    places_in_cell,
    starts_inside,
)
from calendars.sequences.wall_clock import bare_sequences, period_of
from calendars.sequences.zone_days import change_days, with_zone_days_joined

__all__ = [
    "BareSequence", "EventualitySequence", "Occurrence", "OccurrenceSequence", "Phase", "Solution", "bare_sequences",
    "change_days", "coincidences_per_cycle", "cut_at_midnights", "daily_starts", "days_apart", "expand",
    "first_difference", "first_start_inside", "occurrence_starts", "period_of", "places_in_cell", "sequences_of",
    "solve", "split_days", "starts_inside", "with_zone_days_joined",
]  # fmt: skip
