"""Tells on which days a shell's test, such as `[ $(date +%u) = 1 ]`, can succeed and on which it can fail."""

import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.jobs.crontab.day_sets import EVERY_DAY, DaySet, KindOfDay
from calendars.formats.jobs.crontab.shell import program_name, substituted, unquoted, words_in

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FORMAT = re.compile(r"\+%([-_]?[uwde]|[aA])")
_RELATIVE = re.compile(r"(?:(?:now|today) ?)?([+-]?) ?([0-9]{1,2}) ?(day|week)s?( ago)?")
_NAMED_DAYS = {"now": 0, "today": 0, "tomorrow": 1, "next day": 1, "yesterday": -1, "next week": 7, "last week": -7}
_ON_NUMBERS: dict[str, Callable[[Any, Any], bool]] = {
    "-eq": operator.eq, "-ne": operator.ne, "-lt": operator.lt, "-le": operator.le, "-gt": operator.gt,
    "-ge": operator.ge,
}  # fmt: skip
_IN_ARITHMETIC = {"==": "-eq", "!=": "-ne", "<": "-lt", "<=": "-le", ">": "-gt", ">=": "-ge"}
_COMPARISON = re.compile(r"\(\(\s*(?:10#)?(\$\(.*\)|`.*`)\s*([=!<>]=|[<>])\s*([0-9]+)\s*\)\)")
_PLAIN_TEXT = re.compile(r"[\w ]*")


class Verdict(NamedTuple):
    """The days on which a test may succeed, and those on which it may fail. A day in both cannot be told."""

    passes: DaySet
    fails: DaySet

    def negated(self) -> "Verdict":
        """The verdict of `! test`."""
        return Verdict(self.fails, self.passes)

    def both(self, other: "Verdict") -> "Verdict":
        """The verdict of `test && other`."""
        return Verdict(self.passes & other.passes, self.fails | other.fails)

    def either(self, other: "Verdict") -> "Verdict":
        """The verdict of `test || other`."""
        return Verdict(self.passes | other.passes, self.fails & other.fails)


class Surroundings(NamedTuple):
    """What a test depends on, beside its words."""

    # By how many days the date that `date` sees can be after the day on which the job starts; and with `date -u`.
    lags: frozenset[int]
    lags_in_utc: frozenset[int]
    has_english_names: bool = True


class _DateCall(NamedTuple):
    """`field` is what follows the % of its format."""

    field: str
    lags: frozenset[int]
    is_quoted: bool


CANNOT_TELL = Verdict(EVERY_DAY, EVERY_DAY)


@lru_cache(maxsize=256)
def verdict_of(words: tuple[str, ...], surroundings: Surroundings) -> Verdict:
    """Of a command that is `test`, `[`, `[[` or `((`. Any other cannot be told."""
    name = program_name(words[0])
    comparison = _COMPARISON.fullmatch(words[0])
    if comparison:
        call, relation, number = comparison.groups()
        # With 10# before it, a number with a leading 0 is decimal, as it is to `test`.
        test = _Test(surroundings, is_bash="10#" not in words[0])
        return test.of([call, _IN_ARITHMETIC[relation], number])
    if name == "test":
        return _Test(surroundings, is_bash=False).of(words[1:])
    if (name, words[-1]) in (("[", "]"), ("[[", "]]")):
        return _Test(surroundings, is_bash=name == "[[").of(words[1:-1])
    return CANNOT_TELL


