"""Reads the text of an RRULE, however loosely it is spelt, and refuses what would have to be guessed."""

import re
from functools import lru_cache
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.recurrence import WEEKDAYS, Freq, RRule
from calendars.time import END_OF_TIME

_RANGES = {
    "BYSECOND": (0, 60),
    "BYMINUTE": (0, 59),
    "BYHOUR": (0, 23),
    "BYMONTHDAY": (-31, 31),
    "BYYEARDAY": (-366, 366),
    "BYWEEKNO": (-53, 53),
    "BYMONTH": (1, 12),
    "BYSETPOS": (-366, 366),
}
_PARTS = {"FREQ", "INTERVAL", "COUNT", "UNTIL", "BYDAY", "WKST", "RSCALE", "SKIP", *_RANGES}
# The table in RFC 5545, section 3.3.10.
_FORBIDDEN = {
    "BYWEEKNO": ("by_week_no", set(Freq) - {Freq.YEARLY}),
    "BYYEARDAY": ("by_year_day", {Freq.DAILY, Freq.WEEKLY, Freq.MONTHLY}),
    "BYMONTHDAY": ("by_month_day", {Freq.WEEKLY}),
}
_DAY_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")


class ParsedRRule(NamedTuple):
    """A rule, the text of its UNTIL, and a message for each thing in it that had to be mended."""

    rule: RRule
    until: str | None
    mended: tuple[str, ...]


@lru_cache(maxsize=4096)
def parse_rrule(text: str) -> ParsedRRule:
    """Reads the value of an RRULE or EXRULE. Raises `InvalidValueError`."""
    parts = _split(text)
    if "FREQ" not in parts:
        raise InvalidValueError(f"the rule {text.strip()[:80]!r} has no FREQ")
    if parts["FREQ"] not in Freq.__members__:
        raise InvalidValueError(f"FREQ={parts['FREQ'][:40]} is none of {', '.join(Freq.__members__)}")
    for name, supported in ("RSCALE", "GREGORIAN"), ("SKIP", "OMIT"):
        if parts.get(name, supported) != supported:
            raise InvalidValueError(f"{name}={parts[name][:40]} is not supported, only {name}={supported}")
    rule = RRule(
        freq=Freq[parts["FREQ"]],
        interval=_integer("INTERVAL", parts.get("INTERVAL", "1")),
        occurrences=_integer("COUNT", parts["COUNT"]) if "COUNT" in parts else None,
        by_second=_numbers("BYSECOND", parts),
        by_minute=_numbers("BYMINUTE", parts),
        by_hour=_numbers("BYHOUR", parts),
        by_day=tuple(sorted({_weekday("BYDAY", item) for item in _items("BYDAY", parts)})),
        by_month_day=_numbers("BYMONTHDAY", parts),
        by_year_day=_numbers("BYYEARDAY", parts),
        by_week_no=_numbers("BYWEEKNO", parts),
        by_month=_numbers("BYMONTH", parts),
        by_set_pos=_numbers("BYSETPOS", parts),
        week_start=_weekday("WKST", parts.get("WKST", "MO"))[1],
    )
    if rule.interval < 1:
        raise InvalidValueError(f"INTERVAL={rule.interval} must be 1 or more")
    rule, mended = _mended(rule, parts)
    return ParsedRRule(rule, parts.get("UNTIL"), tuple(mended))


def _mended(rule: RRule, parts: dict[str, str]) -> tuple[RRule, list[str]]:
    mended = []
    for name, (attribute, frequencies) in _FORBIDDEN.items():
        if rule.freq in frequencies and getattr(rule, attribute):
            mended.append(f"{name} is not allowed with FREQ={rule.freq.name} and was dropped")
            rule = rule._replace(**{attribute: ()})  # type: ignore[arg-type]
    if rule.occurrences is not None and rule.occurrences < 1:
        mended.append(f"COUNT={rule.occurrences} is below 1 and was ignored")
        rule = rule._replace(occurrences=None)
    if (rule.freq <= Freq.WEEKLY or rule.by_week_no) and any(ordinal for ordinal, _ in rule.by_day):
        other = "BYWEEKNO" if rule.by_week_no else f"FREQ={rule.freq.name}"
        mended.append(f"the numbers in BYDAY={parts['BYDAY']} mean nothing with {other} and were ignored")
        rule = rule._replace(by_day=tuple(sorted({(0, weekday) for _, weekday in rule.by_day})))
    return rule, mended


def _split(text: str) -> dict[str, str]:
    parts: dict[str, str] = {}
    # Some producers escape the separators as if the rule were text.
    cleaned = text.upper().replace("\\", "").strip().strip('"').removeprefix("RRULE:")
    for part in cleaned.split(";"):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        is_left_empty = name in _PARTS and bool(equals) and not value
        if not name or name.startswith("X-") or is_left_empty:
            continue
        if name not in _PARTS or not equals:
            raise InvalidValueError(f"{part.strip()[:40]!r} is not a part of a recurrence rule")
        if parts.setdefault(name, value) != value:
            raise InvalidValueError(f"the rule gives {name} twice, with different values")
    return parts


def _items(name: str, parts: dict[str, str]) -> list[str]:
    return [item.strip() for item in parts.get(name, "").split(",") if item.strip()]


def _integer(name: str, text: str) -> int:
    match = re.fullmatch(r"([-+]?)0*([0-9]+)", text)
    if not match:
        raise InvalidValueError(f"{name}={text[:40]} is not a whole number")
    sign, digits = match.groups()
    # No rule can tell larger numbers apart before time ends.
    size = min(int(digits[:20]), END_OF_TIME)
    return -size if sign == "-" else size


def _numbers(name: str, parts: dict[str, str]) -> tuple[int, ...]:
    low, high = _RANGES[name]
    numbers = sorted({_integer(name, item) for item in _items(name, parts)})
    for number in numbers:
        if not low <= number <= high or (low < 0 and number == 0):
            allowed = f"{low} to {high}" if low >= 0 else f"1 to {high} or -1 to {low}"
            raise InvalidValueError(f"{name}={number} is out of range: use {allowed}")
    return tuple(numbers)


def _weekday(name: str, text: str) -> tuple[int, int]:
    """The ordinal and the weekday of an item such as 2TU. Without a number the ordinal is 0, and Monday is 0."""
    match = re.fullmatch(r"([-+]?[0-9]{1,2})?\s*([A-Z]{2,})", text)
    ordinal = int(match[1]) if match and match[1] else 0
    if match and abs(ordinal) <= 53:
        for weekday, day_name in enumerate(_DAY_NAMES):
            if day_name.startswith(match[2]):
                return ordinal, weekday
    raise InvalidValueError(f"{name}={text[:40]} is not a weekday: use {', '.join(WEEKDAYS)}, as in 2TU or -1FR")
