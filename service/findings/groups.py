"""Tells which rooms, people and jobs a name means, such as the `shared` of a feed's address."""

import re

from calendars.model import Place, Places
from calendars.words import comparable


def same_room(places: Places, first: str, second: str) -> bool:
    """Whether the two names take some of the same space, whatever their spellings and aliases."""
    return any(own.meets(other) for own in places.read(first) for other in places.read(second))


class GroupName:
    """A person or a job has one name. A room also has its spellings and aliases, and the places that it meets.

    So an address for `Room 4` goes on working once that is read as `Room 4, Annex`, or merged into `Blue Room`.
    """

    def __init__(self, name: str, places: Places) -> None:
        self._name = _plain(name)
        self._places = places
        self._known = set(places.all)
        self._rooms = _rooms_called(name, places)

    def means(self, group: str) -> bool:
        """Whether a finding about that room, person or job belongs under this name."""
        return _plain(group) == self._name or self.is_at(group)

    def is_at(self, location: str) -> bool:
        """Whether it names a room that a booking at that LOCATION takes, in whole or in part."""
        rooms = self._known.intersection(self._places.read(location))
        return any(room.meets(own) for room in rooms for own in self._rooms)


def _rooms_called(name: str, places: Places) -> list[Place]:
    rooms = list(places.read(name))
    if any(room.meets(known) for room in rooms for known in places.all):
        return rooms
    # Addresses are in use that have `Birch East` for `Birch (East) - Teams`.
    words = _words(name)
    return [place for place in places.all if any(_words(known) == words for known in _names_of(place))]


def _names_of(place: Place) -> list[str]:
    return [place.name, *(place.declared.aliases if place.declared else ())]


def _words(name: str) -> list[str]:
    """The words of a name, without brackets and the marks that separate its parts."""
    return re.sub(r"[()\[\]]|:\s|\s[-/|+&]\s", " ", name).casefold().split()


def _plain(name: str) -> str:
    return comparable(name).removeprefix("mailto:")
