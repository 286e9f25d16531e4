"""The one reading of a LOCATION: which places it names, and which places meet."""

from calendars.model.places.declared import PlaceError, check_declared, with_places
from calendars.model.places.nesting import Nesting, parts_without_numbers
from calendars.model.places.pattern import PlacePatterns
from calendars.model.places.reading import Place, Places, keeping_context
from calendars.model.places.room_move import RoomMove
from calendars.model.places.rooms import Rooms
from calendars.model.places.settling import settling_words
from calendars.model.places.spelling import Site, key_of, location_key, place_key
from calendars.model.series import DeclaredPlace

__all__ = [
    "DeclaredPlace", "Nesting", "Place", "PlaceError", "PlacePatterns", "Places", "RoomMove", "Rooms", "Site",
    "check_declared", "keeping_context", "key_of", "location_key", "parts_without_numbers", "place_key",
    "settling_words", "with_places",
]  # fmt: skip
