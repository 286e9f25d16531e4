"""Calendars and series with no trace of a format, and what is known of them: meetings, places and doubts."""

from calendars.model.doubts import doubt_words, merged, time_taken, weighed
from calendars.model.meetings import (
    MeetingFingerprint,
    Meetings,
    as_one_series,
    by_meeting,
    copies_in,
    event_key,
    is_random,
    is_same_meeting,
    meeting_fingerprint,
    meeting_named,
    names_in,
)
from calendars.model.places import (
    Place,
    PlaceError,
    PlacePatterns,
    Places,
    RoomMove,
    Rooms,
    check_declared,
    keeping_context,
    place_key,
    settling_words,
    with_places,
)
from calendars.model.series import (
    CANCELLED_EVENT,
    UNSCHEDULED_JOB,
    Calendar,
    ClockPolicy,
    DeclaredPlace,
    Details,
    Extent,
    Identity,
    Invited,
    Notice,
    OtherClock,
    Part,
    PassedOver,
    Recurrence,
    ResourceLabel,
    Series,
    SeriesPart,
    Single,
    is_job,
    job_place,
    parts_of,
    quoted,
    title_of,
)
from calendars.model.sharing import Per, Share, Sharing, UnsureSharing

__all__ = [
    "CANCELLED_EVENT", "UNSCHEDULED_JOB", "Calendar", "ClockPolicy", "DeclaredPlace", "Details", "Extent", "Identity",
    "Invited", "MeetingFingerprint", "Meetings", "Notice", "OtherClock", "Part", "PassedOver", "Per", "Place",
    "PlaceError", "PlacePatterns", "Places", "Recurrence", "ResourceLabel", "RoomMove", "Rooms", "Series", "SeriesPart",
    "Share", "Sharing", "Single", "UnsureSharing", "as_one_series", "by_meeting", "check_declared", "copies_in",
    "doubt_words", "event_key", "is_job", "is_random", "is_same_meeting", "job_place", "keeping_context",
    "meeting_fingerprint", "meeting_named", "merged", "names_in", "parts_of", "place_key", "quoted", "settling_words",
    "time_taken", "title_of", "weighed", "with_places",
]  # fmt: skip
