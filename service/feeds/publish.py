"""Writes all three feeds of a rule. The same content gives the same bytes."""

import hashlib
from dataclasses import dataclass
from typing import Any

from service.feeds.ics import ics_feed
from service.feeds.topics import Topic
from service.feeds.versions import Versions
from service.feeds.web_feeds import Site, atom_feed, entries_of, json_feed

MEDIA_TYPES = {
    "ics": "text/calendar; charset=utf-8",
    "atom": "application/atom+xml; charset=utf-8",
    "json": "application/feed+json",
}


@dataclass(frozen=True)
class Publication:
    # The ETag and the body, by format.
    bodies: dict[str, tuple[str, bytes]]
    versions: dict[str, Any]


def publish(name: str, topics: list[Topic], stored_versions: dict[str, Any], now: int, site: Site) -> Publication:
    versions = Versions(stored_versions, now)
    entries = entries_of(name, topics, versions, site)
    bodies = {
        "ics": ics_feed(name, topics, versions, site.url or site.listening_at),
        "atom": atom_feed(name, entries, versions, site),
        "json": json_feed(name, entries),
    }
    tagged = {key: (hashlib.sha256(body).hexdigest()[:32], body) for key, body in bodies.items()}
    return Publication(tagged, versions.stored())
