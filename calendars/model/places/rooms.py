"""The moves to another room that a booking can make."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from calendars.model.places.addresses import RoomAddresses
from calendars.model.places.offering import can_replace, has_note, offered_rooms
from calendars.model.places.reading import Place, Places
from calendars.model.places.renaming import renamed
from calendars.model.places.room_move import RoomMove
from calendars.model.series import Calendar, Details


class Rooms:
    """The rooms of some calendars. A booking is given as the details of its parts, which have one LOCATION."""

    def __init__(self, calendars: Iterable[Calendar]) -> None:
        self._calendars = list(calendars)
        self._offered: dict[Calendar, list[Place]] = {}
        self._new_locations: dict[tuple[Calendar, str, Place], dict[Place, str]] = {}

    @cached_property
    def places(self) -> Places:
        """How the LOCATIONs of these calendars are read."""
        return Places.of(self._calendars)

    @cached_property
    def _addresses(self) -> RoomAddresses:
        bookings = (part.details for calendar in self._calendars for _, part in calendar.parts())
        return RoomAddresses(bookings, self.places)

    def moves_of(self, booking: Collection[Details], home: Calendar) -> Iterator[RoomMove]:
        """Each changes one of its places for a room that is declared, or that its `home` calendar uses."""
        location = next(iter(booking)).location
        for old in self.places.read(location):
            yield from self._moves(booking, old, self._locations_without(old, location, home))

    def move_to(self, booking: Collection[Details], location: str) -> RoomMove | None:
        """The move that gives it that LOCATION. None if that is no change of one place for another."""
        before, after = set(self.places.read(next(iter(booking)).location)), set(self.places.read(location))
        if len(before - after) != 1 or len(after - before) != 1:
            return None
        [old], [new] = before - after, after - before
        return next(self._moves(booking, old, {new: location}))

    def _moves(self, booking: Collection[Details], old: Place, locations: dict[Place, str]) -> Iterator[RoomMove]:
        addresses = frozenset(address for details in booking for address in self._addresses.invited_as(old, details))
        written = (resource for details in booking for resource in details.resources)
        resources = frozenset(resource for resource in written if self.places.read(resource) == (old,))
        for new, location in locations.items():
            new_address = self._addresses.address_of(new) if addresses else None
            yield RoomMove(location, new.name, addresses, new_address, resources)

    def _locations_without(self, old: Place, location: str, home: Calendar) -> dict[Place, str]:
        """For each room that can take the place of `old`, what the LOCATION then is."""
        key = home, location, old
        if key not in self._new_locations:
            self._new_locations[key] = {}
            staying = [place for place in self.places.read(location) if place != old]
            for new in [] if has_note(old, self.places) else self._offered_in(home):
                is_suitable = can_replace(new, old) and not any(new.meets(place) for place in staying)
                new_location = renamed(location, old, new, self.places) if is_suitable else None
                if new_location:
                    self._new_locations[key][new] = new_location
        return self._new_locations[key]

    def _offered_in(self, home: Calendar) -> list[Place]:
        if home not in self._offered:
            readings = {self.places.read(part.details.location) for _, part in home.parts()}
            booked_alone = {named[0] for named in readings if len(named) == 1}
            self._offered[home] = offered_rooms(self.places, booked_alone)
        return self._offered[home]
