"""What a plan says beside its moves: what it cannot know, and what may have held it back for no good reason."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from calendars.conflicts import ignoring_words, usual_organizers
from calendars.model import Calendar, Notice, Sharing, is_job
from calendars.repair.options import Option
from calendars.repair.report import Clash
from calendars.words import comparable

_UNKNOWN_ORDER = (
    "a plan does not know whether one job must run before another, as a dump must before the restore that needs it. "
    "Check the order of the jobs that move. To pin a job, give its title to `--keep`, or to `keep` on the page or in "
    "the API"
)


def order_warnings(moves: Sequence[Option]) -> list[Notice]:
    """One warning if any job moves. It blocks nothing."""
    jobs = [move.copies[0] for move in moves if is_job(move.copies[0])]
    return [Notice(jobs[0].calendar, None, None, _UNKNOWN_ORDER)] if jobs else []


def with_organizer_hints(remaining: Sequence[Clash], calendars: Mapping[str, Calendar]) -> list[Clash]:
    """An organiser of nearly everything keeps nearly everything apart, which is wrong if it is a booking system."""
    people = Sharing.of(calendars.values(), "attendee")
    parts = [row for calendar in calendars.values() for row in calendar.parts(include_free=False)]
    counted = {person for _, part in parts for person in people.values(part.details)}
    usual = {organizer for organizer, _ in usual_organizers(parts) if organizer in counted}

    def with_hint(clash: Clash) -> Clash:
        own = {comparable(part.details.organizer) for series in clash.series for part in series.parts}
        concerned = (usual & own) if clash.series else usual
        organizer = min(concerned, default=None)
        if organizer is None:
            return clash
        hint = f"No move may give an organiser a new clash, and {ignoring_words(organizer)}"
        return replace(clash, reason=f"{clash.reason.rstrip('.')}. {hint}")

    return list(map(with_hint, remaining))
