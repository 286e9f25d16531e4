"""Turns what a person asks of a room into the declarations that say it."""

from typing import Any

from sqlalchemy.orm import Session

from calendars.model import Place, place_key
from calendars.words import list_words, plural
from service.config.place import PlaceDefinition
from service.errors import DefinitionError
from service.store.place_changes import PlaceChange
from service.store.places import known_places, place_definitions
from service.web.rooms.directory import place_called


class RoomEdits:
    """Each method says what would change, and stores nothing."""

    def __init__(self, session: Session) -> None:
        self._places = known_places(session)
        self._definitions = place_definitions(session)

    def add(self, name: str) -> PlaceChange:
        """A room that has no booking yet, or whose name was taken for a label."""
        name = " ".join(name.split())
        if not place_key(name):
            raise DefinitionError("give the room a name")
        if any(place_key(name) == place_key(declared) for declared in self._definitions):
            raise DefinitionError(f"{name!r} is on this page already")
        return PlaceChange(f"Added the room {name}.", {name: PlaceDefinition()})

    def merge(self, name: str, into: str) -> PlaceChange:
        """The first becomes another name of the second, which takes over what was declared about it."""
        merged = self._room(name)
        kept = self._room(into)
        if merged == kept:
            raise DefinitionError("those are one room already; choose another")
        old = self._definition(merged)
        new = self._definition(kept)
        definition = self._revised(
            kept,
            aliases=[*new.aliases, merged.name, *old.aliases],
            parts=list(dict.fromkeys(new.parts + old.parts)),
            seats=old.seats if new.seats is None else new.seats,
            offer=new.offer and old.offer,
        )
        return PlaceChange(f"Merged {merged.name} into {kept.name}.", {merged.name: None, kept.name: definition})

    def separate(self, name: str, alias: str) -> PlaceChange:
        """One of its other names becomes a room of its own again."""
        room = self._room(name)
        aliases = self._definition(room).aliases
        if alias not in aliases:
            raise DefinitionError(f"{alias[:120]!r} is no longer another name of {room.name}")
        definition = self._revised(room, aliases=[other for other in aliases if other != alias])
        return PlaceChange(f"Separated {alias} from {room.name}.", {room.name: definition})

    def split(self, name: str, parts: list[str]) -> PlaceChange:
        """A booking of it then takes each of the parts. With none, it is one room."""
        room = self._room(name)
        if room.key in map(place_key, parts):
            raise DefinitionError(f"name the rooms that {room.name} is made of, and not the room itself")
        words = f"Split {room.name} into {list_words(parts)}." if parts else f"Marked {room.name} as one room."
        is_list_of_them = len(parts) > 1 and place_key(", ".join(parts)) == room.key
        if is_list_of_them and not self._definition(room).stored():
            # Once each is a room, the name reads as a list of them, and no plan can offer it as a room of its own.
            declared = {place.key for place in self._places.all if place.declared}
            new = {part: PlaceDefinition() for part in parts if place_key(part) not in declared}
            return PlaceChange(words, {room.name: None, **new})
        return PlaceChange(words, {room.name: self._revised(room, parts=parts)})

    def describe(self, name: str, seats: str, *, offer: bool) -> PlaceChange:
        """What plans need to know. Empty `seats` are unknown."""
        room = self._room(name)
        definition = self._revised(room, seats=seats or None, offer=offer)
        size = "no number of seats" if definition.seats is None else plural(definition.seats, "seat")
        words = f"Gave {room.name} {size}, and marked it as {'' if offer else 'not '}to be offered."
        return PlaceChange(words, {room.name: definition})

    def ignore(self, name: str) -> PlaceChange:
        """Its bookings then take no room."""
        room = self._room(name)
        definition = self._revised(room, ignore=True, parts=[])
        return PlaceChange(f"Marked {room.name} as no room.", {room.name: definition})

    def restore(self, name: str) -> PlaceChange:
        """The reverse of `ignore`."""
        if name not in self._definitions:
            raise DefinitionError(f"{name[:120]!r} is no longer marked as no room")
        definition = self._definitions[name].model_copy(update={"ignore": False})
        return PlaceChange(f"Marked {name} as a room.", {name: definition if definition.stored() else None})

    def _room(self, name: str) -> Place:
        return place_called(name, self._places.all)

    def _definition(self, room: Place) -> PlaceDefinition:
        return self._definitions.get(room.name, PlaceDefinition())

    def _revised(self, room: Place, **values: Any) -> PlaceDefinition:
        return PlaceDefinition.parse(self._definition(room).stored() | values)
