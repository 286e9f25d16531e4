"""What a set of time looks like within one day: its shape.

A shape lists its edges, the seconds after midnight at which the set begins, ends, begins again, and so on. They rise
strictly, so equal sets have equal shapes, and a shape can be the key of a dictionary.

    >>> shape_of([(10, 20), (15, 30), (50, 60)])
    (10, 30, 50, 60)
    >>> shared_by(2, [(10, 30, 50, 60), (25, 55)])
    (25, 30, 50, 55)
    >>> complement((10, 30))
    (0, 10, 30, 86400)
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from calendars.time.clock import DAY

Shape: TypeAlias = tuple[int, ...]

EMPTY: Shape = ()
FULL: Shape = (0, DAY)


def spans_in(shape: Shape) -> Iterable[tuple[int, int]]:
    """The (start, end) of each unbroken span of a shape, in order."""
    return zip(shape[::2], shape[1::2], strict=True)


def shape_of(spans: Iterable[tuple[int, int]], width: int = DAY) -> Shape:
    """The union of (start, end) pairs, without what lies before 0 or after `width`."""
    edges: list[int] = []
    for start, end in sorted(spans):
        if start >= end or start >= width or end <= 0:
            continue
        if not edges or start > edges[-1]:
            edges += start, end
        elif end > edges[-1]:
            edges[-1] = end
    if edges:
        edges[0] = max(edges[0], 0)
        edges[-1] = min(edges[-1], width)
    return tuple(edges)


def shared_by(count: int, shapes: Sequence[Shape]) -> Shape:
    """The time that is in at least `count` of the shapes: with 1 their union, and with all their intersection."""
    shapes = [shape for shape in shapes if shape]
    if len(shapes) < count:
        return EMPTY
    if count == 1:
        return _union(shapes)
    # At each time: how many of the shapes begin there, less how many end.
    changes: Counter[int] = Counter()
    for shape in shapes:
        changes.update(shape[::2])
        changes.subtract(shape[1::2])
    edges: list[int] = []
    depth = 0
    was_shared = False
    for time in sorted(changes):
        depth += changes[time]
        is_shared = depth >= count
        if is_shared != was_shared:
            edges.append(time)
        was_shared = is_shared
    return tuple(edges)


def _union(shapes: Sequence[Shape]) -> Shape:
    if len(shapes) == 1:
        return shapes[0]
    if FULL in shapes:
        return FULL
    return shape_of(span for shape in shapes for span in spans_in(shape))


def complement(shape: Shape) -> Shape:
    """The rest of the day. It has the same edges, except that it has a midnight only if the shape does not."""
    return tuple(sorted(set(shape) ^ {0, DAY}))


def seconds_from_midnight(shape: Shape) -> int:
    """The length of the span that begins with the day, or 0 if none does."""
    return shape[1] if shape and shape[0] == 0 else 0


def seconds_to_midnight(shape: Shape) -> int:
    """The length of the span that ends with the day, or 0 if none does."""
    return DAY - shape[-2] if shape and shape[-1] == DAY else 0


def seconds_in(shape: Shape) -> int:
    """The total length of a shape's spans."""
    return sum(shape[1::2]) - sum(shape[::2])
