"""The fields of a cron expression. An error never quotes one, since what stands there may be part of a command."""

import re
from typing import NamedTuple

from calendars.errors import InvalidValueError

WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}

_ITEM = re.compile(r"(?:([*?])|([0-9]{1,4}|[a-z]{3})(?:-([0-9]{1,4}|[a-z]{3}))?)(?:/([0-9]{1,9}))?")


class Field(NamedTuple):
    """One field of an expression, with the range of its values. `names` stand for the values from `low` on."""

    noun: str
    low: int
    high: int
    names: tuple[str, ...] = ()

    def values(self, text: str, *, wraps: bool = False) -> set[int]:
        """The values of a list such as `1,10-20,*/15`. With `wraps`, a range may run backwards, as 22-2."""
        return {value for item in text.lower().split(",") for value in self._item(item, wraps)}

    def _item(self, item: str, wraps: bool) -> list[int]:
        match = _ITEM.fullmatch(item)
        if not match:
            raise self.error()
        star, begin, end, written_step = match.groups()
        step = int(written_step) if written_step else 1
        if step == 0:
            raise self.error()
        first = self.low if star else self.value(begin)
        if end:
            last = self.value(end)
        elif star or written_step:
            last = self.high
        else:
            last = first
        size = self.high + 1 - self.low
        if last < first:
            if not wraps:
                raise InvalidValueError(f"its {self.noun} has a range that runs backwards")
            last += size
        return [value - size if value > self.high else value for value in range(first, last + 1, step)]

    def value(self, text: str) -> int:
        """One number or lower-case name. Raises `InvalidValueError` if the field has no such value."""
        if text in self.names:
            return self.low + self.names.index(text)
        if not re.fullmatch("[0-9]{1,4}", text) or not self.low <= int(text) <= self.high:
            raise self.error()
        return int(text)

    def error(self) -> InvalidValueError:
        """The error for a value that is not valid. It says which values are."""
        names = f" or {self.names[0]} to {self.names[-1]}" if self.names else ""
        return InvalidValueError(f"its {self.noun} is not valid: use {self.low} to {self.high}{names}")


SECOND = Field("second", 0, 59)
MINUTE = Field("minute", 0, 59)
HOUR = Field("hour", 0, 23)
DAY = Field("day of the month", 1, 31)
MONTH = Field("month", 1, 12, ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"))
