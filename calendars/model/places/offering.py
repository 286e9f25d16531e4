"""Which places are rooms that a booking may be moved into."""

import re

from calendars.model.places.nesting import Nesting
from calendars.model.places.reading import Place, Places
from calendars.model.places.spelling import name_key, names_in

_STREET = re.compile(
    r"\b\d+[a-z]?\s+(?:\S+\s+){1,4}"
    r"(?:street|st|road|rd|avenue|ave|lane|ln|drive|dr|way|boulevard|blvd|square|place|parkway|pkwy|highway|hwy)\b"
    r"|(?:stra(?:ss|ß)e|str\.|weg|platz|allee|gasse|straat|laan|gatan|vägen|vej|veien|katu)\s*\d"
    r"|\b\d+,?\s+(?:rue|avenue|boulevard)\s|^(?:rue|via|calle|avenida|rua)\s.*\d",
    re.IGNORECASE,
)
_BUILDING = re.compile(r"(?:\b(?:building|bldg|campus)|gebäude)(?:\s+\w{1,2})?\.?$|^bâtiment\s+\w+$", re.IGNORECASE)
# What lets someone into one meeting: a password, the rest of a link, a number to dial.
_ACCESS = re.compile(
    r"\b(?:pass(?:word|code|wort)|pwd|pin|kenncode|meeting.id|dial.in|(?:door|access|entry) code)\b|[=@]|(?:\d ?){9}",
    re.IGNORECASE,
)
_LAST_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


def offered_rooms(places: Places, booked_alone: set[Place]) -> list[Place]:
    """By name: the declared places that are offered, and those of `booked_alone` that are plainly one room."""
    nesting = Nesting(places)

    def is_room(place: Place) -> bool:
        if place.declared:
            return place.is_offered
        if place not in booked_alone or has_note(place, places) or nesting.narrower(place.own_sites[0]):
            return False
        names = names_in(place.name)
        # `Head's Office, Annex` is no more on offer than `Head's Office`.
        is_withheld = any(not part.is_offered for name in names for part in places.read(name))
        return not is_withheld and not all(_BUILDING.search(name) for name in names)

    return sorted(filter(is_room, places.all), key=lambda place: place.name)


def has_note(place: Place, places: Places) -> bool:
    """Whether its name holds words of one event, as `Elm (bring a laptop)` does where there is also an `Elm`."""
    if place.declared:
        return False
    bare_name = _LAST_BRACKETS.sub("", place.name)
    is_known_without = any(bare != place and places.locations_of(bare) for bare in places.read(bare_name))
    return is_known_without or _ACCESS.search(place.name) is not None


def can_replace(new: Place, old: Place) -> bool:
    """Whether it is large enough, as far as is known, and at no other street address."""
    if new.seats is not None and old.seats is not None:
        return new != old and new.seats >= old.seats
    return not new.lies_in(old) and (new.declared is not None or _streets(new) <= _streets(old))


def _streets(place: Place) -> set[str]:
    return {name_key(name) for name in names_in(place.name) if _STREET.search(name)}
