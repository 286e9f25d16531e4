"""What becomes of a booking when one of its places gives way to another."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from calendars.model.series import Details, Invited, ResourceLabel


@dataclass(frozen=True, slots=True)
class RoomMove:
    """One booking's move to the room called `name`. `location` is its own LOCATION with that name put in."""

    location: str
    name: str
    # Those by which the old room is invited, in lower case.
    old_addresses: frozenset[str] = frozenset()
    # None if no calendar shows it. The old room is then only taken off the list.
    new_address: str | None = None
    # The values of RESOURCES that stand for the old room, as they are written. `name` takes their place.
    old_resources: frozenset[str] = frozenset()

    def replaces(self, address: str) -> bool:
        """Whether that attendee is the old room."""
        return address.casefold() in self.old_addresses

    def applied(self, details: Details) -> Details:
        """The details after the move. Only an occurrence that invited the old room invites the new one."""
        resources = _replaced(details.resources, self.old_resources, self.name)
        return details._replace(location=self.location, resources=resources, invited=self._invited(details.invited))

    def _invited(self, invited: Invited) -> Invited:
        old = {address for address in (*invited.attendees, *invited.declined) if self.replaces(address)}
        if not old:
            return invited
        # A room that declined is among neither the attendees nor the resources, but its successor will be.
        declined = sorted(invited.declined & old)
        return invited._replace(
            attendees=_replaced([*invited.attendees, *declined], old, self.new_address),
            resources=_replaced([*invited.resources, *declined], old, self.new_address),
            declined=invited.declined - old,
            labels=self._labels(invited.labels),
        )

    def _labels(self, labels: Sequence[ResourceLabel]) -> tuple[ResourceLabel, ...]:
        after = []
        for label in labels:
            if not self.replaces(label.address):
                after.append(label)
            elif self.new_address:
                after.append(ResourceLabel(self.new_address, self.name, label.is_room))
        return tuple(dict.fromkeys(after))


def _replaced(values: Sequence[str], old: Collection[str], new: str | None) -> tuple[str, ...]:
    """`new` takes the place of the first of the `old` values, unless it is there already. The others go."""
    after = []
    for value in values:
        if value not in old:
            after.append(value)
        elif new and new not in values and new not in after:
            after.append(new)
    return tuple(after)
