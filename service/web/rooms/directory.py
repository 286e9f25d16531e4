"""Every place of the service, with its spellings, its bookings and its clashes."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy.orm import Session

from calendars.model import Place, Places, place_key
from service.config.rule import RuleDefinition
from service.errors import NotFoundError
from service.findings import queries as findings
from service.findings.finding import UNKNOWN
from service.store.definitions import added_calendars, all_of
from service.store.places import bookings_by_calendar, known_places
from service.store.tables import PlaceRow, RuleRow
from service.web.stored.status import current_result


@dataclass(frozen=True)
class Room:
    """A place as its page shows it. `rules` look for its clashes, whose count is proved only in the state "checked"."""

    place: Place
    spellings: list[str]
    # The LOCATIONs that name it together with other rooms.
    lists: list[str]
    bookings: int
    calendars: list[str]
    rules: list[str]
    clashes: int
    state: Literal["checked", "pending", "unknown", "unchecked"]
    from_config: bool


@dataclass(frozen=True)
class _OverlapRule:
    """A rule against overlaps that can find the clashes of a room."""

    name: str
    calendars: set[str]
    is_per_room: bool
    is_pending: bool
    is_in_doubt: bool


class _ClashIndex:
    """Counts the clashes of a place without comparing it with every place that has one."""

    def __init__(self, clashes: Sequence[findings.RoomClashes], places: Places) -> None:
        self._clashes = clashes
        # For each place that a finding names, the positions in `clashes` that name it.
        self._positions: dict[Place, set[int]] = defaultdict(set)
        for position, room_clashes in enumerate(clashes):
            for name in room_clashes.rooms:
                for place in places.read(name):
                    self._positions[place].add(position)
        self._places_by_part: dict[str, list[Place]] = defaultdict(list)
        for place in self._positions:
            for part in _parts_of(place):
                self._places_by_part[part].append(place)

    def count(self, place: Place, rules: Collection[str]) -> int:
        """How many findings of those rules are in the place, or in one that meets it."""
        near = {other for part in _parts_of(place) for other in self._places_by_part[part]}
        positions = {position for other in near if other.meets(place) for position in self._positions[other]}
        counted = [self._clashes[position] for position in positions]
        return sum(clashes.findings for clashes in counted if clashes.rule in rules)


class Directory:
    """Every room. It is made from the calendars' summaries and the stored findings, so no calendar has to be read."""

    def __init__(self, session: Session) -> None:
        self.places = known_places(session)
        self._rows = all_of(session, PlaceRow)
        self._configured = {row.name for row in self._rows if row.from_config}
        self._by_calendar = bookings_by_calendar(session)
        self._overlap_rules = _overlap_rules(session)
        self._bookings: dict[Place, Counter[str]] = defaultdict(Counter)
        self._count_bookings()
        self._clashes = _ClashIndex(
            findings.room_clashes(session, [rule.name for rule in self._overlap_rules]), self.places
        )

    def rooms(self) -> list[Room]:
        """Those with the most clashes first, and then by name, with Room 2 before Room 10."""
        rooms = [self.room(place) for place in self.places.all]
        return sorted(rooms, key=lambda room: (-room.clashes, _natural_order(room.place.name)))

    def room(self, place: Place) -> Room:
        """All that is known about one place."""
        calendars = list(self._bookings[place])
        # One that nobody has booked yet will be booked where the others are.
        by_calendar = [self._rules_of(calendar) for calendar in calendars or self._by_calendar]
        rules = {rule.name: rule for own in by_calendar for rule in own}
        if not calendars and any(rule.is_per_room for rule in rules.values()):
            rules = {name: rule for name, rule in rules.items() if rule.is_per_room}
        is_checked = all(by_calendar) if calendars else bool(rules)
        return Room(
            place=place,
            spellings=self._spellings(place),
            lists=[location for location in self.places.locations_of(place) if self._is_list(location)],
            bookings=self._bookings[place].total(),
            calendars=calendars,
            rules=list(rules),
            clashes=self._clashes.count(place, rules.keys()),
            state=_state_of(list(rules.values())) if is_checked else "unchecked",
            from_config=place.name in self._configured,
        )

    @property
    def has_rule_per_room(self) -> bool:
        """Whether any rule compares bookings room by room."""
        return any(rule.is_per_room for rule in self._overlap_rules)

    def ignored(self) -> list[PlaceRow]:
        """Those that are declared to be no place."""
        return [row for row in self._rows if row.definition.get("ignore")]

    def placeless(self) -> list[tuple[str, int]]:
        """Each LOCATION that names no place, with its number of bookings, most first."""
        counts: Counter[str] = Counter()
        for own in self._by_calendar.values():
            for bookings in own:
                counts.update({text: bookings.count for text in bookings.locations if not self.places.read(text)})
        return counts.most_common()

    def _count_bookings(self) -> None:
        for calendar, own in self._by_calendar.items():
            for bookings in own:
                for place in {place for location in bookings.locations for place in self.places.read(location)}:
                    self._bookings[place][calendar] += bookings.count

    def _rules_of(self, calendar: str) -> list[_OverlapRule]:
        """Where a rule compares room by room, what the others find is no clash of a room."""
        using = [rule for rule in self._overlap_rules if calendar in rule.calendars]
        return [rule for rule in using if rule.is_per_room] or using

    def _spellings(self, place: Place) -> list[str]:
        aliases = place.declared.aliases if place.declared else ()
        written = dict.fromkeys([*aliases, *self.places.locations_of(place)])
        return [spelling for spelling in written if spelling != place.name and not self._is_list(spelling)]

    def _is_list(self, location: str) -> bool:
        return len(self.places.read(location)) > 1


def place_called(name: str, places: list[Place]) -> Place:
    """The place of that name or alias, in any spelling."""
    key = place_key(name)
    for place in places:
        aliases = place.declared.aliases if place.declared else ()
        if key == place.key or key in map(place_key, aliases):
            return place
    raise NotFoundError(f"there is no room called {name[:120]!r}; choose one from the list of rooms")


def _overlap_rules(session: Session) -> list[_OverlapRule]:
    added = added_calendars(session)
    rules = []
    for row in all_of(session, RuleRow):
        rule = RuleDefinition.parse(row.definition)
        if rule.never and rule.per in (None, "location"):
            has_doubt = any(finding.kind == UNKNOWN for finding in findings.without_series(session, row.name))
            is_pending = current_result(session, row)["pending"]
            rules.append(_OverlapRule(row.name, set(rule.calendar_names(added)), bool(rule.per), is_pending, has_doubt))
    return rules


def _state_of(rules: list[_OverlapRule]) -> Literal["checked", "pending", "unknown"]:
    if any(rule.is_pending for rule in rules):
        return "pending"
    return "unknown" if any(rule.is_in_doubt for rule in rules) else "checked"


def _parts_of(place: Place) -> set[str]:
    """Two places can only meet if they have one of these in common."""
    return {part for site in place.sites for part in site}


def _natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(12), "".join(name.split()).casefold())
