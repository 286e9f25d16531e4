"""What a rule's feeds tell of: each finding with its coming times, or the stretches of a `together` rule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from calendars import RuleResult
from calendars.time import DAY, instant_of, zone_named
from calendars.words import span_words
from service.config.rule import RuleDefinition
from service.findings.coming import Coming
from service.findings.finding import ACKNOWLEDGED, CONFLICT, Finding, short_hash
from service.findings.from_results import Seen
from service.times import from_unix, unix_of

_LONGEST_TEXT = 600
_MOST_LISTED_STRETCHES = 50


@dataclass(frozen=True)
class Topic:
    """In the ICS feed each of `times` is an event. In the others, the topic is one entry if it is `listed`."""

    id: str
    title: str
    text: str
    times: Iterable[tuple[int, int]]
    is_finding: bool = True
    listed: bool = True
    # A time that starts here began longer ago than is known, so its start cannot name it.
    cut_at: int | None = None
    room: str = ""


def topics_of(
    name: str, rule: RuleDefinition, result: RuleResult, findings: list[Seen], coming: Coming, now: int, tz: str
) -> list[Topic]:
    """Soonest first. `findings` may hold some that this check could not confirm; they keep their last date."""
    today, topics = now - now % DAY, []
    for finding, times in sorted(findings, key=lambda each: (each.finding.start or 0, each.finding.id)):
        start, end = finding.start, finding.end
        own = [(today, today + DAY) if start is None or end is None else (start, end)]
        topics.append(topic_of(finding, rule, times or own, coming.earliest))
    if rule.together and result.first and result.status == "ok":
        first = unix_of(result.first.start), unix_of(result.first.end)
        topics += _stretches(name, coming.spans or [first], coming.earliest, tz)
    return topics


def topic_of(finding: Finding, rule: RuleDefinition, times: Iterable[tuple[int, int]], cut_at: int | None) -> Topic:
    title, text = _wording(finding, hidden=rule.hide_titles)
    room = "" if rule.hide_titles else finding.pair.get("room", "")[:200]
    title = f"{title} (acknowledged)" if finding.state == ACKNOWLEDGED else title
    return Topic(finding.id, title, text, times, cut_at=cut_at, room=room)


def _wording(finding: Finding, *, hidden: bool) -> tuple[str, str]:
    """A reason can name events and places, so hiding titles hides it too."""
    if finding.kind != CONFLICT and hidden:
        return f"{finding.rule} is violated" if finding.series else finding.title, "Sign in to Coincide for the reason."
    if finding.kind != CONFLICT:
        return finding.title, finding.reason[:_LONGEST_TEXT]
    if hidden:
        return "Conflict", f"Two events overlap {finding.pair['repeats']}."
    shared = f"Both need {finding.pair['shared'][:120]}. " if finding.pair["shared"] else ""
    places = f" See {' and '.join(finding.places)}." if finding.places else ""
    return f"Conflict: {finding.title}", (shared + finding.reason + places)[:_LONGEST_TEXT]


def _stretches(name: str, times: list[tuple[int, int]], cut_at: int, tz: str) -> Iterator[Topic]:
    title, text = f"{name}: possible", f"All that the rule {name} asks for is in progress together."
    yield Topic(short_hash(name, "stretches"), title, text, times, is_finding=False, listed=False, cut_at=cut_at)
    for start, end in times[:_MOST_LISTED_STRETCHES]:
        when = span_words(instant_of(from_unix(start)), instant_of(from_unix(end)), zone_named(tz))
        yield Topic(
            short_hash(name, "stretch", start != cut_at and start), f"{title} {when}", text, [], is_finding=False
        )
