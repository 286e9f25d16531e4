"""The calendars that a page is about."""

from collections.abc import Collection

from service.sources.state import doubts_about
from service.times import from_unix
from service.web.current import current_service
from service.web.explanations.pair import PageInputs
from service.web.pages.display import viewer_zone


def page_inputs(names: Collection[str]) -> tuple[PageInputs, str | None]:
    """The calendars of those names, and the reason why one of them cannot be trusted, if there is one."""
    context = current_service.context
    with current_service.reading() as session:
        calendars = current_service.calendar_cache.calendars(session, sorted(names), context.tz)
        doubt = doubts_about(session, names, context.now(), context.tz)
    by_name = {calendar.name: calendar for calendar in calendars}
    return PageInputs(by_name, from_unix(context.now()), viewer_zone().name), doubt
