"""Tells which known finding a newly seen one is. UIDs alone cannot: some feeds make new ones at every fetch.

Findings are matched in rounds, by one key in each, the surest first. What a round matches takes no part in later ones.

    known  Choir (UID 1) and Board (UID 2), next on 4 January, acknowledged
    seen   Choir (UID 7) and Board (UID 8), next on 4 January

The first round needs the same UIDs, and fails. The second finds the same content and start. So the seen finding takes
the id of the known one, stays acknowledged, and raises no alert.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from service.findings.finding import VIOLATION, Finding, short_hash


class _Round(NamedTuple):
    """Findings of one kind match if they have the same key. Only the known ones that it `admits` take part."""

    key: Callable[[Finding], Hashable]
    admits: Callable[[Finding], bool] = lambda _: True


def identified(known: Sequence[Finding], seen: Sequence[Finding], now: int) -> list[Finding]:
    """The seen findings in their order, each with the id of the known one that it is, or else with an id of its own."""
    known_ids = _known_ids(known, seen, now)
    taken = {finding.id for finding in known}
    findings = []
    for position, finding in enumerate(seen):
        finding_id = known_ids.get(position) or _free_id(finding.id, taken)
        taken.add(finding_id)
        findings.append(finding if finding.id == finding_id else replace(finding, id=finding_id))
    return findings


def _known_ids(known: Sequence[Finding], seen: Sequence[Finding], now: int) -> dict[int, str]:
    """The id of the known finding that each seen one is, by its position in `seen`. New ones are left out."""
    ids: dict[int, str] = {}
    unmatched = {finding.id: finding for finding in known}
    for key, admits in _rounds(now):
        # In reverse, so that `pop` gives the earliest.
        candidates = defaultdict(list)
        for old in reversed(unmatched.values()):
            if admits(old):
                candidates[old.kind, key(old)].append(old.id)
        for position, new in enumerate(seen):
            if not unmatched:
                return ids
            if position in ids:
                continue
            matches = candidates.get((new.kind, key(new)))
            if matches:
                ids[position] = matches.pop()
                del unmatched[ids[position]]
    return ids


def _free_id(wanted: str, taken: set[str]) -> str:
    while wanted in taken:
        wanted = short_hash(wanted)
    return wanted


def _rounds(now: int) -> list[_Round]:
    return [
        _Round(lambda finding: (_content_and_shared(finding), _uids_with("calendar", finding))),
        _Round(lambda finding: (_content_and_shared(finding), finding.start)),
        # Its next occurrence is another only once the known one has begun.
        _Round(_content_and_shared, admits=lambda old: old.start is None or old.start <= now),
        # Its events have been edited.
        _Round(lambda finding: (_uids_with("calendar", finding), tuple(finding.traits.get("shared_titles", ())))),
        # Its events have moved to another calendar.
        _Round(lambda finding: _uids_with("summary", finding)),
        # Its UIDs are new, just as its room is read in a new way.
        _Round(lambda finding: (_content(finding), finding.start)),
    ]


def _content(finding: Finding) -> Hashable:
    """A finding about a whole rule has no such trait, and is known by its id."""
    return finding.traits.get("content") or finding.id


def _content_and_shared(finding: Finding) -> Hashable:
    return _content(finding), finding.pair.get("shared")


def _uids_with(field: str, finding: Finding) -> Hashable:
    return tuple(sorted((series["uid"], series[field]) for series in finding.series))


def shared_out(known: Sequence[Finding], seen: Sequence[Finding]) -> list[Finding]:
    """The known findings, with a violation of a whole `inside` rule split among those who are now its offenders.

    Each takes over its state and the times that it foresaw, and the first its id too.
    """
    whole = next((old for old in known if old.kind == VIOLATION and not old.series), None)
    offenders = [new for new in seen if new.kind == VIOLATION and new.series]
    if whole is None or "spans" not in whole.traits or not offenders:
        return list(known)
    others = [old for old in known if old is not whole]
    return others + [_heir(whole, offender, position) for position, offender in enumerate(offenders)]


def _heir(whole: Finding, offender: Finding, position: int) -> Finding:
    foreseen = list(whole.traits["spans"])
    # An offence that lay beyond the view of the whole rule is no news either.
    first_start, first_end = offender.traits["spans"][0]
    if first_start >= whole.traits["until"]:
        foreseen.append([first_start, first_end])
    return replace(
        offender,
        id=whole.id if position == 0 else short_hash(whole.id, position),
        state=whole.state,
        opened_at=whole.opened_at,
        changed_at=whole.changed_at,
        alerted_at=whole.alerted_at,
        traits=whole.traits | {"spans": foreseen},
    )