class _Test:
    def __init__(self, surroundings: Surroundings, *, is_bash: bool) -> None:
        self._surroundings = surroundings
        # In `[[`, a word keeps its spaces, and a number with a leading 0 is octal.
        self._is_bash = is_bash

    def of(self, words: Sequence[str]) -> Verdict:
        if any(unquoted(word) in ("(", ")") for word in words):
            return CANNOT_TELL
        alternatives = [
            reduce(Verdict.both, map(self._condition, _split(alternative, ("-a", "&&"))))
            for alternative in _split(words, ("-o", "||"))
        ]
        return reduce(Verdict.either, alternatives)

    def _condition(self, words: list[str]) -> Verdict:
        if len(words) == 4 and unquoted(words[0]) == "!":
            return self._condition(words[1:]).negated()
        if len(words) != 3:
            return CANNOT_TELL
        left, relation, right = words
        call = self._date_call(left)
        if call:
            return _verdict(call, lambda shown: self._holds(shown, relation, unquoted(right)))
        call = self._date_call(right)
        if call:
            return _verdict(call, lambda shown: self._holds(unquoted(left), relation, shown))
        return CANNOT_TELL

    def _holds(self, left: str, relation: str, right: str) -> bool | None:
        """None if it cannot be told."""
        if not _PLAIN_TEXT.fullmatch(left + right):
            return None
        if relation in ("=", "==", "!="):
            if not _are_alike(left, right):
                return None
            return left != right if relation == "!=" else left == right
        numbers = left.strip(), right.strip()
        if relation not in _ON_NUMBERS or not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
            return None
        if self._is_bash and any(re.fullmatch("0+[89]|0+[1-9][0-9]+", number) for number in numbers):
            # To bash 08 and 09 are no numbers, and the comparison fails.
            return False if {"08", "09"}.intersection(numbers) else None
        return _ON_NUMBERS[relation](*map(int, numbers))

    def _date_call(self, word: str) -> _DateCall | None:
        is_quoted = len(word) > 1 and word[0] == word[-1] == '"'
        try:
            command = substituted(word[1:-1] if is_quoted else word)
            words = [unquoted(word) for word in words_in(command or "")]
        except InvalidValueError:
            return None
        has_english_names = self._surroundings.has_english_names
        while words and re.fullmatch(r"(?:LC_ALL|LC_TIME|LANG)=(?:C|POSIX|C\..*|en_.*)", words[0]):
            has_english_names |= words.pop(0).startswith("LC_ALL")
        if not words or program_name(words[0]) != "date":
            return None
        call = self._with_arguments(words[1:])
        if call is None or (call.field in ("a", "A") and not has_english_names):
            return None
        return call._replace(is_quoted=is_quoted or self._is_bash)

    def _with_arguments(self, arguments: list[str]) -> _DateCall | None:
        field, lags, days_on = "", self._surroundings.lags, 0
        while arguments:
            argument = arguments.pop(0)
            if argument in ("-d", "--date", "-v") and arguments:
                short_option = "-d" if argument == "--date" else argument
                argument = short_option + arguments.pop(0)
            date_format = _FORMAT.fullmatch(argument)
            days = _days_on(argument)
            if argument in ("-u", "--utc", "--universal"):
                lags = self._surroundings.lags_in_utc
            elif date_format:
                field = date_format[1]
            elif days is not None:
                days_on = days
            else:
                return None
        return _DateCall(field, frozenset(lag + days_on for lag in lags), is_quoted=False) if field else None


def _split(words: Sequence[str], joints: tuple[str, str]) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for word in words:
        if word in joints:
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


def _are_alike(left: str, right: str) -> bool:
    """Whether both are numbers, or both English names. `Mo` may be a Monday in the machine's language."""
    names = {*_WEEKDAYS, *(name[:3] for name in _WEEKDAYS)}
    return {left, right} <= names or (left.strip().isdigit() and right.strip().isdigit())


def _days_on(option: str) -> int | None:
    """How many days `-d tomorrow`, or BSD's `-v+1d`, looks ahead."""
    bsd = re.fullmatch(r"-v([+-][0-9]{1,2})d", option)
    if bsd:
        return int(bsd[1])
    if not option.startswith(("-d", "--date=")):
        return None
    text = option.removeprefix("--date=").removeprefix("-d").strip().lower()
    relative = _RELATIVE.fullmatch(text)
    if relative:
        sign, number, unit, ago = relative.groups()
        count = int(sign + number)
        days = 7 * count if unit == "week" else count
        return -days if ago else days
    return _NAMED_DAYS.get(text)


def _verdict(call: _DateCall, holds: Callable[[str], bool | None]) -> Verdict:
    holds = lru_cache(maxsize=None)(holds)
    passes, fails = set(), set()
    for day in EVERY_DAY:
        for lag in call.lags:
            for shown in _shown(call.field, day, lag):
                result = holds(shown if call.is_quoted else shown.strip())
                if result is not False:
                    passes.add(day)
                if result is not True:
                    fails.add(day)
    return Verdict(frozenset(passes), frozenset(fails))


def _shown(field: str, day: KindOfDay, lag: int) -> list[str]:
    """What `date` can print for that field, `lag` days after such a day."""
    weekday = (day.weekday + lag) % 7
    name = _WEEKDAYS[weekday]
    of_weekday = {"u": str(weekday + 1), "w": str((weekday + 1) % 7), "a": name[:3], "A": name}
    if field[-1] in of_weekday:
        return [of_weekday[field[-1]]]
    padding = {"d": "02", "-d": "", "-e": ""}.get(field, "2")
    return [format(number, padding) for number in _days_of_month(day, lag)]


def _days_of_month(day: KindOfDay, lag: int) -> Sequence[int]:
    """There are several where it depends on the length of another month."""
    number = day.day + lag
    if abs(lag) > 28:
        return range(1, 32)
    if number < 1:
        return range(28 + number, 32 + number)
    return [number - day.month_length if number > day.month_length else number]
