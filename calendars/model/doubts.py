"""Which doubts about the input block an all-clear: those that could change the answer, and no others."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from calendars.limits import WorkLimitError
from calendars.model.series import Extent, Notice, Part, Recurrence
from calendars.time import END_OF_TIME, Instant, Scope


def weighed(
    warnings: Iterable[Notice], scope: Scope, takes_part: Callable[[Notice, Extent], bool] | None = None
) -> list[Notice]:
    """The same warnings. One about events that are outside `scope`, or take no part in the check, blocks nothing."""

    def matters(warning: Notice) -> bool:
        extent = warning.extent
        if extent is None:
            return True
        in_time = extent.start < scope.until and extent.end + scope.gap > scope.since
        return in_time and (takes_part is None or takes_part(warning, extent))

    return [warning if matters(warning) else replace(warning, blocks_all_clear=False) for warning in warnings]


def time_taken(parts: Iterable[Part]) -> tuple[Instant, Instant]:
    """A span that holds all occurrences of those parts, to within a day."""
    spans = [_time_of_recurrence(part) if isinstance(part, Recurrence) else (part.start, part.end) for part in parts]
    first_start = min((start for start, _ in spans), default=END_OF_TIME)
    last_end = max((end for _, end in spans), default=0)
    return first_start, last_end


def _time_of_recurrence(part: Recurrence) -> tuple[Instant, Instant]:
    try:
        last = max((end for _, end in part.starts().kept), default=part.start)
    except WorkLimitError:
        last = END_OF_TIME
    return part.start + part.shift, last + part.shift + part.length.nominal


def doubt_words(warnings: Iterable[Notice]) -> str | None:
    """A sentence on the warnings that block the all-clear, if any does."""
    doubts = [warning for warning in warnings if warning.blocks_all_clear]
    if not doubts:
        return None
    more = f" ({len(doubts) - 1:,} more like it)" if len(doubts) > 1 else ""
    return f"Not all of {doubts[0].calendar} could be read for sure: {doubts[0].message.rstrip('.')}{more}."


def merged(warnings: Iterable[Notice]) -> list[Notice]:
    """The warnings of several checks, each once. It blocks the all-clear if it does so in any of them."""
    by_text: dict[Notice, Notice] = {}
    for warning in warnings:
        text = replace(warning, blocks_all_clear=False)
        if warning.blocks_all_clear or text not in by_text:
            by_text[text] = warning
    return list(by_text.values())
