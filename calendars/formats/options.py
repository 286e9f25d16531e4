"""What the user says about a calendar, beside its files."""

from collections.abc import Mapping
from datetime import timedelta
from typing import NamedTuple

from calendars.time import Zone


class ReadOptions(NamedTuple):
    """As the arguments of `read_calendar`."""

    name: str
    chosen_zone: Zone | None
    default_zone: Zone
    duration: timedelta | None
    durations: Mapping[str, timedelta]
    application: str | None

    @property
    def zone(self) -> Zone:
        return self.chosen_zone or self.default_zone
