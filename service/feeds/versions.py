"""Remembers what was published, so that an entry's version and date change only when the entry does."""

from typing import Any, NamedTuple

from service.findings.finding import short_hash

_MOST_KEPT = 20_000


class Version(NamedTuple):
    """How often an entry has changed, and when it last did, in Unix seconds."""

    sequence: int
    modified: int


class Versions:
    """The versions of one rule's entries while its feeds are written. Each is stored as [hash, sequence, modified]."""

    def __init__(self, stored: dict[str, Any], now: int) -> None:
        self._earlier = stored
        self._now = now
        self._current: dict[str, Any] = {}

    def __contains__(self, key: str) -> bool:
        return key in self._earlier

    def of(self, key: str, *content: object) -> Version:
        """Notes that the entry `key` is published with that content, and returns its version."""
        digest = short_hash(*content)[:12]
        version = Version(0, self._now)
        if key in self._earlier:
            earlier_digest, sequence, modified = self._earlier[key]
            version = Version(sequence, modified) if digest == earlier_digest else Version(sequence + 1, self._now)
        self._current[key] = [digest, version.sequence, version.modified]
        return version

    def stored(self) -> dict[str, Any]:
        """What to store. An entry that has left the feed is kept with no hash: if it comes back, it has changed."""
        entries = list(self._current.items())
        for key, (_, sequence, modified) in self._earlier.items():
            if key not in self._current:
                entries.append((key, ["", sequence, modified]))
        return dict(entries[:_MOST_KEPT])
