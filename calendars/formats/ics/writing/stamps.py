"""Marks an event as a newer version, so that calendar apps take it in place of the one they have."""

from calendars.formats.ics.reasons import OLDER_VERSION
from calendars.formats.ics.values import value_of
from calendars.formats.ics.vevent import VEvent
from calendars.formats.ics.writing.block import Block
from calendars.formats.ics.writing.content_line import utc_text
from calendars.time import Instant

_OUTLOOK_SEQUENCE = "X-MICROSOFT-CDO-APPT-SEQUENCE"


def put_stamps(block: Block, event: VEvent, now: Instant) -> None:
    """Sets DTSTAMP to now, and also LAST-MODIFIED if the event has one."""
    stamp = utc_text(now)
    block.put("DTSTAMP", f"DTSTAMP:{stamp}")
    # LAST-MODIFIED decides between versions with one SEQUENCE, so the older must stay the older.
    if event.modified and event.left_out != OLDER_VERSION:
        block.put("LAST-MODIFIED", f"LAST-MODIFIED:{max(stamp, value_of(event.modified))}")


def raise_sequence(block: Block, event: VEvent) -> None:
    """Raises SEQUENCE by one, and Outlook's own count with it."""
    sequence = event.sequence + 1
    block.put("SEQUENCE", f"SEQUENCE:{sequence}")

    def raised(line: str) -> str:
        digits = value_of(line)[:18]
        own = int(digits) + 1 if digits.isdecimal() else 0
        return f"{_OUTLOOK_SEQUENCE}:{max(own, sequence)}"

    block.edit(_OUTLOOK_SEQUENCE, raised)
