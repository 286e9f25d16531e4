"""Works out by which address each room is invited, from the bookings that invite one."""

import re
from collections import defaultdict
from collections.abc import Iterable

from calendars.model.places.reading import Place, Places
from calendars.model.places.spelling import names_in
from calendars.model.series import Details, ResourceLabel


class RoomAddresses:
    """An address is a room's if it bears the room's name, or else if it is invited to that room and to no other."""

    def __init__(self, bookings: Iterable[Details], places: Places) -> None:
        self._places = places
        self._known = set(places.all)
        # For each resource, the places that all its bookings have in common.
        common: dict[ResourceLabel, set[Place]] = {}
        for details in bookings:
            booked = set(places.read(details.location))
            for label in _labels_in(details) if booked else ():
                common[label] = common.get(label, booked) & booked
        self._by_name = self._by_room({label: self._room_named(label) for label in common})
        named = {address for addresses in self._by_name.values() for address in addresses}
        unnamed = [label for label in common if label.address.casefold() not in named]
        self._by_use = self._by_room({label: _room_by_use(label, common[label]) for label in unnamed})

    def address_of(self, room: Place) -> str | None:
        """None unless the bookings show just one."""
        addresses = list(self._addresses(room).values())
        return addresses[0] if len(addresses) == 1 else None

    def invited_as(self, room: Place, details: Details) -> set[str]:
        """The addresses, in lower case, by which a booking of that room invites it."""
        labels = _labels_in(details)
        own = {label.address.casefold() for label in labels}.intersection(self._addresses(room))
        if own or len(self._places.read(details.location)) > 1:
            return own
        rooms = {label.address.casefold() for label in labels if label.is_room or _mentions(label, room)}
        return rooms if len(rooms) == 1 else set()

    def _addresses(self, room: Place) -> dict[str, str]:
        return self._by_name.get(room) or self._by_use.get(room, {})

    def _room_named(self, label: ResourceLabel) -> Place | None:
        mailbox = re.sub(r"[._-]", " ", label.address.partition("@")[0])
        for name in (label.name, mailbox):
            named = self._places.read(name)
            if len(named) == 1 and named[0] in self._known:
                return named[0]
        return None

    @staticmethod
    def _by_room(rooms: dict[ResourceLabel, Place | None]) -> dict[Place, dict[str, str]]:
        """Each room's addresses as they are written, by their lower case."""
        addresses: defaultdict[Place, dict[str, str]] = defaultdict(dict)
        for label, room in rooms.items():
            if room:
                addresses[room].setdefault(label.address.casefold(), label.address)
        return addresses


def _labels_in(details: Details) -> list[ResourceLabel]:
    invited = details.invited
    labelled = {label.address for label in invited.labels}
    return [*invited.labels, *(ResourceLabel(address) for address in invited.resources if address not in labelled)]


def _room_by_use(label: ResourceLabel, common: set[Place]) -> Place | None:
    """A resource with a name of its own, such as a projector, is no room even if it is always used in one."""
    if len(common) != 1:
        return None
    [room] = common
    is_nameless = label.name in ("", label.address)
    return room if label.is_room or is_nameless or _mentions(label, room) else None


def _mentions(label: ResourceLabel, room: Place) -> bool:
    """As `HQ-2-Elm (8)` mentions `Elm`."""
    return any(re.search(rf"\b{re.escape(name)}\b", label.name, re.IGNORECASE) for name in names_in(room.name))
