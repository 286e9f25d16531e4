"""Reads LOCATIONs as places. What a comma means depends on the other LOCATIONs, so they are read together.

Lab 1, Lab 2, Annex     two places, since two parts are alike: `Lab 1, Annex` and `Lab 2, Annex`
Elm, Oak                two places if `Elm` and `Oak` each stand alone elsewhere, and otherwise one
Annex, Room 4           one place, which meets `Room 4, Annex` and `Annex`, but not `Room 5, Annex`
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

from calendars.model.places.declared import Declarations
from calendars.model.places.spelling import (
    Site,
    key_of,
    names_in,
    pieces_of,
    place_key,
    without_labels,
    without_numbers,
)
from calendars.model.series import Calendar, DeclaredPlace

# The parts of one piece of a LOCATION, as they are spelt, by their keys.
_Parts: TypeAlias = dict[str, str]


@dataclass(frozen=True, slots=True)
class Place:
    """A room, a building or an address. Its `key` is the same for all its spellings."""

    key: str
    name: str = field(compare=False)
    # That of its name, and those of its aliases that have commas.
    own_sites: tuple[Site, ...] = field(compare=False, repr=False)
    # What a booking of it takes: its own sites, and those of its declared parts.
    sites: tuple[Site, ...] = field(compare=False, repr=False)
    declared: DeclaredPlace | None = field(default=None, compare=False, repr=False)

    @property
    def seats(self) -> int | None:
        """How many it seats, if that was declared."""
        return self.declared.seats if self.declared else None

    @property
    def is_offered(self) -> bool:
        """Whether a plan may move a booking into it."""
        return self.declared is None or self.declared.offer

    def meets(self, other: "Place") -> bool:
        """Whether the two cannot be booked at once, because one has all the parts of the other."""
        return any(own <= theirs or theirs <= own for own in self.sites for theirs in other.sites)

    def lies_in(self, other: "Place") -> bool:
        """Whether a booking of the other takes all of this one. A place lies in itself."""
        return self == other or any(theirs <= own for own in self.own_sites for theirs in other.sites)

    @property
    def may_be_a_list(self) -> bool:
        """Whether it has several parts and is not declared, like `Elm, Oak`: two rooms, or one in a building."""
        return self.declared is None and len(self.own_sites[0]) > 1


class Places:
    """The places that some LOCATIONs and declarations name. Raises `PlaceError` for declarations that conflict."""

    def __init__(self, locations: Iterable[str], declared: Sequence[DeclaredPlace] = ()) -> None:
        self._declared = Declarations(declared)
        pieces = {location: self._pieces(location) for location in dict.fromkeys(locations)}
        real = [place for place in self._declared.places if not place.ignore]
        written = [frozenset(parts) for own in pieces.values() for parts in own]
        named = [site for place in real for site in self._declared.sites_of(place)]
        self._stand_alone = {key for site in written + named if len(site) == 1 for key in site}
        self._known = {place.key: place for place in map(self._declared_place, real)}
        self._readings: dict[str, tuple[Place, ...]] = {}
        self._locations: defaultdict[Place, list[str]] = defaultdict(list)
        for location, own in pieces.items():
            self._readings[location] = self._places_in(own)
            for place in self._readings[location]:
                self._known.setdefault(place.key, place)
                self._locations[place].append(location)

    @staticmethod
    def of(calendars: Iterable[Calendar]) -> "Places":
        """Those of all events in the calendars, past and free ones too, and those that the calendars declare."""
        calendars = list(calendars)
        locations = dict.fromkeys(location for calendar in calendars for location in _locations_in(calendar))
        declared = dict.fromkeys(place for calendar in calendars for place in calendar.places)
        return _places_of(tuple(locations), tuple(declared))

    @property
    def all(self) -> list[Place]:
        """Every place that is declared or booked, the declared ones first. One that is ignored is no place."""
        return list(self._known.values())

    def locations_of(self, place: Place) -> list[str]:
        """The LOCATIONs that name it, whole and as they are written."""
        return self._locations.get(place, [])

    def read(self, location: str) -> tuple[Place, ...]:
        """The places that a LOCATION names. It need not be one of those given, and then changes no other reading."""
        known = self._readings.get(location)
        return self._places_in(self._pieces(location)) if known is None else known

    def ignores(self, name: str) -> bool:
        """Whether that name is declared to be no place."""
        declared = self._declared.named(name)
        return declared is not None and declared.ignore

    def _pieces(self, location: str) -> list[_Parts]:
        """What stands between its semicolons, less all that is no place."""
        texts = [location] if self._declared.named(location) else pieces_of(location)
        pieces = [self._parts(text) for text in texts]
        return [parts for parts in pieces if parts and not self._is_ignored(parts)]

    def _parts(self, text: str) -> _Parts:
        names = names_in(text)
        if not self._declared.named(text):
            names = [name if self._declared.named(name) else without_labels(name) for name in names]
        return {self._declared.part_key(name): name for name in names if name}

    def _is_ignored(self, parts: _Parts) -> bool:
        declared = self._declared.at(frozenset(parts))
        return declared is not None and declared.ignore

    def _places_in(self, pieces: list[_Parts]) -> tuple[Place, ...]:
        rooms = [room for parts in pieces for room in self._rooms_in(parts)]
        return tuple(dict.fromkeys(self._place(room) for room in rooms if not self._is_ignored(room)))

    def _rooms_in(self, parts: _Parts) -> list[_Parts]:
        """The piece itself or, if some of its parts are a list, each of those with the other parts."""
        if len(parts) == 1 or self._declared.at(frozenset(parts)):
            return [parts]
        wholes = self._declared_wholes(parts)
        if wholes:
            return self._rooms_in({key: name for key, name in parts.items() if key not in wholes})
        listed = _alike(parts) or parts.keys() & self._stand_alone
        if len(listed) < 2:
            return [parts]
        rooms = []
        for chosen in (key for key in parts if key in listed):
            rooms += self._rooms_in({key: name for key, name in parts.items() if key == chosen or key not in listed})
        return rooms

    def _declared_wholes(self, parts: _Parts) -> set[str]:
        """The parts that only say where another lies, such as the hall in `Stage End, Main Hall`."""
        declared = {}
        for key in parts:
            place = self._declared.at(frozenset([key]))
            if place:
                declared[key] = place
        present = set(declared.values())
        return {key for key, place in declared.items() if not present.isdisjoint(self._declared.inside(place))}

    def _place(self, parts: _Parts) -> Place:
        site = frozenset(parts)
        declared = self._declared.at(site)
        if declared:
            return self._known[place_key(declared.name)]
        # `Main Hall, Annex` also takes `Stage End, Annex`.
        sites = [site]
        for key in parts:
            part = self._declared.at(frozenset([key]))
            if part:
                sites += [(site - {key}) | inner for inner in self._sites_taken(part)]
        place = Place(key_of(site), ", ".join(parts.values()), (site,), tuple(dict.fromkeys(sites)))
        return self._known.get(place.key, place)

    def _declared_place(self, declared: DeclaredPlace) -> Place:
        own_sites = tuple(self._declared.sites_of(declared))
        return Place(place_key(declared.name), declared.name, own_sites, self._sites_taken(declared), declared)

    def _sites_taken(self, declared: DeclaredPlace) -> tuple[Site, ...]:
        taken = [declared, *(inner for inner in self._declared.inside(declared) if not inner.ignore)]
        return tuple(dict.fromkeys(site for place in taken for site in self._declared.sites_of(place)))


@lru_cache(maxsize=8)
def _places_of(locations: tuple[str, ...], declared: tuple[DeclaredPlace, ...]) -> Places:
    """The steps of one check, and the many checks of one plan, all read the same LOCATIONs."""
    return Places(locations, declared)


def _locations_in(calendar: Calendar) -> list[str]:
    own = (part.details.location for series in calendar.series for part in series.parts)
    return list(dict.fromkeys([*calendar.context_locations, *own]))


def keeping_context(calendar: Calendar) -> Calendar:
    """The same calendar, whose LOCATIONs are read as they are now even after series are moved or taken out."""
    return replace(calendar, context_locations=tuple(_locations_in(calendar)))


def _alike(parts: _Parts) -> set[str]:
    """The keys of the parts that differ from another only in their numbers."""
    patterns = {key: without_numbers(name) for key, name in parts.items()}
    counts = Counter(patterns.values())
    return {key for key, pattern in patterns.items() if counts[pattern] > 1}
