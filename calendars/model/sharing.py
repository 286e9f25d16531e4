"""The places, people and resources that an event takes. With `per`, only events that share one are compared."""

from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, get_args

from calendars.errors import InvalidValueError
from calendars.model.places import Nesting, Place, Places, Site, key_of, parts_without_numbers
from calendars.model.series import Calendar, Details, SeriesPart
from calendars.words import comparable

Per: TypeAlias = Literal["location", "attendee", "resource"]


class Share(NamedTuple):
    """An event's place in one group. Two that are both only `in_part` there are not compared.

    `Room 4, Annex` is in part in the Annex: it meets what takes the Annex, but not `Room 5, Annex`. Where two events
    meet in several groups at once, the one of the lowest `rank` names the conflict.
    """

    spelling: str | None
    in_part: bool = False
    rank: int = 0


# By the key of each group.
Shares: TypeAlias = dict[str | None, Share]

_EVERYTHING: Shares = {None: Share(None)}


class Sharing:
    """Says which groups an event is in. This one is for a check without `per`, where all are in one group."""

    per: Per | None = None

    @staticmethod
    def of(calendars: Iterable[Calendar], per: Per | None) -> "Sharing":
        """The sharing for a check of those calendars. Raises `InvalidValueError` for an unknown `per`."""
        if per is not None and per not in get_args(Per):
            raise InvalidValueError(f"cannot compare per {per!r}: use location, attendee or resource")
        if per == "location":
            return _PlaceSharing(Places.of(calendars))
        if per:
            return _InvitedSharing(per, [address for calendar in calendars for address in calendar.ignored_attendees])
        return Sharing()

    def values(self, details: Details) -> Shares:
        """The groups of an occurrence with those details."""
        return _EVERYTHING

    def has_any(self, parts: Iterable[SeriesPart]) -> bool:
        """Whether any of the parts is in a group."""
        return any(self.values(part.details) for _, part in parts)

    def for_counting(self) -> "Sharing":
        """The groups within which occurrences are counted, not paired. Nothing is `in_part` in these."""
        return self

    def unsure(self) -> "UnsureSharing | None":
        """The groups of events that may share a value, if there are such."""
        return None


class _InvitedSharing(Sharing):
    def __init__(self, per: Per, ignored_attendees: Iterable[str]) -> None:
        self.per = per
        self._ignored = {comparable(address).removeprefix("mailto:") for address in ignored_attendees}

    def values(self, details: Details) -> Shares:
        if self.per == "attendee":
            values = [person for person in details.people if comparable(person) not in self._ignored]
        else:
            values = [*details.resources, *details.invited.resources]
        return {comparable(value): Share(value.strip()) for value in values if value.strip()}


class _LocationSharing(Sharing):
    """Works out the groups once for each LOCATION."""

    per = "location"

    def __init__(self, places: Places) -> None:
        self._places = places
        self._by_location: dict[str, Shares] = {}

    @cached_property
    def _nesting(self) -> Nesting:
        return Nesting(self._places)

    def values(self, details: Details) -> Shares:
        location = details.location
        if location not in self._by_location:
            self._by_location[location] = self._shares(self._places.read(location))
        return self._by_location[location]

    def _shares(self, places: tuple[Place, ...]) -> Shares:
        raise NotImplementedError

    def _share(self, site: Site, taker: Place, *, in_part: bool = False) -> Share:
        owner = self._nesting.owner(site) or taker
        # A building comes before its rooms, and a hall before its declared parts.
        return Share(owner.name, in_part, len(site) - len(owner.sites))


class _PlaceSharing(_LocationSharing):
    """A booking is in the group of each place that it takes, and in part in those of the places around them."""

    def _shares(self, places: tuple[Place, ...]) -> Shares:
        taken = {site: place for place in places for site in place.sites}
        shares: Shares = {key_of(site): self._share(site, place) for site, place in taken.items()}
        for site, place in taken.items():
            for wider in self._nesting.wider(site):
                shares.setdefault(key_of(wider), self._share(wider, place, in_part=True))
        return shares

    def for_counting(self) -> Sharing:
        return _CountedSharing(self._places)

    def unsure(self) -> "UnsureSharing | None":
        return UnsureSharing(self._places) if self._nesting.unsure else None


class _CountedSharing(_LocationSharing):
    """A booking counts in each place that it takes, and in all that lie within those."""

    def _shares(self, places: tuple[Place, ...]) -> Shares:
        return {
            key_of(site): self._share(site, place)
            for place in places
            for taken in place.sites
            for site in (taken, *self._nesting.narrower(taken))
        }


class UnsureSharing(_LocationSharing):
    """A group for each part such as the `Oak` of `Elm, Oak` and `Ash, Oak`, with all that may take it as a room.

    A place that is known to be no list is `in_part` there, since there is no doubt between two of those.
    """

    def _shares(self, places: tuple[Place, ...]) -> Shares:
        shares: Shares = {}
        # A place in doubt comes last, so that it prevails.
        for place in sorted(places, key=lambda place: place.may_be_a_list):
            for part in parts_without_numbers(place.sites):
                if part in self._nesting.unsure:
                    shares[part] = Share(part, in_part=not place.may_be_a_list)
        return shares

    def places_sharing(self, part: str) -> list[Place]:
        """The places in doubt in the group that has this `spelling`."""
        return self._nesting.unsure[part]

    def unsure_pair(self, part: str, a: Details, b: Details) -> tuple[Place, Place] | None:
        """For two occurrences in that group: a place of each that has the part, unless they meet for sure."""
        a_places, b_places = self._places.read(a.location), self._places.read(b.location)
        if any(own.meets(other) for own in a_places for other in b_places):
            return None
        return _place_with(part, a_places), _place_with(part, b_places)


def _place_with(part: str, places: Iterable[Place]) -> Place:
    having = (place for place in places if part in parts_without_numbers(place.sites))
    return max(having, key=lambda place: place.may_be_a_list)
