"""A finding: something wrong that a rule has found, followed from one check to the next."""

import hashlib
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from typing_extensions import TypedDict

from service.times import from_unix
from service.wire_types import ConflictJson, OffenderJson, SeriesJson, SpanJson

OPEN, ACKNOWLEDGED, RESOLVED = "open", "acknowledged", "resolved"
CONFLICT, VIOLATION, UNKNOWN = "conflict", "violation", "unknown"


class FindingJson(TypedDict):
    id: str
    rule: str
    kind: str
    state: str
    title: str
    reason: str
    first: SpanJson | None
    a: SeriesJson | None
    b: SeriesJson | None
    shared: str | None
    opened_at: str
    changed_at: str


@dataclass(frozen=True)
class Finding:
    """A conflict, a violation, or the fact that a rule cannot be decided. Times are in Unix seconds."""

    id: str
    rule: str
    kind: str
    title: str
    reason: str
    # Its next or current occurrence.
    start: int | None
    end: int | None
    # For a conflict: the series `a` and `b`, what they have `shared`, and how often it `repeats`; its `groups`,
    # its `room` and its `organizers`.
    # For an offender of an `inside` rule: its series, as `a`.
    pair: dict[str, Any]
    # What the next check compares with, to tell a change from the passing of time. See `tracking`.
    traits: dict[str, Any]
    state: str = OPEN
    opened_at: int = 0
    changed_at: int = 0
    alerted_at: int = 0

    @property
    def series(self) -> list[dict[str, Any]]:
        """The JSON of the series that it is about: two for a conflict, one for an offender, otherwise none."""
        return [self.pair[side] for side in ("a", "b") if side in self.pair]

    @property
    def places(self) -> list[str]:
        """The file and line of each of its jobs."""
        jobs = [series for series in self.series if "line" in series]
        return list(dict.fromkeys(f"{job['file']}:{job['line']}" for job in jobs))

    @property
    def search_text(self) -> str:
        """What a search for words looks through."""
        words = [self.title, self.pair.get("shared") or ""]
        for series in self.series:
            words += [series["calendar"], series["uid"]]
        return " ".join(words).casefold()

    @property
    def groups(self) -> list[str]:
        """The rooms or people that it is about, or else the jobs."""
        return list(self.pair.get("groups", ()))

    def span_json(self, tz: str) -> SpanJson | None:
        """Its next or current occurrence in that zone, if it has a date."""
        if self.start is None or self.end is None:
            return None
        return {"start": from_unix(self.start, tz).isoformat(), "end": from_unix(self.end, tz).isoformat()}

    def conflict_json(self, tz: str) -> ConflictJson:
        """A conflict as a rule's result lists it."""
        first = self.span_json(tz)
        assert first is not None, "a conflict has a date"
        pair = self.pair
        return {"a": pair["a"], "b": pair["b"], "first": first, "shared": pair["shared"], "reason": self.reason}

    def offender_json(self, tz: str) -> OffenderJson:
        """An offender as a rule's result lists it."""
        first = self.span_json(tz)
        assert first is not None, "an offender has a date"
        return {"series": self.pair["a"], "first": first, "reason": self.reason}

    def as_json(self, tz: str) -> FindingJson:
        """The finding as the API and webhooks show it."""
        return {
            "id": self.id,
            "rule": self.rule,
            "kind": self.kind,
            "state": self.state,
            "title": self.title,
            "reason": self.reason,
            "first": self.span_json(tz),
            "a": self.pair.get("a"),
            "b": self.pair.get("b"),
            "shared": self.pair.get("shared"),
            "opened_at": from_unix(self.opened_at, tz).isoformat(),
            "changed_at": from_unix(self.changed_at, tz).isoformat(),
        }


class Change(NamedTuple):
    """A finding as it is after a check. With no `event`, it has only moved on in time, which is nobody's news."""

    event: Literal["opened", "changed", "reminder", "resolved"] | None
    finding: Finding


def short_hash(*parts: object) -> str:
    """A hash of the `repr` of the parts. These are stored, so even a list for a tuple would change ids."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
