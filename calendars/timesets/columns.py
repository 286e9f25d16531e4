"""Sorts days into classes, so that slow work is done for one day of each class and not for millions of days.

A column is an array of whole numbers, none negative, with one for each day. Days are in the same class if they agree
in every column that matters. Here days 0 and 2 agree, and so do days 1 and 4:

    >>> classes = classes_of([np.array([0, 1, 0, 1, 1]), np.array([2, 0, 2, 2, 0])], 5)
    >>> classes.numbers.tolist(), classes.examples.tolist()
    ([0, 1, 0, 2, 1], [2, 4, 3])

Sorting the days would be slow. So a day's values are read as the digits of one number, its code: 2, 3, 2, 5 and 3
above, as the second column has three possible values. Codes are kept small enough to index an array.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import ones

Column: TypeAlias = NDArray[np.integer] | NDArray[np.bool_]

# An array that is indexed by code may be as long as the smaller of these limits: one in all, and one for each day.
_MOST_CODES = 1 << 22
_MOST_CODES_A_DAY = 64


class Classes(NamedTuple):
    """Days, or other things in a row, sorted into classes that are numbered from 0 without gaps."""

    numbers: NDArray[np.integer]  # By position: the number of its class.
    examples: NDArray[np.integer]  # By class: the position of one member.


class Codes(NamedTuple):
    """Like classes, but numbered with gaps, which spares a pass over the days."""

    by_day: NDArray[np.integer]
    size: int  # All codes are below this.

    def examples(self) -> NDArray[np.integer]:
        """The position of one day for each code in use, from the lowest code up."""
        day_by_code = np.full(self.size, -1, np.int32)
        day_by_code[self.by_day] = np.arange(len(self.by_day), dtype=np.int32)
        return day_by_code[day_by_code >= 0]

    def classes(self) -> Classes:
        """The same days together, with the gaps in their numbers closed."""
        examples = self.examples()
        class_by_code = np.zeros(self.size, np.int32)
        class_by_code[self.by_day[examples]] = np.arange(len(examples))
        return Classes(class_by_code.take(self.by_day), examples)


def classes_of(columns: Iterable[Column], count: int) -> Classes:
    """The classes of `count` days: two days are in the same one if they agree in all the columns."""
    return codes_of(columns, count).classes()


def codes_of(columns: Iterable[Column], count: int) -> Codes:
    """A code for each of `count` days: two days have the same one if they agree in all the columns."""
    most_codes = min(_MOST_CODES, _MOST_CODES_A_DAY * count)
    codes: NDArray[np.integer] = np.zeros(count, np.int32)
    size = 1
    for column in columns:
        base = int(column.max()) + 1
        if size > 1 and size * base > most_codes:
            # Make room for another digit by closing the gaps.
            classes = Codes(codes, size).classes()
            codes = classes.numbers
            size = len(classes.examples)
            if size * base > np.iinfo(np.int32).max:
                codes = codes.astype(np.int64)
        codes *= base
        codes += column
        size *= base
        if size > most_codes:
            # That was not room enough, so the days must be sorted after all.
            distinct, codes = np.unique(codes, return_inverse=True)
            size = len(distinct)
    return Codes(codes, size)


def classes_of_rows(rows: NDArray[np.uint8]) -> Classes:
    """The classes of equal rows in a matrix of bytes. It is quicker than `classes_of` where rows are long."""
    count, width = rows.shape
    data = rows.tobytes()
    row_bytes = (data[row * width : (row + 1) * width] for row in range(count))
    class_by_bytes: dict[bytes, int] = {}
    numbers = np.array([class_by_bytes.setdefault(key, len(class_by_bytes)) for key in row_bytes])
    examples = np.zeros(len(class_by_bytes), np.int64)
    examples[numbers] = np.arange(count)
    return Classes(numbers, examples)


def column_of(mask: int, count: int) -> NDArray[np.uint8]:
    """The first `count` days of a mask, as a column of 0 and 1."""
    packed = (mask & ones(count)).to_bytes((count + 7) // 8, "little")
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=count, bitorder="little")


def mask_of(column: Column) -> int:
    """The mask of the days on which a column is not 0."""
    return int.from_bytes(np.packbits(column, bitorder="little").tobytes(), "little")


def compact(numbers: NDArray[np.integer], most: int) -> NDArray[np.integer]:
    """A copy in the smallest type that can hold `most`. A column of all days to the year 9999 has 3 million entries."""
    return numbers.astype(np.min_scalar_type(most))
