"""A rule's feed for one room or person, with the dates that its last check wrote."""

import re
from collections import defaultdict
from datetime import datetime

from service.config.rule import RuleDefinition
from service.feeds.topics import Topic, topic_of
from service.findings.finding import Finding, short_hash
from service.times import unix_of

_EVENT = re.compile(rb"\nDTSTART:(\w+)\r\nDTEND:(\w+)\r\nDTSTAMP:\w+\r\nUID:(\w+)(-?)")
_NOTE = b"\r\nX-WR-CALDESC:"


def filtered_topics(
    name: str, rule: RuleDefinition, findings: list[Finding], whole_feed: bytes, now: int
) -> list[Topic]:
    """One that the whole ICS feed had no room for gets its next date."""
    wanted = {finding.id.encode() for finding in findings}
    times, cut_at = defaultdict(list), dict[str, int]()
    for start, end, key, has_start in _EVENT.findall(whole_feed):
        if key in wanted:
            times[key.decode()].append(span := (_unix(start), _unix(end)))
            cut_at |= {} if has_start else {key.decode(): span[0]}
    topics = []
    for each in findings:
        only = (now, now + 900) if each.start is None or each.end is None else (each.start, each.end)
        topics.append(topic_of(each, rule, times[each.id] or [only], cut_at.get(each.id)))
    if topics and _NOTE in whole_feed[:2000]:
        start = min(max(topic.times)[0] for topic in topics)
        text = "The rule's feed has no room for every coming time, so later ones may be left out from here on."
        note = f"{name}: some entries may be left out"
        topics.append(
            Topic(short_hash(name, "left out"), note, text, [(start, start + 900)], is_finding=False, listed=False)
        )
    return topics


def _unix(stamp: bytes) -> int:
    return unix_of(datetime.fromisoformat(stamp.decode()))
