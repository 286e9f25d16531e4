"""The coming year of a rule on sets of time: its violations, or the stretches of a `together` rule."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from calendars import Calendar, RuleResult
from calendars.rules import Rule, coming_spans, names_pairs
from calendars.time import DAY, Span, seconds_of
from service.times import from_unix, unix_of

MOST_TIMES = 400
_AHEAD = 366 * DAY
# Looking this far to either side gives most spans their true ends, and so the same UID from day to day.
_MARGIN = 35 * DAY


@dataclass(frozen=True)
class Coming:
    """`spans` are all that begin before `until`. One that begins at `earliest` or ends at `latest` is cut there."""

    spans: list[tuple[int, int]]
    until: int
    earliest: int
    latest: int


def year_ahead(now: int) -> int:
    return now - now % DAY + _AHEAD


def coming_of(rule: Rule, result: RuleResult, calendars: Mapping[str, Calendar], now: int, tz: str) -> list[Coming]:
    """One, or one for each offender."""
    until = min(year_ahead(now), now + seconds_of(rule.horizon) if rule.horizon else year_ahead(now))
    found: list[list[Span]] = [[]]
    if result.first and not names_pairs(rule):
        found = coming_spans(
            rule,
            calendars,
            since=from_unix(now),
            back=timedelta(seconds=_MARGIN),
            until=from_unix(until),
            tz=tz,
            most=MOST_TIMES + 1,
            offenders=result.offenders,
        )
    margins = now - now % DAY - _MARGIN, until - until % DAY + _MARGIN
    lists = ([(unix_of(start), unix_of(end)) for start, end in spans] for spans in found)
    return [Coming(spans, spans[-1][0] if len(spans) > MOST_TIMES else until, *margins) for spans in lists]
