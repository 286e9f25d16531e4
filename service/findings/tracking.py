"""Compares what a check has seen with what was known: what is new, what has changed, what is gone."""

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
    """Of one check. `same_inputs` is whether only time has passed since the one before."""

    now: int
    warn_before: int
    same_inputs: bool
    places: Places


def changes_between(
    known: Iterable[Finding], seen: Iterable[Finding], unverified: Callable[[Finding], bool], check: Circumstances
) -> Iterator[Change]:
    """A finding that was not seen is resolved, unless this check could not have seen it."""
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
            due = reminder_due(current, check.warn_before)
            if due is not None and current.start is not None and due <= now < current.start:
                yield Change("reminder", replace(current, alerted_at=now))
            elif current != old:
                yield Change(None, current)
    for old in missing.values():
        if not unverified(old):
            yield Change("resolved", replace(old, state=RESOLVED, changed_at=now))


def reminder_due(finding: Finding, warn_before: int) -> int | None:
    """None if people have been told within that time of its start."""
    if not warn_before or finding.state != OPEN or finding.start is None:
        return None
    return finding.start - warn_before if finding.alerted_at < finding.start - warn_before else None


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
    was, shared = old.pair["shared"] or "", new.pair["shared"] or ""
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
    is_once = new.pair["repeats"] in (ONLY_ONCE, ONCE_IN_RANGE)
    return old.pair["repeats"] == ONLY_ONCE and not (is_once and new.start == old.start)


def _has_unforeseen_spans(old: Finding, new: Finding, now: int) -> bool:
    """Whether the rule is now violated at a time that was clear, or only at times that nobody has been told of."""
    foreseen = [(start, inf if end is None else end) for start, end in old.traits["spans"]]
    spans = [(max(start, now), inf if end is None else end) for start, end in new.traits["spans"]]
    until = old.traits["until"]
    in_view = [(start, min(end, until)) for start, end in spans if start < until]
    return not all(any(low <= start and end <= high for low, high in foreseen) for start, end in in_view or spans[:1])


def _moved_on(old: Finding, new: Finding, now: int, same_inputs: bool) -> Finding:
    # A violation seems to start anew at each check while it is under way, and to grow while a horizon cuts
    # it off. Keep its first telling until an input changes, so that its feeds keep their bytes.
    same_span = old.start == new.start or (_is_under_way(old, now) and _is_under_way(new, now))
    if new.kind == VIOLATION and same_inputs and same_span:
        return replace(old, traits=new.traits)
    return replace(new, state=old.state, opened_at=old.opened_at, changed_at=old.changed_at, alerted_at=old.alerted_at)


def _is_under_way(finding: Finding, now: int) -> bool:
    return finding.start is None or finding.end is None or finding.start <= now < finding.end
