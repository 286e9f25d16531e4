"""Which LOCATIONs a selector's `location` picks."""

from collections.abc import Sequence

from calendars.model.places.reading import Place, Places
from calendars.model.places.spelling import name_key, names_in
from calendars.words import matches_pattern, matches_pieces


class PlacePatterns:
    """A name picks whatever meets that place. With a `*`, it stands for each place that has a name like it.

    A pattern also picks a LOCATION that it matches as written, so that `TBA` can be selected though it is no place.
    """

    def __init__(self, patterns: Sequence[str], places: Places) -> None:
        self._patterns, self._places = patterns, places
        self._wildcards = [pattern for pattern in patterns if "*" in pattern]
        self._wanted = [place for pattern in patterns if "*" not in pattern for place in places.read(pattern)]
        self._wanted += filter(self._has_matching_name, places.all)
        self._picked: dict[str, bool] = {}

    def picks(self, location: str) -> bool:
        """Whether any of the patterns does."""
        if location not in self._picked:
            own = self._places.read(location)
            self._picked[location] = any(matches_pattern(pattern, location) for pattern in self._patterns) or any(
                place.meets(wanted) for place in own for wanted in self._wanted
            )
        return self._picked[location]

    def _has_matching_name(self, place: Place) -> bool:
        aliases = place.declared.aliases if place.declared else ()
        names = [place.name, *names_in(place.name), *aliases]
        return any(_matches(pattern, name) for pattern in self._wildcards for name in names)


def _matches(pattern: str, name: str) -> bool:
    """Spaces make no difference, unless one stands beside the wildcard: `Lab *` is no `Laboratory`."""
    if " *" in pattern or "* " in pattern:
        return matches_pattern(pattern, name)
    return matches_pieces(name_key(pattern).split("*"), name_key(name))
