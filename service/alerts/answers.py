"""What an answer other than success means for a message and its target."""

import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from math import ceil

from service.errors import DeliveryError
from service.net.reply import status_words

# Until the target is saved again.
FOR_GOOD = 1 << 40
_LONGEST_PAUSE = 86_400
_BUSY_OR_DOWN = (407, 408, 425, 429, 502, 503, 504)


def failure_of(status: int, headers: Mapping[str, str]) -> DeliveryError:
    if status == 410:
        return DeliveryError(
            f"{status_words(status)}, so nothing more is sent until the target is saved again", pause=FOR_GOOD
        )
    return DeliveryError(status_words(status), status not in _BUSY_OR_DOWN, _seconds_in(headers.get("retry-after", "")))


def _seconds_in(retry_after: str) -> int | None:
    try:
        is_date = not retry_after[:1].isdigit()
        seconds = parsedate_to_datetime(retry_after).timestamp() - time.time() if is_date else float(retry_after)
    except ValueError:
        return None
    return ceil(min(max(seconds, 0), _LONGEST_PAUSE))
