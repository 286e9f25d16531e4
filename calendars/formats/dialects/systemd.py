"""systemd's OnCalendar, as oncalendar reads it, and its spans of time."""

import re
from datetime import datetime
from fractions import Fraction
from math import ceil

from oncalendar import BaseIterator, OnCalendarError

from calendars.errors import InvalidValueError
from calendars.formats.dialects.schedule import Schedule, each_week, in_order, on_days
from calendars.model import ClockPolicy
from calendars.time import DAY, END_OF_TIME, HOUR, MINUTE, WEEK, find_zone

# For a year of `*`, oncalendar lists those from 1970 to 2199.
_ALL_YEARS = 230
_FRACTION = re.compile(r"(?<=[0-9])\.([0-9]+)")
_STEPPED_RANGE = re.compile(r"([0-9]{1,4})\.\.([0-9]{1,4})/([1-9][0-9]{0,3})")
_STEP = re.compile(r"([0-9]{1,4})/([0-9]{1,4})")
_AMOUNT = r"([0-9]{1,12}(?:\.[0-9]{1,12})?)\s*([A-Za-zµμ]*)\s*"
_UNITS = {
    unit: seconds
    for names, seconds in (
        ("us usec µs μs", Fraction(1, 1_000_000)),
        ("ms msec", Fraction(1, 1000)),
        (" s sec second seconds", Fraction(1)),
        ("m min minute minutes", Fraction(MINUTE)),
        ("h hr hour hours", Fraction(HOUR)),
        ("d day days", Fraction(DAY)),
        ("w week weeks", Fraction(WEEK)),
        ("M month months", Fraction(2_629_800)),
        ("y year years", Fraction(31_557_600)),
    )
    for unit in names.split(" ")
}


def parse(text: str) -> Schedule:
    """Raises `InvalidValueError` for what systemd would refuse."""
    words = text.split()
    zone = find_zone(words[-1]) if len(words) > 1 else None
    line = " ".join(words[:-1] if zone else words)
    try:
        # oncalendar takes the step of such a range from the wrong end after ~, and past the end of a range of one.
        plain = _STEPPED_RANGE.sub(_listed, _FRACTION.sub("", line))
        parsed = BaseIterator(_STEP.sub(_with_second_value, plain), datetime.min)
    except (OnCalendarError, ValueError, RecursionError) as error:
        cause = str(error).lower() if isinstance(error, OnCalendarError) else "bad number"
        raise InvalidValueError(f"its OnCalendar cannot be read: {cause}, or an unknown zone") from None
    has_fraction = any(int(digits[:9]) for digits in _FRACTION.findall(line))
    return Schedule(
        text,
        "systemd",
        ClockPolicy("dropped", "first"),
        days=on_days(parsed.months, parsed.days, each_week(parsed.weekdays)),
        hours=in_order(parsed.hours),
        minutes=in_order(parsed.minutes),
        seconds=in_order(parsed.seconds),
        years=in_order(parsed.years) if len(parsed.years) < _ALL_YEARS else None,
        zone=zone,
        doubts=("its fractions of a second were dropped",) if has_fraction else (),
    )


def _listed(match: re.Match[str]) -> str:
    first, last, step = map(int, match.groups())
    return ",".join(map(str, range(first, last + 1, step)))


def _with_second_value(match: re.Match[str]) -> str:
    """Writes 0/90 as 0/90,90. systemd refuses a step that leaves the range at once, and now oncalendar does too."""
    first, step = map(int, match.groups())
    word_so_far = match.string[: match.start()].rpartition(" ")[2]
    # After a ~, days are counted back from the end of the month.
    second = first - step if "~" in word_so_far else first + step
    return f"{match[0]},{second}"


def time_span(text: str) -> int:
    """Such as `1h 30min`, in seconds, rounded up. Less than a second is none."""
    amounts = re.findall(_AMOUNT, text) if re.fullmatch(f"(?>{_AMOUNT}){{1,8}}", text.strip()) else []
    if amounts and all(unit in _UNITS for _, unit in amounts):
        seconds = sum(Fraction(number) * _UNITS[unit] for number, unit in amounts)
        if seconds < END_OF_TIME:
            return ceil(seconds) if seconds >= 1 else 0
    raise InvalidValueError("it is not a span of time: write 90s, 5min or 1h")


def boolean(text: str) -> bool:
    """Raises `InvalidValueError` for a word that systemd takes as neither true nor false."""
    if text.lower() in ("1", "yes", "y", "true", "t", "on"):
        return True
    if text.lower() in ("0", "no", "n", "false", "f", "off"):
        return False
    raise InvalidValueError("it is neither true nor false")
