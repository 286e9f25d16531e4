"""What can be asked of calendars: selectors, rules and gates, as plain values."""

from dataclasses import dataclass
from datetime import timedelta
from typing import TypeAlias

from calendars.model import Per


@dataclass(frozen=True)
class Selector:
    """Events of some calendars. A pattern matches a whole value in any letter case; `*` is a wildcard.

    An event must match every field that is given, by any one of that field's patterns.
    """

    calendars: tuple[str, ...]
    summary: tuple[str, ...] = ()
    category: tuple[str, ...] = ()
    location: tuple[str, ...] = ()
    attendee: tuple[str, ...] = ()
    uid: tuple[str, ...] = ()
    free: bool = False
    outside: bool = False


@dataclass(frozen=True)
class Never:
    """With one selector, no two of its occurrences overlap. With more, none overlaps another's."""

    selectors: tuple[Selector, ...]
    gap: timedelta = timedelta(0)
    per: Per | None = None
    horizon: timedelta | None = None


@dataclass(frozen=True)
class Inside:
    """`inside` is in progress whenever `each` is."""

    each: Selector
    inside: Selector
    horizon: timedelta | None = None

    @property
    def selectors(self) -> tuple[Selector, ...]:
        """`each`, then `inside`. Every kind of rule has `selectors`."""
        return self.each, self.inside


@dataclass(frozen=True)
class Covered:
    """The selection is always in progress."""

    selector: Selector
    horizon: timedelta | None = None

    @property
    def selectors(self) -> tuple[Selector, ...]:
        """Its one selector. Every kind of rule has `selectors`."""
        return (self.selector,)


@dataclass(frozen=True)
class AtMost:
    """Never more than `limit` of the selections are in progress at once.

    With one selector: never more than `limit` of its occurrences, or with `per`, of those that share a value.
    """

    limit: int
    selectors: tuple[Selector, ...]
    horizon: timedelta | None = None
    per: Per | None = None


@dataclass(frozen=True)
class Together:
    """All selections are in progress at once for at least `lasting`.

    With `every`, no wait for such a stretch is longer than that. With `total` too, each span of length
    `every` holds at least that much of such stretches.
    """

    selectors: tuple[Selector, ...]
    lasting: timedelta = timedelta(0)
    every: timedelta | None = None
    total: timedelta | None = None
    horizon: timedelta | None = None


Rule: TypeAlias = Never | Inside | Covered | AtMost | Together


@dataclass(frozen=True)
class Gate:
    """Open while any of `open` is in progress (always, if there are none) and none of `closed` is."""

    open: tuple[Selector, ...] = ()
    closed: tuple[Selector, ...] = ()

    @property
    def selectors(self) -> tuple[Selector, ...]:
        """Those that open the gate, then those that close it."""
        return self.open + self.closed
