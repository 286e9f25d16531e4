"""What a check of one rule reports."""

from dataclasses import dataclass, field
from datetime import datetime

from calendars.conflicts import Conflict, Status, Undecided
from calendars.model import Notice, Series
from calendars.time import Instant, Span, Zone


@dataclass(frozen=True)
class Offender:
    """A series that an `inside` rule finds outside, with the first time that it is."""

    series: Series
    first: Span
    reason: str


@dataclass(frozen=True)
class Peak:
    """The most that are ever in progress at once, when first, and which. After `checked_until` there may be more."""

    count: int
    first: Span
    series: list[Series]
    checked_until: datetime | None = None


@dataclass(frozen=True)
class RuleResult:
    """`first` is the first violation or, for a `together` rule that holds, the first stretch.

    A result that is unknown for the work limit is clear up to `checked_until`.
    """

    status: Status
    first: Span | None
    reason: str
    conflicts: list[Conflict] = field(default_factory=list)
    undecided: list[Undecided] = field(default_factory=list)
    checked_until: datetime | None = None
    warnings: list[Notice] = field(default_factory=list)
    offenders: list[Offender] = field(default_factory=list)
    peak: Peak | None = None


def unfinished(checked_until: Instant, zone: Zone) -> RuleResult:
    """The result of a check that reached the work limit."""
    return RuleResult("unknown", None, "The work limit was reached.", checked_until=zone.datetime(checked_until))
