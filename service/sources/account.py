"""What was passed over in a calendar's input, cut to a size that can be stored and shown."""

from collections import defaultdict
from typing import Any

from typing_extensions import TypedDict

from calendars import Calendar
from calendars.formats import account_words
from calendars.model import PassedOver
from service.wire import passed_over_json

_MOST_ITEMS = 1000
_MOST_REASONS = 100


class ReasonJson(TypedDict):
    """One reason for passing over, and how many items of one kind it applies to."""

    kind: str
    reason: str
    count: int


def account_of(calendar: Calendar) -> dict[str, Any]:
    """The keys of a calendar's summary that account for its input. The list may be cut; the counts never are."""
    by_reason: dict[tuple[str, str], list[PassedOver]] = defaultdict(list)
    for item in calendar.passed_over:
        by_reason[item.kind, item.reason].append(item)
    groups = sorted(by_reason.values(), key=len, reverse=True)[:_MOST_REASONS]
    return {
        "account": account_words([calendar]),
        "passed_over": passed_over_json(_some_of_each(groups)),
        "passed_over_count": len(calendar.passed_over),
        "passed_over_reasons": [
            ReasonJson(kind=group[0].kind, reason=group[0].reason, count=len(group)) for group in groups
        ],
    }


def _some_of_each(groups: list[list[PassedOver]]) -> list[PassedOver]:
    """Small groups take their share first, so that thousands of pictures cannot hide one suspended job."""
    listed: list[PassedOver] = []
    for position, group in enumerate(sorted(groups, key=len)):
        share = (_MOST_ITEMS - len(listed)) // (len(groups) - position)
        listed += group[:share]
    return listed
