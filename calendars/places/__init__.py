"""The one reading of a LOCATION: which places it names, and which places meet."""

from calendars.model import DeclaredPlace
from calendars.places.declared import PlaceError, check_declared, with_places
from calendars.places.reading import Place, Places
from calendars.places.spelling import location_key, place_key

__all__ = [
    "DeclaredPlace",
    "Place",
    "PlaceError",
    "Places",
    "check_declared",
    "location_key",
    "place_key",
    "with_places",
]
