"""The coming year of a rule on sets of time: its violations, or the stretches of a `together` rule."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from calendars import Calendar, RuleResult
from calendars.rules import Rule, coming_spans, names_pairs
from calendars.time import DAY, Span, seconds_of
from service.times import from_unix, unix_of

MOST_TIMES = 400
_AHEAD = 366 * DAY
# Looking this far to either side gives most spans their true ends, and so the same UID from day to day.
_MARGIN = 35 * DAY


class UnixSpan(NamedTuple):
    """A span of time in Unix seconds, as findings and feeds hold it."""

    start: int
    end: int


@dataclass(frozen=True)
class Coming:
    """`spans` are all that begin before `until`. One that begins at `earliest` or ends at `latest` is cut there."""

    spans: list[UnixSpan]
    until: int
    earliest: int
    latest: int


def start_of_day(time: int) -> int:
    """The midnight in UTC at or before that time."""
    return time - time % DAY


def year_ahead(now: int) -> int:
    """The end of the coming year. It is a midnight in UTC, so that it moves only once a day."""
    return start_of_day(now) + _AHEAD


def coming_of(rule: Rule, result: RuleResult, calendars: Mapping[str, Calendar], now: int, tz: str) -> list[Coming]:
    """The coming year of each offender, in their order. A result with no offenders gets one for the whole rule."""
    until = year_ahead(now)
    if rule.horizon:
        until = min(until, now + seconds_of(rule.horizon))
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
    return [_coming(spans, now, until) for spans in found]


def _coming(spans: list[Span], now: int, until: int) -> Coming:
    in_seconds = [UnixSpan(unix_of(start), unix_of(end)) for start, end in spans]
    is_cut_short = len(spans) > MOST_TIMES
    return Coming(
        spans=in_seconds,
        until=in_seconds[-1].start if is_cut_short else until,
        earliest=start_of_day(now) - _MARGIN,
        latest=start_of_day(until) + _MARGIN,
    )
