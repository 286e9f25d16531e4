"""What a set of time looks like within one day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from calendars.time.clock import DAY

# The seconds of the day at which the set begins, ends, begins again, and so on.
Shape: TypeAlias = tuple[int, ...]

EMPTY: Shape = ()
FULL: Shape = (0, DAY)


def spans_in(shape: Shape) -> Iterable[tuple[int, int]]:
    """Its (start, end) pairs."""
    return zip(shape[::2], shape[1::2], strict=True)


def shape_of(spans: Iterable[tuple[int, int]], width: int = DAY) -> Shape:
    """The union of spans, which may reach outside the day."""
    edges: list[int] = []
    for start, end in sorted(spans):
        if start >= end or start >= width or end <= 0:
            continue
        if not edges or start > edges[-1]:
            edges += start, end
        elif end > edges[-1]:
            edges[-1] = end
    if edges:
        edges[0], edges[-1] = max(edges[0], 0), min(edges[-1], width)
    return tuple(edges)


def shared_by(count: int, shapes: Sequence[Shape]) -> Shape:
    """The time that is in at least `count` of the shapes."""
    shapes = [shape for shape in shapes if shape]
    if len(shapes) <= count and (len(shapes) < count or count == 1):
        return shapes[0] if len(shapes) == count else EMPTY
    if count == 1:
        return FULL if FULL in shapes else shape_of(span for shape in shapes for span in spans_in(shape))
    changes: Counter[int] = Counter()
    for shape in shapes:
        changes.update(shape[::2])
        changes.subtract(shape[1::2])
    edges: list[int] = []
    depth = 0
    for time in sorted(changes):
        depth += changes[time]
        if (depth >= count) != len(edges) % 2:
            edges.append(time)
    return tuple(edges)


def complement(shape: Shape) -> Shape:
    """The rest of the day."""
    return tuple(sorted(set(shape) ^ {0, DAY}))


def seconds_from_midnight(shape: Shape) -> int:
    """How long it lasts from midnight."""
    return shape[1] if shape and shape[0] == 0 else 0


def seconds_to_midnight(shape: Shape) -> int:
    """How long it has lasted by the next midnight."""
    return DAY - shape[-2] if shape and shape[-1] == DAY else 0


def seconds_in(shape: Shape) -> int:
    """How many seconds it holds."""
    return sum(shape[1::2]) - sum(shape[::2])
