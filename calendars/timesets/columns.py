"""Arrays with a value for each day, and the classes of days that agree in several."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import ones

Column: TypeAlias = NDArray[np.integer] | NDArray[np.bool_]

_TABLE_SIZE = 1 << 22


def column_of(days: int, count: int) -> NDArray[np.uint8]:
    """A mask of days as an array of 0 and 1."""
    packed = np.frombuffer((days & ones(count)).to_bytes(-(-count // 8), "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little")


def mask_of(column: Column) -> int:
    """The days on which it is not 0."""
    return int.from_bytes(np.packbits(column, bitorder="little").tobytes(), "little")


def classes_of(columns: Iterable[Column], count: int) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
    """Number the distinct rows of some columns. Returns each day's class, and a day of each class."""
    codes, size = codes_of(columns, count)
    used, examples = examples_of(codes, size)
    numbers = np.zeros(size, np.int32)
    numbers[used] = np.arange(len(used))
    return numbers.take(codes), examples


def codes_of(columns: Iterable[Column], count: int) -> tuple[NDArray[np.integer], int]:
    """For each day a number below some size that is small enough for a table. Days with equal rows get the same."""
    codes: NDArray[np.integer] = np.zeros(count, np.int32)
    size, most = 1, min(_TABLE_SIZE, 64 * count)
    for column in columns:
        width = int(column.max()) + 1
        if 1 < size > most // width:
            used, _ = examples_of(codes, size)
            numbers = np.zeros(size, np.dtype("int32" if len(used) * width < 1 << 31 else "int64"))
            numbers[used] = np.arange(len(used))
            codes, size = numbers.take(codes), len(used)
        codes *= width
        codes += column
        size *= width
        if size > most:
            values, codes = np.unique(codes, return_inverse=True)
            size = len(values)
    return codes, size


def examples_of(codes: NDArray[np.integer], size: int) -> tuple[NDArray[np.intp], NDArray[np.integer]]:
    """The codes that are in use, and a day with each."""
    days = np.full(size, -1, np.int32)
    days[codes] = np.arange(len(codes), dtype=np.int32)
    used = np.flatnonzero(days >= 0)
    return used, days[used]


def numbered(rows: NDArray[np.uint8]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The same number for equal rows, and the position of a row with each number."""
    data, width = rows.tobytes(), rows.shape[1]
    known: dict[bytes, int] = {}
    numbers = np.array([known.setdefault(data[n * width : (n + 1) * width], len(known)) for n in range(len(rows))])
    examples = np.zeros(len(known), np.int64)
    examples[numbers] = np.arange(len(rows))
    return numbers, examples
