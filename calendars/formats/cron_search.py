"""Finds cron expressions in what no reader knows. A schedule that we cannot read is still a schedule."""

import re
import shlex
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.dialects import Dialect, parse_schedule

# With Jenkins' H, Quartz's L, W and #, and cronie's ~: this only has to know an expression when it sees one.
# No field has a number above 59, which tells most arithmetic apart: 60 * 60 * 24.
_NUMBER = r"[0-5]?[0-9](?![0-9])"
_NAME = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sun|mon|tue|wed|thu|fri|sat)[A-Za-z]{0,6}+"
_VALUE = rf"(?:{_NUMBER}|{_NAME})"
_RANGE = rf"(?:[*?~]|H(?:\([0-9-]{{3,5}}\))?|LW?(?:-{_NUMBER})?|{_VALUE}(?:[-~#]{_VALUE}|[LW])?)(?:/[0-9]{{1,3}})?"
_FIELD = rf"(?>{_RANGE}(?:,{_RANGE}){{0,60}})"
_YEARS = r"(?:\*|2[01][0-9]{2}[0-9,/-]{0,60})"
_FIELDS = rf"(?=[0-9*?~H]){_FIELD}(?:[ \t]++{_FIELD}){{4,5}}(?:[ \t]++{_YEARS})?(?![\w*.])(?![ \t]*[-+*0-9])"
_NICKNAME = r"@(?:(?:yearly|annually|monthly|weekly|daily|midnight|hourly)(?:-random)?\b|every[ \t]+[0-9][0-9a-z.]*)"
_AWS = r"cron\([0-9*?][^()\n]{8,200}\)|rate\([0-9]+ +(?:minute|hour|day)s?\)"
# An expression begins a line or a value. In the middle of a sentence, five numbers are no schedule.
_OPENING = r"""(?:^|["'`=:\[(,>-])[ \t]*+(?:(?:CRON_)?TZ=\S{1,60}[ \t]+)?"""
_EXPRESSION = re.compile(rf"(?m){_OPENING}({_FIELDS}|{_NICKNAME}|{_AWS})")
# Every expression has one of these, and they are far quicker to look for.
_TELLTALE = re.compile(r"[ \t][*?]|[*?][ \t]|\*/[0-9]|@[a-z]{5}|cron\(|rate\(")
_BANNER = re.compile(r"[* \t]+")
_DIALECTS: tuple[Dialect, ...] = ("kubernetes", "quartz", "aws")


class Expression(NamedTuple):
    """A cron expression, and its line in the text in which it was found."""

    text: str
    line: int


def find_expression(text: str) -> Expression | None:
    """The first cron expression in a text."""
    if not _TELLTALE.search(text):
        return None
    for match in _EXPRESSION.finditer(text):
        if _is_schedule(match[1]):
            return Expression(" ".join(match[1].split()), text.count("\n", 0, match.start(1)) + 1)
    return None


def _is_schedule(expression: str) -> bool:
    """Five bare numbers may be anything, and a long row of stars is the border of a comment."""
    is_border = len(expression.split()) > 6 and _BANNER.fullmatch(expression)
    return bool(_TELLTALE.search(expression)) and not is_border


def advice_for(expression: str | None, title: str, name: str) -> str:
    """What to do about a schedule that was not read. `name` is what `ignore` knows its document by."""
    adding = "To check it, add it to a calendar's `events` in config.yaml"
    if expression:
        adding += f", with its true duration and zone: {_event_line(expression, title)}"
    return f"{adding}. {setting_aside(name, 'Then set it aside')}"


def setting_aside(name: str, opening: str = "If it holds no schedule, set it aside") -> str:
    """The sentence that tells how to stop a warning from blocking the all-clear."""
    if not name:
        return ""
    return f"{opening} with `--ignore {shlex.quote(name)}`, or with `ignore` in the calendar's settings"


def _event_line(expression: str, title: str) -> str:
    dialect = _dialect_of(expression)
    plain_title = re.sub(r"[^\w. -]", "", title) or "job"
    keys = [f'name: "{plain_title}"', f'cron: "{expression}"', *([f"dialect: {dialect}"] if dialect else [])]
    return f"- {{{', '.join(keys)}, duration: 30m, timezone: UTC}}"


def _dialect_of(expression: str) -> Dialect | None:
    for dialect in _DIALECTS:
        try:
            parse_schedule(expression, dialect)
        except InvalidValueError:
            continue
        return dialect
    return None
