"""What the user says about a calendar, beside its files."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias

from calendars.time import Zone
from calendars.words import matches_pattern

CronDialect: TypeAlias = Literal["debian", "cronie"]


class ReadOptions(NamedTuple):
    """As the arguments of `read_calendar`."""

    name: str
    chosen_zone: Zone | None
    default_zone: Zone
    duration: timedelta | None = None
    durations: Mapping[str, timedelta] = MappingProxyType({})
    application: str | None = None
    dialect: CronDialect | None = None
    ignore: Sequence[str] = ()

    @property
    def zone(self) -> Zone:
        """The zone of times that have none, unless their file names one."""
        return self.chosen_zone or self.default_zone

    def ignores(self, name: str) -> bool:
        """Whether the user has set aside the file or document of that name."""
        return bool(name) and any(matches_pattern(pattern, name) for pattern in self.ignore)
