"""What a comparison of series reports. A conflict is put into words only when asked."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from calendars.conflicts.cause import cause_words
from calendars.conflicts.caveats import with_caveats
from calendars.conflicts.repeats import ONCE_IN_RANGE, ONLY_ONCE, repeat_words
from calendars.limits import WorkLimitError
from calendars.model import Notice, Series
from calendars.solver import Overlap, overlaps_from
from calendars.time import Instant, Scope, Span, instant_of, span_in
from calendars.words import moment_words

Status: TypeAlias = Literal["ok", "violated", "unknown"]


class Conflict:
    """Two series that overlap at least once. `a` is `b` for a series that overlaps itself."""

    __slots__ = ("_firsts", "_scope", "_zone", "a", "b", "shared")

    def __init__(self, firsts: list[Overlap], scope: Scope) -> None:
        """`firsts` has the earliest first. There are several if the two meet in several rooms or files."""
        self._firsts = firsts
        self._scope = scope
        first = firsts[0]
        self._zone = scope.zone or first.a_sequence.part.zone
        self.a: Series = first.a.series
        self.b: Series = first.b.series
        # With `per`: the location, attendee or resource of the first overlap.
        self.shared = first.a.shared

    def __repr__(self) -> str:
        return f"Conflict({self.a.uid!r}, {self.b.uid!r}, {self.first.start.isoformat()})"

    @property
    def first(self) -> Span:
        """The first overlap. One that is under way when the check begins counts from there."""
        first = self._firsts[0]
        return span_in(self._zone, first.start, first.end)

    @property
    def zone_name(self) -> str:
        """The zone in which its times are given."""
        return self._zone.name

    @property
    def repeats(self) -> str:
        """How often it comes, such as "every 2 weeks" or "only once"."""
        return repeat_words(self._firsts, self._scope, self._zone)

    @property
    def cause(self) -> str | None:
        """A sentence, if a clock change or an edit causes the first overlap."""
        return cause_words(self._firsts[0], self._scope)

    @property
    def reason(self) -> str:
        """`repeats`, the first date and `cause`, in a sentence or two."""
        who = "Its own occurrences" if self.a is self.b else "They"
        repeats = self.repeats
        link = "on" if repeats in (ONLY_ONCE, ONCE_IN_RANGE) else "starting"
        when = moment_words(max(self._firsts[0].occurrence_starts), self._zone)
        reason = f"{who} overlap {repeats}, {link} {when}."
        cause = self.cause
        if cause:
            reason += f" {cause}"
        return with_caveats(reason, [self.a, self.b])

    def overlaps(self, until: datetime | None = None) -> Iterator[Span]:
        """Every overlap in order, as far as the work limit allows. One that is under way is given whole."""
        end: Instant = self._scope.until if until is None else min(self._scope.until, instant_of(until))
        with suppress(WorkLimitError):
            for overlap in overlaps_from(self._firsts, end):
                yield span_in(self._zone, max(overlap.occurrence_starts), overlap.end)


def first_overlap(conflict: Conflict) -> Overlap:
    """The solver's record of its first overlap. This is no method, so that it stays out of the public interface."""
    return conflict._firsts[0]


def shared_by_both(conflict: Conflict) -> list[str]:
    """With `per`: every value in which they meet, and not only that of the first overlap."""
    return list(dict.fromkeys(first.a.shared for first in conflict._firsts if first.a.shared))


def first_as_iso(conflict: Conflict) -> tuple[str, str]:
    """The start and end of its first overlap as text. Making datetimes only to print them is a tenth of a check."""
    first = conflict._firsts[0]
    return conflict._zone.iso(first.start), conflict._zone.iso(first.end)


@dataclass(frozen=True, slots=True)
class Undecided:
    """A pair that reached the work limit. It is clear up to `checked_until`."""

    a: Series
    b: Series
    checked_until: datetime


@dataclass(frozen=True)
class Report:
    """What a check found. `conflicts` are soonest first. `compared` and `left_out_free` count series."""

    conflicts: list[Conflict]
    undecided: list[Undecided]
    warnings: list[Notice]
    compared: int
    left_out_free: int = 0

    @property
    def status(self) -> Status:
        """With any conflict it is "violated". Otherwise it is "ok" if that is proved, and "unknown" if not."""
        if self.conflicts:
            return "violated"
        unproved = self.undecided or any(warning.blocks_all_clear for warning in self.warnings)
        return "unknown" if unproved else "ok"
