"""Draws bookings with rooms, people and terse edits, and works out their clashes by listing them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import combinations, product

_ROOMS = {
    "Oak": {"oak": True},
    " OAK": {"oak": True},
    "Elm\\; Microsoft Teams Meeting": {"elm": True},
    "Oak\\; Elm": {"oak": True, "elm": True},
    "Room 4\\, Annex": {"room 4": True, "annex": False},
    "Annex\\, Room 5": {"room 5": True, "annex": False},
    "Annex": {"annex": True},
    "https://zoom.us/j/1": {},
}
_PEOPLE = ["a@example.org", "b@example.org", "c@example.org"]
PER = [None, "location", "attendee", "resource"]


def _properties(rng, chance):
    drawn = {
        "LOCATION": rng.choice(list(_ROOMS)),
        "ORGANIZER": rng.choice(_PEOPLE),
        "ATTENDEE": [
            (rng.choice(_PEOPLE), "INDIVIDUAL", rng.choice(["ACCEPTED", "DECLINED"])),
            (rng.choice(["oak@example.org", "elm@example.org"]), "ROOM", "ACCEPTED"),
        ][: rng.randint(1, 2)],
        "RESOURCES": rng.choice(["Piano", "Beamer"]),
        "TRANSP": rng.choice(["OPAQUE", "OPAQUE", "TRANSPARENT"]),
        "DURATION": rng.choice([30, 60, 120]),
    }
    return {name: value for name, value in drawn.items() if rng.random() < chance}


@dataclass
class Booking:
    uid: str
    title: str
    start: datetime
    every: int
    count: int
    properties: dict
    # By the number of the occurrence: (whether from there on, minutes moved, what the edit gives).
    edits: dict

    def events(self):
        rule = f"RRULE:FREQ=DAILY;INTERVAL={self.every};COUNT={self.count}"
        yield self._event(self.start, self.properties, f"SUMMARY:{self.title}", rule)
        for number, (onwards, minutes, given) in self.edits.items():
            original = self.start + timedelta(number * self.every)
            name = f"RECURRENCE-ID{';RANGE=THISANDFUTURE' * onwards}:{original:%Y%m%dT%H%M%SZ}"
            yield self._event(original + timedelta(minutes=minutes), given, name)

    def _event(self, start, given, *lines):
        written = {
            "ORGANIZER": lambda who: [f"ORGANIZER:mailto:{who}"],
            "ATTENDEE": lambda all: [f"ATTENDEE;CUTYPE={kind};PARTSTAT={said}:mailto:{who}" for who, kind, said in all],
            "DURATION": lambda minutes: [f"DURATION:PT{minutes}M"],
        }
        own = [
            line
            for key, value in given.items()
            for line in (written[key](value) if key in written else [f"{key}:{value}"])
        ]
        return ["BEGIN:VEVENT", f"UID:{self.uid}", f"DTSTART:{start:%Y%m%dT%H%M%SZ}", *own, *lines, "END:VEVENT"]

    def occurrences(self):
        """(start, end, properties) of those that are not free."""
        standing, moved = self.properties, 0
        for number in range(self.count):
            onwards, minutes, given = self.edits.get(number, (False, moved, {}))
            own = standing | given
            if onwards:
                standing, moved = own, minutes
            start = self.start + timedelta(number * self.every, minutes=minutes)
            if own.get("TRANSP") != "TRANSPARENT":
                yield start, start + timedelta(minutes=own["DURATION"]), own


def random_booking(rng, uid, title):
    start = datetime(2027, 1, rng.randint(4, 6), rng.randint(9, 11), rng.choice([0, 30]), tzinfo=UTC)
    count = rng.randint(1, 8)
    edits = {
        number: (rng.random() < 0.35, rng.choice([0, 0, 60, -45]), _properties(rng, 0.3))
        for number in rng.sample(range(count), min(count, rng.randint(0, 3)))
    }
    return Booking(uid, title, start, rng.choice([1, 2, 7]), count, {"DURATION": 60} | _properties(rng, 0.8), edits)


def taken(properties, per):
    """Each value, and whether the whole of it is taken."""
    invited = properties.get("ATTENDEE", [])
    if per == "location":
        return _ROOMS.get(properties.get("LOCATION"), {})
    if per == "resource":
        return dict.fromkeys(
            {properties.get("RESOURCES"), *(who for who, kind, _ in invited if kind == "ROOM")} - {None}, True
        )
    if per == "attendee":
        people = {properties.get("ORGANIZER"), *(who for who, _, _ in invited)} - {None}
        return dict.fromkeys(people - {who for who, _, said in invited if said == "DECLINED"}, True)
    return {"all": True}


def overlaps(bookings, per):
    """{(title, title): the sorted times at which their overlaps begin}"""
    found = {}
    for a, b in combinations(sorted(bookings, key=lambda booking: booking.title), 2):
        for (a_start, a_end, x), (b_start, b_end, y) in product(a.occurrences(), b.occurrences()):
            mine, theirs = taken(x, per), taken(y, per)
            share = any(mine[value] or theirs[value] for value in mine.keys() & theirs.keys())
            if share and max(a_start, b_start) < min(a_end, b_end):
                found.setdefault((a.title, b.title), set()).add(max(a_start, b_start))
    return {pair: sorted(times) for pair, times in found.items()}
