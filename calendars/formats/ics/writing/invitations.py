"""Changes who is invited to an event, and what they have answered."""

from calendars.formats.ics.details import person_in, split_address
from calendars.formats.ics.values import parameters
from calendars.formats.ics.vevent import VEvent
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import with_parameter
from calendars.model import RoomMove

# The parameters that say how a room is invited. All others, such as EMAIL or DIR, are about the old room.
_KEPT_FOR_NEW_ROOM = ("CUTYPE", "ROLE", "SCHEDULE-AGENT", "LANGUAGE")


def reopen_answers(block: Block, event: VEvent) -> None:
    """After a change of time, all but the organiser are asked again (RFC 5546, and RFC 6638, section 3.2.8)."""
    # What the calendar's owner has declined counts as not there, and must not come back.
    if event.details.invited.owner_declined:
        return
    organizer = event.details.organizer.casefold()

    def reopened(line: str) -> str:
        address = person_in(line).address
        if not address or address.casefold() == organizer:
            return line
        head, _ = split_address(line)
        if parameters(head).get("PARTSTAT", "NEEDS-ACTION").upper() == "NEEDS-ACTION":
            return line
        return _asking(head) + line.removeprefix(head)

    block.edit("ATTENDEE", reopened)


def invite_new_room(block: Block, room: RoomMove) -> None:
    """It takes the place of the old one. An event that does not invite the old room stays as it is."""
    people = [person_in(line) for line in block.all("ATTENDEE")]
    invited = {person.address.casefold() for person in people if not person.declined}

    def replaced(line: str) -> str | None:
        if not room.replaces(person_in(line).address):
            return line
        if room.new_address is None or room.new_address.casefold() in invited:
            return None
        invited.add(room.new_address.casefold())
        return _room_line(line, room.name, room.new_address)

    block.edit("ATTENDEE", replaced)


def _room_line(old_line: str, name: str, address: str) -> str:
    old_head, _ = split_address(old_line)
    head = "ATTENDEE"
    for parameter, value in parameters(old_head).items():
        if parameter in _KEPT_FOR_NEW_ROOM:
            head = with_parameter(head, parameter, value)
    head = _asking(with_parameter(head, "CN", name))
    if "@" in address:
        return f"{head}:mailto:{address}"
    # A room without a mail address is known by its name, and Apple and Outlook write this placeholder.
    return f"{head}:{address if ':' in address else 'invalid:nomail'}"


def _asking(head: str) -> str:
    return with_parameter(with_parameter(head, "PARTSTAT", "NEEDS-ACTION"), "RSVP", "TRUE")
