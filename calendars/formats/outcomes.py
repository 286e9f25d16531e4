"""What can become of one item of the input: a file, a document, a line or an event.

A reader cuts a file into items and hands them to `outcome_of_each`, with a function that reads one. That function
must return an outcome, so no item can end in silence. `ledger.py` holds whole files to the same rule.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

from calendars.errors import InvalidValueError
from calendars.model import Extent, Notice, Series
from calendars.time import Zone

_WAS_SKIPPED = " was skipped: "


class Reason(NamedTuple):
    """Why something is passed over. `kind` is the noun by which it is counted; its plural ends in s."""

    kind: str
    why: str


@dataclass(frozen=True, slots=True)
class Passed:
    """The item was left out, and that cannot change an answer."""

    reason: Reason
    line: int | None = None
    name: str = ""


@dataclass(frozen=True, slots=True)
class Unread:
    """The item may hold a schedule and was not read, which blocks the all-clear.

    `name` is what the calendar's `ignore` can set it aside by, such as `Schedule/volumes`.
    """

    message: str
    line: int | None = None
    name: str = ""
    # Of an event: its UID, and what it can touch. Without an extent, anything.
    uid: str | None = None
    extent: Extent | None = None

    @property
    def cause(self) -> str:
        """The message, without the opening that `skipped` gives it."""
        return self.message.split(_WAS_SKIPPED, 1)[-1]


@dataclass(frozen=True, slots=True)
class Joined:
    """The item is part of a series that is written elsewhere, as a timer's drop-in or an edit of an event is."""


@dataclass(frozen=True, slots=True)
class Remark:
    """A warning beside the outcomes. It accounts for no item."""

    message: str
    line: int | None = None
    blocks_all_clear: bool = False

    @classmethod
    def doubt(cls, message: str) -> "Remark":
        """A warning that something about a time had to be guessed or skipped, which blocks the all-clear."""
        return cls(message, blocks_all_clear=True)


class FileOutcome(NamedTuple):
    """An outcome, or a warning beside one, with its file. A `Notice` is a warning about one series."""

    file: str
    outcome: Series | Joined | Passed | Unread | Remark | Notice


class Reading(NamedTuple):
    """All that one reader made of its files. `zone` is the one that those files name, if any does."""

    found: Iterable[FileOutcome]
    zone: Zone | None
    used_default_zone: bool


class Item(Protocol):
    """A piece of a file."""

    @property
    def line(self) -> int:
        """The line of the file at which it begins."""


_Item = TypeVar("_Item", bound=Item)
_Read = TypeVar("_Read")


def outcome_of_each(items: Iterable[_Item], read: Callable[[_Item], _Read], noun: str) -> list[_Read | Unread]:
    """One outcome for each item. One for which `read` raises `InvalidValueError` is unread, and the rest go on."""
    outcomes: list[_Read | Unread] = []
    for item in items:
        try:
            outcomes.append(read(item))
        except InvalidValueError as error:
            outcomes.append(skipped(f"the {noun}", error, item.line))
    return outcomes


def skipped(what: str, cause: Exception | str, line: int | None = None, name: str = "") -> Unread:
    """Such as "the line was skipped: its hour is not valid"."""
    return Unread(f"{what}{_WAS_SKIPPED}{cause}", line, name)
