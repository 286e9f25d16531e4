"""Which of the known places lie in which, found without trying every pair."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from calendars.model.places.reading import Place, Places
from calendars.model.places.spelling import Site, has_number


class Nesting:
    """`Annex` is wider than `Room 4, Annex`: it has fewer parts, and takes more."""

    def __init__(self, places: Places) -> None:
        self._places = places
        # A site is called after the place that it is, and only failing that after one that takes it.
        self._owners = {site: place for place in reversed(places.all) for site in place.sites}
        self._owners |= {site: place for place in places.all for site in place.own_sites}
        counts = Counter(part for site in self._owners for part in site)
        self._by_rarest_part: defaultdict[str, list[Site]] = defaultdict(list)
        for site in self._owners:
            self._by_rarest_part[min(sorted(site), key=counts.__getitem__)].append(site)

    def owner(self, site: Site) -> Place | None:
        """The known place after which a site is called."""
        return self._owners.get(site)

    def wider(self, site: Site) -> list[Site]:
        """The known sites that it lies in."""
        return [other for part in sorted(site) for other in self._by_rarest_part.get(part, ()) if other < site]

    def narrower(self, site: Site) -> list[Site]:
        """The known sites that lie in it."""
        return self._narrower.get(site, [])

    @cached_property
    def _narrower(self) -> dict[Site, list[Site]]:
        inside = defaultdict(list)
        for site in self._owners:
            for wider in self.wider(site):
                inside[wider].append(site)
        return inside

    @cached_property
    def unsure(self) -> dict[str, list[Place]]:
        """By a part, the places that would meet in it if their commas were those of lists: `Elm, Oak`, `Ash, Oak`.

        A declaration settles what a place is, so at least one of them has none.
        """
        sharing: defaultdict[str, list[Place]] = defaultdict(list)
        for place in self._places.all:
            for part in parts_without_numbers(site for site in place.sites if len(site) > 1):
                sharing[part].append(place)
        return {
            part: places
            for part, places in sharing.items()
            if len(places) > 1 and not all(place.declared for place in places) and not self._places.ignores(part)
        }


def parts_without_numbers(sites: Iterable[Site]) -> list[str]:
    """The parts of those sites in which no part has a number."""
    return sorted({part for site in sites if not any(map(has_number, site)) for part in site})
