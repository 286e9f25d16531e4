"""The places that a user declares: their other names, and which lie inside which."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from calendars.errors import InvalidValueError
from calendars.model.places.spelling import Site, name_key, site_of
from calendars.model.series import Calendar, DeclaredPlace


class PlaceError(InvalidValueError):
    """Declarations that contradict each other. The fault is in the `field` of the place called `name`."""

    def __init__(self, message: str, name: str = "", field: str | None = None) -> None:
        super().__init__(message)
        self.name = name
        self.field = field


def check_declared(declared: Sequence[DeclaredPlace]) -> None:
    """Raises `PlaceError` if one name stands for two places, or if a place lies inside itself."""
    Declarations(declared)


def with_places(calendar: Calendar, declared: Iterable[DeclaredPlace]) -> Calendar:
    """The calendar with those declarations, which then hold in every check that it takes part in."""
    return replace(calendar, places=tuple(declared))


class Declarations:
    """Looks declared places up by any spelling. A part that has no entry of its own is declared by being named."""

    def __init__(self, declared: Sequence[DeclaredPlace]) -> None:
        # Once as they are written, so that an error names the spelling at fault, and once through their aliases.
        _by_site(declared, site_of)
        self._usual_keys = _usual_keys(declared)
        self._by_site = _by_site(declared, self.site_of)
        self.places = list(dict.fromkeys(self._by_site.values()))
        self._inside = self._all_inside()

    def part_key(self, name: str) -> str:
        """The `name_key` of one part. All aliases of a place have the same."""
        key = name_key(name)
        return self._usual_keys.get(key, key)

    def site_of(self, text: str) -> Site:
        """The parts of a text that is taken as one place."""
        return frozenset(self._usual_keys.get(key, key) for key in site_of(text))

    def at(self, site: Site) -> DeclaredPlace | None:
        """The place whose name or alias has just those parts."""
        return self._by_site.get(site)

    def named(self, text: str) -> DeclaredPlace | None:
        """The place of that name or alias."""
        return self.at(self.site_of(text)) if self._by_site else None

    def inside(self, place: DeclaredPlace) -> list[DeclaredPlace]:
        """Its parts, their parts and so on."""
        return self._inside[place]

    def sites_of(self, place: DeclaredPlace) -> list[Site]:
        """Those of its name and its aliases."""
        return list(dict.fromkeys(self.site_of(name) for name in (place.name, *place.aliases)))

    def _all_inside(self) -> dict[DeclaredPlace, list[DeclaredPlace]]:
        parts = {place: [self._by_site[self.site_of(part)] for part in place.parts] for place in self.places}
        try:
            innermost_first = list(TopologicalSorter(parts).static_order())
        except CycleError as error:
            cycle = [place.name for place in reversed(error.args[1])]
            message = f"a place cannot be a part of itself: {' has the part '.join(map(repr, cycle))}"
            raise PlaceError(message, cycle[0], "parts") from None
        inside: dict[DeclaredPlace, list[DeclaredPlace]] = {}
        for place in innermost_first:
            deeper = [inner for part in parts[place] for inner in inside[part]]
            inside[place] = list(dict.fromkeys(parts[place] + deeper))
        return inside


def _by_site(declared: Sequence[DeclaredPlace], read: Callable[[str], Site]) -> dict[Site, DeclaredPlace]:
    places: dict[Site, DeclaredPlace] = {}
    names = [(place, place.name, None) for place in declared]
    aliases = [(place, alias, "aliases") for place in declared for alias in place.aliases]
    for place, name, field in (*names, *aliases):
        if not read(name):
            raise PlaceError("a name cannot be empty", place.name, field)
        other = places.setdefault(read(name), place)
        if other != place:
            message = f"{name!r} already stands for the place {other.name!r}. A name can stand for only one place."
            raise PlaceError(message, place.name, field)
    for place in declared:
        for part in place.parts:
            if not read(part):
                raise PlaceError("a name cannot be empty", place.name, "parts")
            places.setdefault(read(part), DeclaredPlace(part))
    return places


def _usual_keys(declared: Sequence[DeclaredPlace]) -> dict[str, str]:
    """For each name or alias without commas, the first such of its place. `Great Hall, Annex` is then `Hall, Annex`."""
    usual: dict[str, str] = {}
    for place in declared:
        sites = [site_of(name) for name in (place.name, *place.aliases)]
        keys = [key for site in sites if len(site) == 1 for key in site]
        for key in keys:
            usual.setdefault(key, keys[0])
    return usual
