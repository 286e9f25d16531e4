"""Lines that are no property: the rest of a value after a raw line break, or something that got in by accident."""

import re
from functools import lru_cache

from calendars.errors import InvalidValueError
from calendars.formats.ics.names import BUSY_STATUS, TIMING
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.values import parse_stamp, value_of

_DATES = re.compile(r"[0-9TZ,;:/+\- PWDHMS]+", re.IGNORECASE)
_RULE_PART = re.compile(r"\b(?:FREQ|UNTIL|COUNT|INTERVAL|BY[A-Z]+|WKST)\s*=", re.IGNORECASE)
_ABOUT_TIME = re.compile(rf"[0-9]{{6}}|{_RULE_PART.pattern}", re.IGNORECASE)
_KEYWORDS = frozenset({"STATUS", "TRANSP", "SEQUENCE", "METHOD", "CALSCALE", "LAST-MODIFIED", BUSY_STATUS})


def continues(name: str, line: str, rest: str) -> bool:
    """Whether `rest` belongs to the value of `line`, a property that is no text."""
    if ":" not in line or line.rstrip().endswith((":", "=")):
        return True
    if name in ("RRULE", "EXRULE"):
        return _is_rule(value_of(line + rest))
    if name in TIMING:
        return bool(_DATES.fullmatch(rest))
    return name not in _KEYWORDS or (rest.isalnum() and rest == rest.upper())


def may_be_about_time(line: str) -> bool:
    """Whether it holds something like a date or a part of a rule, so that dropping it could change an answer."""
    return bool(_ABOUT_TIME.search(line))


def begins_like_a_rule(line: str) -> bool:
    """Whether it begins with a part of an RRULE, such as `UNTIL=`, and so may have been broken off one."""
    return bool(_RULE_PART.match(line))


@lru_cache(maxsize=256)
def is_misspelt_timing(name: str) -> bool:
    """Such as RRUEL or DTEDN."""
    from difflib import get_close_matches

    return bool(get_close_matches(name, TIMING, cutoff=0.8))


def _is_rule(text: str) -> bool:
    try:
        until = parse_rrule(text).until
        if until:
            parse_stamp(until)
    except InvalidValueError:
        return False
    return True
