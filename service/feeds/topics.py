"""What a rule's feeds tell of: each finding with its coming times, or the stretches of a `together` rule."""

from collections.abc import Iterable
from dataclasses import dataclass

from calendars import RuleResult
from calendars.time import DAY, instant_of, zone_named
from calendars.words import span_words
from service.config.rule import RuleDefinition
from service.findings.coming import Coming, UnixSpan, start_of_day
from service.findings.finding import ACKNOWLEDGED, CONFLICT, Finding, short_hash
from service.findings.from_results import Seen
from service.times import from_unix, unix_of

_LONGEST_TEXT = 600
_LONGEST_ROOM = 200
_LONGEST_SHARED = 120
# The length of an event that stands for a note, not for a time.
NOTE_SECONDS = 900
_MOST_LISTED_STRETCHES = 50


@dataclass(frozen=True)
class Topic:
    """In the ICS feed each of `times` is an event. In the others, the topic is one entry if it is `listed`."""

    id: str
    title: str
    text: str
    times: Iterable[UnixSpan]
    is_finding: bool = True
    listed: bool = True
    # A time that starts here began longer ago than is known, so its start cannot name it.
    cut_at: int | None = None
    room: str = ""


def finding_topics(rule: RuleDefinition, findings: list[Seen], coming: Coming, now: int) -> list[Topic]:
    """A topic for each finding, soonest first.

    One that this check could not confirm keeps its last date. One that has no date takes all of today.
    """
    today = UnixSpan(start_of_day(now), start_of_day(now) + DAY)
    topics = []
    for finding, times in sorted(findings, key=lambda seen: (seen.finding.start or 0, seen.finding.id)):
        topics.append(topic_of(finding, rule, times or [next_time(finding, today)], coming.earliest))
    return topics


def next_time(finding: Finding, if_undated: UnixSpan) -> UnixSpan:
    """The finding's next or current occurrence."""
    if finding.start is None or finding.end is None:
        return if_undated
    return UnixSpan(finding.start, finding.end)


def topic_of(finding: Finding, rule: RuleDefinition, times: Iterable[UnixSpan], cut_at: int | None) -> Topic:
    """The finding as feeds tell it, with no titles or rooms if the rule hides them."""
    title, text = _wording(finding, hidden=rule.hide_titles)
    room = "" if rule.hide_titles else finding.pair.get("room", "")[:_LONGEST_ROOM]
    if finding.state == ACKNOWLEDGED:
        title += " (acknowledged)"
    return Topic(finding.id, title, text, times, cut_at=cut_at, room=room)


def _wording(finding: Finding, *, hidden: bool) -> tuple[str, str]:
    """The title and the text. A reason can name events and places, so hiding titles hides it too."""
    if finding.kind != CONFLICT and hidden:
        title = f"{finding.rule} is violated" if finding.series else finding.title
        return title, "Sign in to Coincide for the reason."
    if finding.kind != CONFLICT:
        return finding.title, finding.reason[:_LONGEST_TEXT]
    if hidden:
        return "Conflict", f"Two events overlap {finding.pair['repeats']}."
    shared = f"Both need {finding.pair['shared'][:_LONGEST_SHARED]}. " if finding.pair["shared"] else ""
    places = f" See {' and '.join(finding.places)}." if finding.places else ""
    return f"Conflict: {finding.title}", (shared + finding.reason + places)[:_LONGEST_TEXT]


def stretch_topics(name: str, rule: RuleDefinition, result: RuleResult, coming: Coming, tz: str) -> list[Topic]:
    """When a `together` rule is met: one topic with all times for the ICS feed, and one for each for the others."""
    if not rule.together or not result.first or result.status != "ok":
        return []
    stretches = coming.spans or [UnixSpan(unix_of(result.first.start), unix_of(result.first.end))]
    title = f"{name}: possible"
    text = f"All that the rule {name} asks for is in progress together."
    topic_id = short_hash(name, "stretches")
    topics = [Topic(topic_id, title, text, stretches, is_finding=False, listed=False, cut_at=coming.earliest)]
    for start, end in stretches[:_MOST_LISTED_STRETCHES]:
        when = span_words(instant_of(from_unix(start)), instant_of(from_unix(end)), zone_named(tz))
        # A start that is cut off moves from day to day. Published ids have False in its place.
        topic_id = short_hash(name, "stretch", False if start == coming.earliest else start)
        topics.append(Topic(topic_id, f"{title} {when}", text, [], is_finding=False))
    return topics
