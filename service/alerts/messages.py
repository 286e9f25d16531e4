"""What an alert says. All the changes of one check make one message."""

from collections import Counter
from typing import Any

from service.findings.finding import Change
from service.times import from_unix

_MOST_CHANGES = 100
_MOST_LINES = 20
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


def as_text(payload: dict[str, Any], message_id: str) -> tuple[str, str]:
    """The title and the body, for mail and chat."""
    data = payload["data"]
    if not data:
        return "Coincide: test", f"This is a test. Alerts will arrive here.\n\n{message_id}"
    total = sum(data["counts"].values())
    tally = ", ".join(
        f"{data['counts'][event]:,} {verb.lower()}" for event, verb in _VERBS.items() if event in data["counts"]
    )
    paragraphs = [_paragraph(change["event"], change["finding"]) for change in data["changes"][:_MOST_LINES]]
    if total > _MOST_LINES:
        paragraphs.append(f"... and {total - _MOST_LINES:,} more.")
    return f"Coincide: {data['rule']}: {tally}", "\n\n".join(filter(None, [*paragraphs, data["url"], message_id]))


def _paragraph(event: str, finding: dict[str, Any]) -> str:
    return f"{_VERBS[event]}: {finding['title']}" + ("" if event == "resolved" else f"\n{finding['reason']}")
