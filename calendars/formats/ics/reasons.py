"""Why something in an ICS file is passed over."""

from calendars.formats.outcomes import Reason
from calendars.model import CANCELLED_EVENT

CANCELLED = Reason(CANCELLED_EVENT, "it is cancelled, or the calendar's owner declined it")
OLDER_VERSION = Reason("older version", "another with its UID has a higher SEQUENCE or a later LAST-MODIFIED")
OVERRULED_EDIT = Reason("outdated edit", "a change with a higher SEQUENCE removes or replaces the occurrence")
OF_CANCELLED_SERIES = Reason("outdated edit", "the series that it edits is cancelled")
COPY = Reason("repeated edit", "another edit puts that occurrence at the same time, and takes all that this one takes")
NO_OCCURRENCE = Reason("empty event", "no occurrence of its series is left")
NO_PERIODS = Reason("empty free/busy list", "it has no FREEBUSY period")
EMPTY_CALENDAR = Reason("empty calendar", "it holds no event")
OUTSIDE_TEXT = Reason("stray text", "it stands outside any VCALENDAR, and holds no schedule")
WITHOUT_TIMES = Reason("other component", "it is no event, and holds no start, end or rule")
# By the name of the component.
NO_EVENTS = {
    "VTODO": Reason("to-do", "a to-do books no time"),
    "VJOURNAL": Reason("journal note", "a journal entry books no time"),
    "VCARD": Reason("contact", "a contact books no time"),
}
