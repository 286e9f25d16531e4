"""What an alert says. All the changes of one check make one message."""

import re
from collections import Counter
from typing import Any, NamedTuple

from service.findings.finding import Change
from service.times import from_unix

_MOST_CHANGES = 100
_MOST_PARAGRAPHS = 20
_SHORTEST_PARAGRAPH = 20
# What chat services take for a call to a person or a whole channel. An invisible space leaves it plain text.
_MENTION = re.compile(r"(?<![a-z0-9])@|@(?=everyone|here|channel|all|room|\*)|<(?=[!@#]|users/|at\b)", re.IGNORECASE)
_VERBS = {"opened": "New", "changed": "Changed", "reminder": "Coming up", "resolved": "Resolved"}


class Digest(NamedTuple):
    """The news of one check: the rule's name, its status, and the changes to its findings."""

    rule: str
    status: str
    changes: list[Change]


def payload_of(digest: Digest, now: int, tz: str, public_url: str | None) -> dict[str, Any]:
    """The body of a webhook, as Standard Webhooks lays it out. Changes come soonest first, and resolved ones last."""
    changes = digest.changes
    ordered = sorted(changes, key=lambda change: (change.event == "resolved", change.finding.start or 0))
    return {
        "type": f"finding.{changes[0].event}" if len(changes) == 1 else "findings.digest",
        "timestamp": from_unix(now).isoformat(),
        "data": {
            "rule": digest.rule,
            "status": digest.status,
            "counts": Counter(str(change.event) for change in changes),
            "changes": [{"event": event, "finding": finding.as_json(tz)} for event, finding in ordered[:_MOST_CHANGES]],
            "url": public_url,
        },
    }


def trial_payload(now: int) -> dict[str, Any]:
    """The message with which a user tries out a target."""
    return {"type": "test", "timestamp": from_unix(now).isoformat(), "data": {}}


def as_text(payload: dict[str, Any], message_id: str, room: int) -> tuple[str, str]:
    """The title and the body, for mail and chat. Changes are left out, and counted, until both fit into `room`."""
    data = payload["data"]
    if not data:
        return "Coincide: test", f"This is a test. Alerts will arrive here.\n\n{message_id}"
    counts = data["counts"]
    tallies = [f"{counts[event]:,} {verb.lower()}" for event, verb in _VERBS.items() if event in counts]
    title = f"Coincide: {data['rule']}: {', '.join(tallies)}"
    paragraphs = [_paragraph(change["event"], change["finding"]) for change in data["changes"][:_MOST_PARAGRAPHS]]
    while True:
        body = _body(paragraphs, data, message_id)
        excess = len(title) + len(body) - room
        if excess <= 0 or not paragraphs:
            return title, body
        last = paragraphs.pop()
        # Rather than tell of no change at all, cut the first one short.
        kept_length = len(last) - excess
        if not paragraphs and kept_length > _SHORTEST_PARAGRAPH:
            paragraphs.append(last[: kept_length - 1] + "…")


def _body(paragraphs: list[str], data: dict[str, Any], message_id: str) -> str:
    parts = list(paragraphs)
    left_out = sum(data["counts"].values()) - len(paragraphs)
    if left_out > 0:
        parts.append(f"... and {left_out:,} more.")
    parts += [data["url"], message_id]
    return "\n\n".join(part for part in parts if part)


def _paragraph(event: str, finding: dict[str, Any]) -> str:
    text = f"{_VERBS[event]}: {finding['title']}"
    if event != "resolved":
        text += f"\n{finding['reason']}"
    return _MENTION.sub("\\g<0>\N{ZERO WIDTH SPACE}", text)
