"""What is declared about places and people, in a form that can be handed to a worker."""

from dataclasses import dataclass, replace

from calendars import Calendar
from calendars.model import DeclaredPlace


@dataclass(frozen=True)
class Declared:
    """Whatever keeps a calendar, or an answer about one, must count this among its inputs."""

    places: tuple[DeclaredPlace, ...] = ()
    ignored_attendees: tuple[str, ...] = ()

    def applied_to(self, calendar: Calendar) -> Calendar:
        """The calendar, read with these declarations in every check."""
        return replace(calendar, places=self.places, ignored_attendees=self.ignored_attendees)
