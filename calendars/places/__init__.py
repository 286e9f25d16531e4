"""The one reading of a LOCATION: which places it names, and which places meet."""

from calendars.model import DeclaredPlace
from calendars.places.declared import PlaceError, check_declared, with_places
from calendars.places.nesting import Nesting, parts_without_numbers
from calendars.places.pattern import PlacePatterns
from calendars.places.reading import Place, Places, keeping_context
from calendars.places.room_move import RoomMove
from calendars.places.rooms import Rooms
from calendars.places.settling import settling_words
from calendars.places.spelling import Site, key_of, location_key, place_key

__all__ = [
    "DeclaredPlace", "Nesting", "Place", "PlaceError", "PlacePatterns", "Places", "RoomMove", "Rooms", "Site",
    "check_declared", "keeping_context", "key_of", "location_key", "parts_without_numbers", "place_key",
    "settling_words", "with_places",
]  # fmt: skip
