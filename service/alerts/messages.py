"""What an alert says. All the changes of one check make one message."""

import re
from collections import Counter
from typing import Any

from service.findings.finding import Change
from service.times import from_unix

_MOST_CHANGES = 100
_MOST_LINES = 20
# What chat services take for a call to a person or a whole channel. An invisible space leaves it plain text.
_MENTION = re.compile(r"(?<![a-z0-9])@|@(?=everyone|here|channel|all|room|\*)|<(?=[!@#]|users/|at\b)", re.IGNORECASE)
_VERBS = {"opened": "New", "changed": "Changed", "reminder": "Coming up", "resolved": "Resolved"}


def payload_of(
    rule: str, status: str, changes: list[Change], now: int, tz: str, public_url: str | None
) -> dict[str, Any]:
    """The body of a webhook, as Standard Webhooks lays it out."""
    ordered = sorted(changes, key=lambda change: (change.event == "resolved", change.finding.start or 0))
    return {
        "type": f"finding.{changes[0].event}" if len(changes) == 1 else "findings.digest",
        "timestamp": from_unix(now).isoformat(),
        "data": {
            "rule": rule,
            "status": status,
            "counts": Counter(str(change.event) for change in changes),
            "changes": [{"event": event, "finding": finding.as_json(tz)} for event, finding in ordered[:_MOST_CHANGES]],
            "url": public_url,
        },
    }


def trial_payload(now: int) -> dict[str, Any]:
    return {"type": "test", "timestamp": from_unix(now).isoformat(), "data": {}}


def as_text(payload: dict[str, Any], message_id: str, room: int) -> tuple[str, str]:
    """The title and the body, for mail and chat. Changes are left out, and counted, until both fit into `room`."""
    data = payload["data"]
    if not data:
        return "Coincide: test", f"This is a test. Alerts will arrive here.\n\n{message_id}"
    total = sum(data["counts"].values())
    tally = ", ".join(
        f"{data['counts'][event]:,} {verb.lower()}" for event, verb in _VERBS.items() if event in data["counts"]
    )
    title = f"Coincide: {data['rule']}: {tally}"
    paragraphs = [_paragraph(change["event"], change["finding"]) for change in data["changes"][:_MOST_LINES]]
    while True:
        more = f"... and {total - len(paragraphs):,} more." if total > len(paragraphs) else None
        body = "\n\n".join(filter(None, [*paragraphs, more, data["url"], message_id]))
        excess = len(title) + len(body) - room
        if excess <= 0 or not paragraphs:
            return title, body
        last = paragraphs.pop()
        if not paragraphs and len(last) > excess + 20:
            paragraphs.append(last[: -excess - 1] + "…")


def _paragraph(event: str, finding: dict[str, Any]) -> str:
    text = f"{_VERBS[event]}: {finding['title']}" + ("" if event == "resolved" else f"\n{finding['reason']}")
    return _MENTION.sub("\\g<0>\N{ZERO WIDTH SPACE}", text)
