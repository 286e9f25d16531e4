"""Makes and changes the text of single content lines."""

import re

from calendars.formats.ics.names import KNOWN
from calendars.formats.ics.values import split_dates
from calendars.time import DAY, HOUR, MINUTE, Instant, Wall, date_of

_NAME = re.compile(r"\s*([A-Za-z][\w-]*)\s*[;:]")
_SUFFIX = re.compile(r"(?i)(?<=[0-9]{2})(?:Z|UTC|(?<=.{15})[-+][0-9:]{2,5})$")
_PARAMETER = re.compile(r';\s*([\w-]+)\s*=\s*(?:"[^"]*"|[^;"])*')
_LONGEST_DATE = len("2027-01-04")


def name_of(line: str) -> str:
    """In upper case. It is empty if the line is no property."""
    if line in KNOWN:
        return line
    match = _NAME.match(line)
    return match[1].upper() if match else ""


def escaped(text: str) -> str:
    """As a value of the type TEXT."""
    return re.sub(r"[\\;,]", r"\\\g<0>", text).replace("\n", "\\n")


def with_parameter(head: str, name: str, value: str) -> str:
    """`head` is a property's name with its parameters. One that it has already keeps its position."""
    # RFC 6868 says how a parameter holds quotes and line breaks.
    value = value.replace('"', "^'").replace("\n", "^n")
    written = f';{name}="{value}"' if re.search("[;:,]", value) else f";{name}={value}"
    if not any(match[1].upper() == name for match in _PARAMETER.finditer(head)):
        return head + written
    return _PARAMETER.sub(lambda match: written if match[1].upper() == name else match[0], head)


def without_parameters(head: str, *names: str) -> str:
    """The head of a content line, less the parameters with those upper-case names."""
    return _PARAMETER.sub(lambda match: "" if match[1].upper() in names else match[0], head)


def like(model: str, name: str, *walls: Wall) -> str:
    """A line for those wall times, with the zone and the type of the line `model`."""
    head, value = split_dates(model)
    parameters = "".join(head.partition(";")[1:])
    suffixes = _SUFFIX.findall(value)
    suffix = suffixes[0].upper() if suffixes else ""
    if "TZID" in parameters.upper() and suffix.startswith(("+", "-")):
        suffix = ""
    values = [stamp_text(wall, is_date=len(value) <= _LONGEST_DATE) + suffix for wall in walls]
    return f"{name}{parameters}:{','.join(values)}"


def stamp_text(wall: Wall, *, is_date: bool = False) -> str:
    """A floating time such as 20270104T090000, or a date such as 20270104."""
    day = date_of(wall // DAY).isoformat().replace("-", "")
    time = wall % DAY
    return day if is_date else f"{day}T{time // HOUR:02}{time % HOUR // MINUTE:02}{time % MINUTE:02}"


def utc_text(instant: Instant) -> str:
    """A UTC time such as 20270104T090000Z."""
    return stamp_text(instant) + "Z"
