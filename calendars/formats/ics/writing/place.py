"""Changes where an event takes place, and what else in it says so."""

from calendars.formats.ics.values import split, text_of, texts_of, value_of
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import escaped, without_parameters
from calendars.model import RoomMove

# Apps show these in place of LOCATION, or lead people there by a map. What they would say of the new place is unknown.
_REPEAT_THE_PLACE = (
    "GEO", "X-APPLE-STRUCTURED-LOCATION", "X-MICROSOFT-LOCATIONS", "X-MICROSOFT-LOCATIONDISPLAYNAME",
    "X-MICROSOFT-LOCATIONSOURCE", "X-MICROSOFT-LOCATIONURI", "X-MICROSOFT-LOCATIONSTREET", "X-MICROSOFT-LOCATIONCITY",
    "X-MICROSOFT-LOCATIONSTATE", "X-MICROSOFT-LOCATIONCOUNTRY", "X-MICROSOFT-LOCATIONPOSTALCODE",
    "X-MICROSOFT-LATITUDE", "X-MICROSOFT-LONGITUDE",
)  # fmt: skip


def put_location(block: Block, old: str, new: str) -> None:
    """`old` is what its LOCATION was read as. Parameters such as LANGUAGE stay."""
    if new == old:
        return
    line = block.get("LOCATION")
    head = split(line)[0] if line and value_of(line) else "LOCATION"
    # ALTREP is a link to a description of the old place.
    block.put("LOCATION", f"{without_parameters(head, 'ALTREP')}:{escaped(new)}")
    block.remove(*_REPEAT_THE_PLACE)
    block.remove_children("VLOCATION", "NAME", lambda name: text_of(name) in old and text_of(name) not in new)


def put_resources(block: Block, room: RoomMove) -> None:
    """Where RESOURCES lists the old room, it lists the new one once. All else in it stays."""
    listed = {value for line in block.all("RESOURCES") for value in texts_of(line)}

    def replaced(line: str) -> str | None:
        old_values = texts_of(line)
        if room.old_resources.isdisjoint(old_values):
            return line
        values = []
        for value in old_values:
            if value not in room.old_resources:
                values.append(value)
            elif room.name not in listed:
                listed.add(room.name)
                values.append(room.name)
        head = without_parameters(split(line)[0], "ALTREP")
        return f"{head}:{','.join(map(escaped, values))}" if values else None

    block.edit("RESOURCES", replaced)
