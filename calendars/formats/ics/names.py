"""The property names that the reader needs, and those that it only has to recognise."""

import re

BUSY_STATUS = "X-MICROSOFT-CDO-BUSYSTATUS"

TIMING = frozenset({
    "DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXRULE", "EXDATE", "RECURRENCE-ID", "FREEBUSY",
    "TZOFFSETFROM", "TZOFFSETTO",
})  # fmt: skip
# What says when something happens. An alarm has a DURATION too.
SCHEDULING = TIMING - {"DURATION", "TZOFFSETFROM", "TZOFFSETTO"}
TEXTS = frozenset({"SUMMARY", "LOCATION", "CATEGORIES", "RESOURCES"})
NEEDED = TIMING | TEXTS | {
    "UID", "SEQUENCE", "STATUS", "TRANSP", "ATTENDEE", "LAST-MODIFIED", "METHOD", "TZID",
    "ORGANIZER", "CALSCALE", "TZ", "DAYLIGHT", "X-WR-CALNAME", "X-WR-TIMEZONE", "X-LIC-LOCATION", BUSY_STATUS,
}  # fmt: skip
IGNORED = frozenset({
    "ACKNOWLEDGED", "ACTION", "ATTACH", "CLASS", "COLOR", "COMMENT", "COMPLETED", "CONFERENCE",
    "CONTACT", "CREATED", "DESCRIPTION", "DTSTAMP", "DUE", "GEO", "IMAGE", "NAME", "PERCENT-COMPLETE",
    "PRIORITY", "PRODID", "REFRESH-INTERVAL", "RELATED-TO", "REPEAT", "REQUEST-STATUS", "SOURCE", "TRIGGER",
    "TZNAME", "TZURL", "URL", "VERSION",
})  # fmt: skip
BORDERS = frozenset({"BEGIN", "END"})
KNOWN = NEEDED | IGNORED | BORDERS

_TIMING_VALUE = re.compile(r"FREQ\s*=|[0-9]{8}|^\s*PT?[0-9]", re.IGNORECASE)


def is_property(name: str) -> bool:
    """Whether an upper-case name is that of a known property, or of a vendor's own."""
    return name in KNOWN or name.startswith("X-")


def is_timing(name: str, rest: str) -> bool:
    """Whether a line has the name and the value of a rule, date or duration, as no sentence would."""
    return name in TIMING and bool(_TIMING_VALUE.search(rest))
