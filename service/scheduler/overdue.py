"""A result that is older than it should be reads as unknown, whatever kept the next check from being done."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from calendars.time import instant_of, zone_named
from calendars.words import moment_words
from service.scheduler.context import Context
from service.sources.state import doubt_about
from service.store.definitions import rules_using
from service.store.tables import CalendarRow, RuleRow
from service.times import from_unix


def why_overdue(context: Context, session: Session, rule: RuleRow) -> str | None:
    """Why the rule's stored result is too old to trust, or None if it is not.

    It is worked out at each reading, from what is stored alone, so that it holds even if nothing else runs.
    """
    now = context.now()
    if now > rule.next_run_at + context.patience:
        due = moment_words(instant_of(from_unix(rule.next_run_at)), zone_named(context.tz))
        return f"The check that was due on {due} has not been done."
    if rule.result.get("status") == "unknown":
        return None
    expired = session.scalars(select(CalendarRow).where(CalendarRow.expires_at <= now)).all()
    for source in expired:
        if rule in rules_using(session, source):
            return doubt_about(source, now, context.tz)
    return None


def rules_on_lapsed_sources(session: Session, now: int) -> list[str]:
    """The rules that have not been told that a source has expired, because its fetch has not ended."""
    lapsed = session.scalars(select(CalendarRow).where(CalendarRow.expires_at <= now, ~CalendarRow.expired))
    return [rule.name for row in lapsed.all() for rule in rules_using(session, row)]
