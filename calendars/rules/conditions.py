"""The rules that forbid some set of time. Each says which set, and how to tell a person about it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from calendars.model import Series, quoted
from calendars.rules.selected_time import SelectedTime
from calendars.sequences import OccurrenceSequence
from calendars.time import DAY, Instant, Zone, usual_distances
from calendars.timesets import TimeSet, Window
from calendars.words import distance_words, list_words, moment_words, span_words


class Condition(ABC):
    """A rule that holds if some set of time is empty."""

    def __init__(self, selections: list[SelectedTime], zone: Zone) -> None:
        self.selections, self.zone = selections, zone

    @abstractmethod
    def violations(self, window: Window) -> TimeSet: ...

    @abstractmethod
    def violation_words(self, start: Instant, end: Instant) -> str: ...

    @abstractmethod
    def holds_words(self) -> str: ...


class AlwaysInside(Condition):
    """`each` and `inside`."""

    def violations(self, window: Window) -> TimeSet:
        each, inside = self.selections
        return each.over(window) & ~inside.over(window)

    def violation_words(self, start: Instant, end: Instant) -> str:
        each, inside = self.selections
        around = inside.event_at(start - 1) or inside.event_at(end)
        cause = ran_out_words([inside], start, self.zone) or _clock_words(each.event_at(start), around, start)
        return f"{each.name_at(start)} is not inside {inside.label} from {span_words(start, end, self.zone)}.{cause}"

    def holds_words(self) -> str:
        return f"No part of {self.selections[0].label} falls outside {self.selections[1].label}"


class AlwaysCovered(Condition):
    """`covered`."""

    def violations(self, window: Window) -> TimeSet:
        return ~self.selections[0].over(window)

    def violation_words(self, start: Instant, end: Instant) -> str:
        [cover] = self.selections
        before, after = (None, None) if cover.outside else (cover.event_at(start - 1), cover.event_at(end))
        handover = f", between {quoted(before[0])} and {quoted(after[0])}" if before and after else ""
        cause = ran_out_words([cover], start, self.zone) or _clock_words(before, after, start)
        return f"There is a hole in {cover.label} from {span_words(start, end, self.zone)}{handover}.{cause}"

    def holds_words(self) -> str:
        return f"There is no hole in {self.selections[0].label}"


class NeverMoreThan(Condition):
    """`at_most`."""

    def __init__(self, selections: list[SelectedTime], zone: Zone, limit: int) -> None:
        super().__init__(selections, zone)
        self.limit = limit

    def violations(self, window: Window) -> TimeSet:
        return window.at_least(self.limit + 1, [selected.over(window) for selected in self.selections])

    def violation_words(self, start: Instant, end: Instant) -> str:
        present = [name for each in self.selections if (name := each.name_at(start))]
        return (
            f"In progress at once from {span_words(start, end, self.zone)}: {list_words(present)}. "
            f"That is {len(present)}, and at most {self.limit} may be."
        )

    def holds_words(self) -> str:
        labels = list_words([selected.label for selected in self.selections])
        return f"At no time are more than {self.limit} of {labels} in progress"


def ran_out_words(selections: Iterable[SelectedTime], instant: Instant, zone: Zone) -> str:
    """A sentence, with a space before it, if a selection has no events left at `instant`."""
    for selected in selections:
        if selected.has_run_out_by(instant):
            end = selected.last_end_before(instant)
            if end is None:
                return f" Its source has ended: {selected.name} has no events to come."
            return (
                f" Its source ends: {selected.name} has no events after {moment_words(end, zone)}, and the rule holds "
                "until then. If it is published only so far ahead, give the rule a `horizon` that stays within that."
            )
    return ""


def _clock_words(
    one: tuple[Series, OccurrenceSequence] | None, other: tuple[Series, OccurrenceSequence] | None, instant: Instant
) -> str:
    if one is None or other is None:
        return ""
    a, b = one[1], other[1]
    if len(usual_distances(a.part.zone, b.part.zone, instant // DAY)) < 2:
        return ""
    distance = distance_words(a.part.zone, b.part.zone, a.offset - b.offset)
    return f" Their clocks change on different dates: {distance} then."
