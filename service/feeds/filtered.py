"""A rule's feed for one room or person, with the dates that its last check wrote."""

import re
from collections import defaultdict
from datetime import datetime

from service.config.rule import RuleDefinition
from service.feeds.topics import NOTE_SECONDS, Topic, next_time, topic_of
from service.findings.coming import UnixSpan
from service.findings.finding import Finding, short_hash
from service.times import unix_of

# An event as `ics_feed` writes it. Its UID is the id of its finding, then "-" and its start unless that is cut off.
_EVENT = re.compile(rb"\nDTSTART:(\w+)\r\nDTEND:(\w+)\r\nDTSTAMP:\w+\r\nUID:(\w+)(-?)")
_NOTE = b"\r\nX-WR-CALDESC:"
_HEAD_BYTES = 2000


def filtered_topics(
    name: str, rule: RuleDefinition, findings: list[Finding], whole_feed: bytes, now: int
) -> list[Topic]:
    """The topics of those findings, with their times in the ICS `whole_feed`. One that is not there has its next."""
    wanted_ids = {finding.id for finding in findings}
    times: dict[str, list[UnixSpan]] = defaultdict(list)
    cut_at: dict[str, int] = {}
    for start, end, uid, dash in _EVENT.findall(whole_feed):
        finding_id = uid.decode()
        if finding_id not in wanted_ids:
            continue
        times[finding_id].append(UnixSpan(_unix(start), _unix(end)))
        if not dash:
            cut_at[finding_id] = _unix(start)
    topics = []
    for finding in findings:
        own_times = times[finding.id] or [next_time(finding, if_undated=UnixSpan(now, now + NOTE_SECONDS))]
        topics.append(topic_of(finding, rule, own_times, cut_at.get(finding.id)))
    if topics and _NOTE in whole_feed[:_HEAD_BYTES]:
        topics.append(_note_of_left_out(name, topics))
    return topics


def _note_of_left_out(name: str, topics: list[Topic]) -> Topic:
    """It stands where the first of the topics runs out of times."""
    start = min(max(topic.times).start for topic in topics)
    return Topic(
        id=short_hash(name, "left out"),
        title=f"{name}: some entries may be left out",
        text="The rule's feed has no room for every coming time, so later ones may be left out from here on.",
        times=[UnixSpan(start, start + NOTE_SECONDS)],
        is_finding=False,
        listed=False,
    )


def _unix(stamp: bytes) -> int:
    return unix_of(datetime.fromisoformat(stamp.decode()))
