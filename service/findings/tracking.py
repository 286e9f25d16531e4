"""Compares what a check has seen with what was known: what is new, what has changed, what is gone.

The mere passing of time is no change. For a weekly clash on Mondays at 09:00:

    its next date becomes the following Monday   it is stored, and nobody is told
    that Monday is within `warn_before`          "reminder", unless it has been acknowledged
    one of its events is moved to 09:30          "changed", and it is open again
    the check no longer sees it                  "resolved", unless the check could not have seen it
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from calendars.conflicts import ONCE_IN_RANGE, ONLY_ONCE
from calendars.model import Places
from calendars.words import comparable
from service.findings.finding import CONFLICT, OPEN, RESOLVED, VIOLATION, Change, Finding
from service.findings.groups import same_room


class Circumstances(NamedTuple):
    """When and how a check ran. `same_inputs` is whether only time has passed since the one before."""

    now: int
    warn_before: int
    same_inputs: bool
    places: Places


class _Span(NamedTuple):
    """A time of violation. Its end is infinite if it lies beyond view."""

    start: int
    end: float

    def lies_in_any(self, others: Iterable["_Span"]) -> bool:
        return any(other.start <= self.start and self.end <= other.end for other in others)


def changes_between(
    known: Iterable[Finding], seen: Iterable[Finding], unverified: Callable[[Finding], bool], check: Circumstances
) -> Iterator[Change]:
    """The changes to store. A known finding that was not seen is resolved, unless it is `unverified`."""
    now = check.now
    missing = {finding.id: finding for finding in known}
    for new in seen:
        old = missing.pop(new.id, None)
        if old is None:
            yield Change("opened", replace(new, opened_at=now, changed_at=now, alerted_at=now))
        elif _is_different(old, new, check):
            yield Change("changed", replace(new, opened_at=old.opened_at, changed_at=now, alerted_at=now))
        else:
            current = _moved_on(old, new, now, check.same_inputs)
            if _needs_reminder(current, check):
                yield Change("reminder", replace(current, alerted_at=now))
            elif current != old:
                yield Change(None, current)
    for old in missing.values():
        if not unverified(old):
            yield Change("resolved", replace(old, state=RESOLVED, changed_at=now))


def reminder_due(finding: Finding, warn_before: int) -> int | None:
    """When to remind people of its next occurrence. None if there is no need, as when they have been told since."""
    if not warn_before or finding.state != OPEN or finding.start is None:
        return None
    due = finding.start - warn_before
    return due if finding.alerted_at < due else None


def _needs_reminder(finding: Finding, check: Circumstances) -> bool:
    due = reminder_due(finding, check.warn_before)
    if due is None or finding.start is None:
        return False
    return due <= check.now < finding.start


def _is_different(old: Finding, new: Finding, check: Circumstances) -> bool:
    has_same_content = "content" in old.traits and old.traits["content"] == new.traits.get("content")
    if old.traits["essence"] != new.traits["essence"] and not has_same_content:
        return True
    if old.start is None or new.start is None:
        return False
    # Time only moves a finding later. One that comes sooner than was said is news.
    if max(new.start, check.now) < old.start:
        return True
    if new.kind == CONFLICT:
        return not check.same_inputs and (_is_elsewhere(old, new, check.places) or _is_at_new_times(old, new))
    return "spans" in new.traits and _has_unforeseen_spans(old, new, check.now)


def _is_elsewhere(old: Finding, new: Finding, places: Places) -> bool:
    """Whether the two now need another room or person. A room that is only read in a new way is the same room."""
    was = old.pair["shared"] or ""
    shared = new.pair["shared"] or ""
    if comparable(was) == comparable(shared):
        return False
    if not was or "locations" not in new.traits:
        return True
    if old.traits.get("locations") == new.traits["locations"]:
        return False
    # A finding with no `locations` may be named after a label beside its room, as in `TBC, Elm`.
    is_named_after_label = "locations" not in old.traits and not places.read(was)
    return not is_named_after_label and not same_room(places, was, shared)


def _is_at_new_times(old: Finding, new: Finding) -> bool:
    """Whether a clash that was to happen only once now repeats, or is at another time."""
    if old.pair["repeats"] != ONLY_ONCE:
        return False
    is_still_once = new.pair["repeats"] in (ONLY_ONCE, ONCE_IN_RANGE)
    return not is_still_once or new.start != old.start


def _has_unforeseen_spans(old: Finding, new: Finding, now: int) -> bool:
    """Whether the rule is now violated at a time that was clear, or only at times that nobody has been told of."""
    foreseen = _spans_of(old)
    until = old.traits["until"]
    from_now = [_Span(max(span.start, now), span.end) for span in _spans_of(new)]
    in_view = [_Span(span.start, min(span.end, until)) for span in from_now if span.start < until]
    # If all lie beyond what the earlier check looked at, the first decides.
    to_compare = in_view or from_now[:1]
    return not all(span.lies_in_any(foreseen) for span in to_compare)


def _spans_of(finding: Finding) -> list[_Span]:
    return [_Span(start, inf if end is None else end) for start, end in finding.traits["spans"]]


def _moved_on(old: Finding, new: Finding, now: int, same_inputs: bool) -> Finding:
    """The finding to store when nothing but time has changed it."""
    # A violation seems to start anew at each check while it is under way, and to grow while a horizon cuts
    # it off. Keep its first telling until an input changes, so that its feeds keep their bytes.
    same_span = old.start == new.start or (_is_under_way(old, now) and _is_under_way(new, now))
    if new.kind == VIOLATION and same_inputs and same_span:
        return replace(old, traits=new.traits)
    return replace(new, state=old.state, opened_at=old.opened_at, changed_at=old.changed_at, alerted_at=old.alerted_at)


def _is_under_way(finding: Finding, now: int) -> bool:
    return finding.start is None or finding.end is None or finding.start <= now < finding.end
