"""Lets a copy of this process write the second half of a long report. Its reasons take longer than the search."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

_WORTH_IT = 2000


def in_two_halves(render: Callable[[Sequence[T]], Iterator[str]], rows: Sequence[T]) -> Iterator[str]:
    """The same text as `render(rows)`, which must be the same as that of its parts."""
    if len(rows) < _WORTH_IT or not hasattr(os, "memfd_create"):
        yield from render(rows)
        return
    half = len(rows) // 2
    with os.fdopen(os.memfd_create("report"), "w+", encoding="utf-8") as later:
        if not (child := os.fork()):
            try:
                later.writelines(render(rows[half:]))
                later.flush()
                os._exit(0)
            finally:
                os._exit(1)
        yield from render(rows[:half])
        _, has_failed = os.waitpid(child, 0)
        later.seek(0)
        yield from render(rows[half:]) if has_failed else iter(lambda: later.read(1 << 20), "")
