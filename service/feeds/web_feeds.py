"""The Atom and JSON feeds: one entry for each finding or stretch."""

import json
import uuid
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from service.feeds.topics import Topic
from service.feeds.versions import Versions
from service.findings.finding import short_hash
from service.times import from_unix

_MOST_ENTRIES = 500


class Site(NamedTuple):
    """Where the pages are, if that is known, and what sets this installation's ids apart from any other's."""

    url: str | None
    mark: str
    listening_at: str | None = None


class FeedEntry(NamedTuple):
    """An entry of either feed. Its `repr` is hashed, so renaming it or a field would mark all Atom feeds as updated."""

    id: str
    title: str
    text: str
    updated: str
    link: str | None


def entries_of(name: str, topics: list[Topic], versions: Versions, site: Site) -> list[FeedEntry]:
    """An entry for each listed topic. If there are too many, a first entry says that the rest are left out."""
    listed = [topic for topic in topics if topic.listed]
    if len(listed) > _MOST_ENTRIES:
        text = f"This feed holds the soonest {_MOST_ENTRIES} of {len(listed):,} findings. See Coincide for the rest."
        note = Topic(short_hash(name, "more"), f"{name}: some entries are left out", text, [], is_finding=False)
        listed = [note, *listed[:_MOST_ENTRIES]]
    return [_entry(topic, versions, site) for topic in listed]


def _entry(topic: Topic, versions: Versions, site: Site) -> FeedEntry:
    # An entry that was published without the mark keeps its id, or readers would show it again.
    key = topic.id if f"entry-{topic.id}" in versions else f"{site.mark}/{topic.id}"
    updated = from_unix(versions.of(f"entry-{key}", topic.title, topic.text).modified).isoformat()
    link = f"{site.url.rstrip('/')}/findings/{topic.id}" if site.url and topic.is_finding else None
    return FeedEntry(_urn(key), topic.title, topic.text, updated, link)


def atom_feed(name: str, entries: list[FeedEntry], versions: Versions, site: Site) -> bytes:
    """The feed by RFC 4287. Its own date changes only when an entry does."""
    feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    updated = from_unix(versions.of("atom", entries).modified).isoformat()
    _add(feed, id=_urn(f"{site.mark}/{name}"), title=f"Coincide: {name}", updated=updated)
    _add(SubElement(feed, "author"), name="Coincide")
    for entry in entries:
        element = SubElement(feed, "entry")
        _add(element, id=entry.id, title=entry.title, updated=entry.updated, content=entry.text)
        if entry.link:
            SubElement(element, "link", href=entry.link)
    return bytes(tostring(feed, encoding="utf-8", xml_declaration=True))


def json_feed(name: str, entries: list[FeedEntry]) -> bytes:
    """The feed by JSON Feed 1.1."""
    items = []
    for entry in entries:
        item = {"id": entry.id, "title": entry.title, "content_text": entry.text, "date_modified": entry.updated}
        if entry.link:
            item["url"] = entry.link
        items.append(item)
    feed = {"version": "https://jsonfeed.org/version/1.1", "title": f"Coincide: {name}", "items": items}
    return json.dumps(feed, ensure_ascii=False).encode()


def _add(parent: Element, **children: str) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = text


def _urn(key: str) -> str:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"coincide:{key}").urn
