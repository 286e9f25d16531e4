"""Remembers what was published, so that an entry's version and date change only when the entry does."""

from typing import Any, NamedTuple

from service.findings.finding import short_hash

_MOST_KEPT = 20_000


class Version(NamedTuple):
    sequence: int
    modified: int


class Versions:
    def __init__(self, stored: dict[str, Any], now: int) -> None:
        self._earlier, self._now = stored, now
        self._current: dict[str, Any] = {}

    def __contains__(self, key: str) -> bool:
        return key in self._earlier

    def of(self, key: str, *content: object) -> Version:
        digest = short_hash(*content)[:12]
        known, sequence, modified = self._earlier.get(key, (None, -1, 0))
        version = Version(sequence, modified) if known == digest else Version(sequence + 1, self._now)
        self._current[key] = [digest, *version]
        return version

    def stored(self) -> dict[str, Any]:
        """An entry that has left the feed is kept for a while. If it comes back, it counts as changed."""
        gone = [(key, ["", *entry[1:]]) for key, entry in self._earlier.items() if key not in self._current]
        return dict([*self._current.items(), *gone][:_MOST_KEPT])
