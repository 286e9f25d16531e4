"""Changes when an event takes place, and what else in it says so."""

from calendars.errors import InvalidValueError
from calendars.formats.ics.values import parse_stamp, split_dates
from calendars.formats.ics.vevent import VEvent
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import like, utc_text
from calendars.time import Instant, Wall, Zone

# Outlook's notes of where an event once stood. They are optional, and would contradict the new times.
_REPEAT_THE_TIME = ("X-MICROSOFT-CDO-ORIGINAL-START", "X-MS-OLK-ORIGINALSTART", "X-MS-OLK-ORIGINALEND")
# Apple marks "no alarm" by an alarm at this time.
_NO_ALARM = "19760401T005545Z"


def put_start(block: Block, event: VEvent, start: Wall, master_start: str | None = None) -> None:
    """Its end follows. An edit without a DTSTART gets one in the form of `master_start`, its master's."""
    if start == event.start:
        return
    model = block.get("DTSTART") or master_start or block.get("RECURRENCE-ID") or ""
    block.put("DTSTART", like(model, "DTSTART", start))
    if block.get("DTEND"):
        block.put("DTEND", _end_line(event, start, model))
    block.remove(*_REPEAT_THE_TIME)


def _end_line(event: VEvent, start: Wall, model: str) -> str:
    if event.details.all_day:
        return like(model, "DTEND", start + event.length.nominal)
    end = event.length.end(start, event.zone)
    wall = event.zone.wall(end)
    # The second pass of a repeated hour has no wall time of its own.
    return like(model, "DTEND", wall) if event.zone.instant(wall) == end else f"DTEND:{utc_text(end)}"


def shift_alarms(block: Block, zone: Zone, shift: int) -> None:
    """Moves those at an absolute time along the wall clock. The others follow the event by themselves."""

    def shifted(trigger: str) -> str:
        time = _absolute_time(trigger, zone)
        if time is None:
            return trigger
        return f"TRIGGER;VALUE=DATE-TIME:{utc_text(zone.instant(zone.wall(time) + shift))}"

    block.edit("TRIGGER", shifted, inside="VALARM")


def remove_coming_alarms(block: Block, zone: Zone, since: Instant) -> None:
    """For the past part of a split series. An alarm at an absolute time would otherwise ring for both parts."""

    def is_coming(trigger: str) -> bool:
        time = _absolute_time(trigger, zone)
        return time is not None and time >= since

    block.remove_children("VALARM", "TRIGGER", is_coming)


def _absolute_time(trigger: str, zone: Zone) -> Instant | None:
    try:
        _, value = split_dates(trigger)
        return None if value == _NO_ALARM else parse_stamp(value).instant(zone)
    except InvalidValueError:
        return None
