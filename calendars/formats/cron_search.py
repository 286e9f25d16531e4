"""Finds cron expressions in what no reader knows. A schedule that we cannot read is still a schedule."""

import re

from calendars.errors import InvalidValueError
from calendars.formats.dialects import Dialect, parse_schedule

# Of Jenkins' H, Quartz's L, W and #, and cronie's ~ too: this only has to know an expression when it sees one.
_NUMBERS = r"(?:[0-9*?~]|[HL]\b|H\(|LW\b)[0-9*?~,/#()HLW-]{0,200}+"
_NAME = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sun|mon|tue|wed|thu|fri|sat)[A-Za-z]{0,6}+"
_NAMES = rf"(?:[0-9*?~HL,/#-]|{_NAME}){{1,200}}+"
_FIELDS = rf"{_NUMBERS}(?:[ \t]++{_NUMBERS}){{2}}(?:[ \t]++{_NAMES}){{2,4}}(?![\w*])"
_NICKNAME = r"@(?:(?:yearly|annually|monthly|weekly|daily|midnight|hourly)(?:-random)?\b|every[ \t]+[0-9][0-9a-z.]*)"
_AWS = r"cron\([0-9*?][^()\n]{8,200}\)|rate\([0-9]+ +(?:minute|hour|day)s?\)"
# An expression begins a line or a value. In the middle of a sentence, five numbers are no schedule.
_OPENING = r"""(?:^|["'`=:\[(,>-])[ \t]*+(?:(?:CRON_)?TZ=\S{1,60}[ \t]+)?"""
_EXPRESSION = re.compile(rf"(?m){_OPENING}({_FIELDS}|{_NICKNAME}|{_AWS})")
# Every expression has one of these. Looking for them first is a hundred times quicker.
_TELLTALE = re.compile(r"[ \t][*?]|[*?][ \t]|@[a-z]{5}|cron\(|rate\(")
_BANNER = re.compile(r"[* \t]{6,}[ \t]\*")
_DIALECTS: tuple[Dialect, ...] = ("kubernetes", "quartz", "aws")


def find_expression(text: str) -> re.Match[str] | None:
    """The first cron expression in a text, as group 1."""
    if not _TELLTALE.search(text):
        return None
    return next((match for match in _EXPRESSION.finditer(text) if _is_schedule(match[1])), None)


def _is_schedule(expression: str) -> bool:
    """Five bare numbers may be anything, and a long row of stars is the border of a comment."""
    is_border = len(expression.split()) > 5 and _BANNER.fullmatch(expression)
    return bool(_TELLTALE.search(expression)) and not is_border


def advice_for(expression: str | None, title: str, name: str) -> str:
    """What to do about a schedule that was not read. `name` is what `ignore` knows its document by."""
    adding = "To check it, add it to a calendar's `events` in config.yaml"
    if expression:
        adding += f", with its true duration and zone: {_event_line(' '.join(expression.split()), title)}"
    return f"{adding}. {setting_aside(name, 'Then set it aside')}"


def setting_aside(name: str, opening: str = "If it holds no schedule, set it aside") -> str:
    """The sentence that tells how to stop a warning from blocking the all-clear."""
    return f'{opening} with --ignore "{name}", or with `ignore` in the calendar\'s settings' if name else ""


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
