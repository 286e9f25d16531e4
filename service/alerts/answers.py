"""What an answer other than success means for a message and its target."""

import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from math import ceil

from service.errors import DeliveryError
from service.net.reply import status_words

# Until the target is saved again.
FOR_GOOD = 1 << 40
_LONGEST_PAUSE = 86_400
_BUSY_OR_DOWN = (407, 408, 425, 429, 502, 503, 504)


def failure_of(status: int, headers: Mapping[str, str]) -> DeliveryError:
    """The error for an HTTP status: whether it is the message that was refused, and how long to leave the target."""
    words = status_words(status)
    if status == HTTPStatus.GONE:
        return DeliveryError(f"{words}, so nothing more is sent until the target is saved again", pause=FOR_GOOD)
    pause = _seconds_in(headers.get("retry-after", ""))
    return DeliveryError(words, refused=status not in _BUSY_OR_DOWN, pause=pause)


def _seconds_in(retry_after: str) -> int | None:
    """Retry-After holds either a number of seconds or a date."""
    try:
        if retry_after[:1].isdigit():
            seconds = float(retry_after)
        else:
            seconds = parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return None
    return ceil(min(max(seconds, 0), _LONGEST_PAUSE))
