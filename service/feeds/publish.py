"""Writes all three feeds of a rule. The same content gives the same bytes."""

import hashlib
from dataclasses import dataclass
from typing import Any, NamedTuple

from service.feeds.ics import ics_feed
from service.feeds.topics import Topic
from service.feeds.versions import Versions
from service.feeds.web_feeds import Site, atom_feed, entries_of, json_feed

MEDIA_TYPES = {
    "ics": "text/calendar; charset=utf-8",
    "atom": "application/atom+xml; charset=utf-8",
    "json": "application/feed+json",
}


class FeedBody(NamedTuple):
    """A feed in one format, as it is served."""

    etag: str
    body: bytes


@dataclass(frozen=True)
class Publication:
    """A rule's feeds by their formats, and the `versions` to store for the next time."""

    bodies: dict[str, FeedBody]
    versions: dict[str, Any]


def publish(name: str, topics: list[Topic], stored_versions: dict[str, Any], now: int, site: Site) -> Publication:
    """Writes the feeds of the rule `name`. `stored_versions` are those of its last publication."""
    versions = Versions(stored_versions, now)
    entries = entries_of(name, topics, versions, site)
    bodies = {
        "ics": ics_feed(name, topics, versions, site.url or site.listening_at),
        "atom": atom_feed(name, entries, versions, site),
        "json": json_feed(name, entries),
    }
    tagged = {feed_format: FeedBody(_etag_of(body), body) for feed_format, body in bodies.items()}
    return Publication(tagged, versions.stored())


def _etag_of(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()[:32]
