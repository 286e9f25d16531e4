"""Tells which known finding a newly seen one is. UIDs alone cannot: some feeds make new ones at every fetch."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from service.findings.finding import VIOLATION, Finding, short_hash

_Key: TypeAlias = Callable[[Finding], Hashable]


def identified(known: Sequence[Finding], seen: Sequence[Finding], now: int) -> list[Finding]:
    """The seen ones in their order, each with the id of the known one that it is, or else with an id of its own."""
    ids: dict[int, str] = {}
    left = {finding.id: finding for finding in known}
    for old_key, new_key in _keys(now):
        candidates = defaultdict(list)
        for old in reversed(left.values()):
            candidates[old.kind, old_key(old)].append(old)
        for index, new in enumerate(seen):
            if left and index not in ids and (matches := candidates.get((new.kind, new_key(new)))):
                ids[index] = left.pop(matches.pop().id).id
    taken = {finding.id for finding in known}
    for index, new in enumerate(seen):
        if index not in ids:
            ids[index] = new.id
            while ids[index] in taken:
                ids[index] = short_hash(ids[index])
            taken.add(ids[index])
    return [new if new.id == ids[index] else replace(new, id=ids[index]) for index, new in enumerate(seen)]


def _keys(now: int) -> Iterator[tuple[_Key, _Key]]:
    """For the known and for the seen, the surest first."""

    def content(finding: Finding) -> Hashable:
        return finding.traits.get("content") or finding.id, finding.pair.get("shared")

    def with_uids(key: str) -> _Key:
        return lambda finding: tuple(sorted((each["uid"], each[key]) for each in finding.series))

    def in_same_calendars(finding: Finding) -> Hashable:
        return with_uids("calendar")(finding), tuple(finding.traits.get("shared_titles", ()))

    def in_any_reading(finding: Finding) -> Hashable:
        return finding.traits.get("content") or finding.id, finding.start

    same: list[_Key] = [
        lambda finding: (content(finding), with_uids("calendar")(finding)),
        lambda finding: (content(finding), finding.start),
    ]
    yield from zip(same, same, strict=True)
    # Its next occurrence is another only once the known one has begun.
    yield (lambda old: (old.start or 0) <= now and content(old)), content
    yield in_same_calendars, in_same_calendars
    yield with_uids("summary"), with_uids("summary")
    # Its UIDs are new, just as its room is read in a new way.
    yield in_any_reading, in_any_reading


def shared_out(known: Sequence[Finding], seen: Sequence[Finding]) -> list[Finding]:
    """The known ones, with a violation of a whole `inside` rule split among those who are now its offenders.

    Each takes over its state and the times that it foresaw, and the first its id too.
    """
    whole = next((each for each in known if each.kind == VIOLATION and not each.series), None)
    offenders = [each for each in seen if each.kind == VIOLATION and each.series]
    if whole is None or "spans" not in whole.traits or not offenders:
        return list(known)
    heirs = [
        replace(
            new,
            id=short_hash(whole.id, index) if index else whole.id,
            state=whole.state,
            opened_at=whole.opened_at,
            changed_at=whole.changed_at,
            alerted_at=whole.alerted_at,
            traits=whole.traits | {"spans": whole.traits["spans"] + _beyond(new, whole.traits["until"])},
        )
        for index, new in enumerate(offenders)
    ]
    return [*(each for each in known if each is not whole), *heirs]


def _beyond(finding: Finding, until: int) -> list[list[int | None]]:
    return [span for span in finding.traits["spans"][:1] if span[0] >= until]
