"""How long a `sleep` lasts, at least and at most: the program's, or that of a line of Perl, Python, Ruby or PHP."""

import ast
import operator
import re
from collections.abc import Callable, Sequence
from itertools import product
from math import ceil, floor, inf
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.jobs.crontab.shell import end_of_group, program_name, substituted, unquoted, words_in
from calendars.time import DAY, HOUR, MINUTE

_UNITS = {"s": 1, "m": MINUTE, "h": HOUR, "d": DAY}
_LONGEST = 366 * DAY
_INTERPRETER = re.compile(r"(?:perl|python|ruby|php)[0-9.]*")
_INLINE_OPTIONS = re.compile(r"(?:-\S+ )*-[lw]*[eEcr]")
_PREAMBLE = re.compile(r"(?:import|from|use)\s.*|srand\b.*|random\.seed\(.*|")
_SLEEP_CALL = re.compile(r"(?:\S+\.)?sleep\b(.+)")
_PRINT_CALL = re.compile(r"(?:print|puts|echo)\b(.+)")
_AWK_PROGRAM = re.compile(r"\s*BEGIN\s*\{(.*)\}\s*")
_DIGITS_OF_RANDOM = re.compile(r"\$\{RANDOM:(?:0?|\s+-[1-4]):([1-4])\}|\$\{RANDOM:\s+-([1-4])\}")
_SHUF = re.compile(r"(?:-n ?1 )?(?:-i ?|--input-range=)([0-9]+)-([0-9]+)(?: -n ?1| --head-count=1)?")
_JOT = re.compile(r"-r 1 ([0-9]+) ([0-9]+)")
_ARITHMETIC: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
}


class Bounds(NamedTuple):
    """The least and the most that a number can be."""

    least: float
    most: float


class Wait(NamedTuple):
    """The shortest and the longest that something waits, in seconds."""

    shortest: int = 0
    longest: int = 0


_UNKNOWN = Bounds(-inf, inf)
_RANDOM = Bounds(0, 32767)


def is_sleep(words: Sequence[str]) -> bool:
    """Whether that command is `sleep`, or a line of code that ends with one."""
    last_statement = _inline_code(words).rstrip("; ").rpartition(";")[2].strip()
    return program_name(words[0]) == "sleep" or bool(_SLEEP_CALL.fullmatch(last_statement))


def wait_of(words: Sequence[str]) -> Wait | None:
    """Of a command that `is_sleep`. None if its length cannot be told."""
    try:
        if program_name(words[0]) == "sleep":
            amounts = [_seconds(word) for word in words[1:]]
        else:
            amounts = [_value(_argument_of(_SLEEP_CALL, _inline_code(words)) or "")]
    except (InvalidValueError, RecursionError, OverflowError):
        return None
    if not amounts or not all(0 <= least <= most <= _LONGEST for least, most in amounts):
        return None
    return Wait(floor(sum(amount.least for amount in amounts)), ceil(sum(amount.most for amount in amounts)))


def _inline_code(words: Sequence[str]) -> str:
    """What `perl -e` or its like is given to run."""
    name = program_name(words[0])
    if name == "awk" and len(words) == 2:
        program = _AWK_PROGRAM.fullmatch(unquoted(words[1]))
        if program:
            return program[1]
    is_inline = _INTERPRETER.fullmatch(name) and _INLINE_OPTIONS.fullmatch(" ".join(words[1:-1]))
    return unquoted(words[-1]) if is_inline else ""


def _argument_of(call: re.Pattern[str], code: str) -> str | None:
    """If the code is one such call, after any imports: its argument, with Perl's optional brackets put in."""
    statements = [statement.strip() for statement in code.split(";")]
    statements = [statement for statement in statements if not _PREAMBLE.fullmatch(statement)]
    match = call.fullmatch(statements[0]) if len(statements) == 1 else None
    if match is None:
        return None
    argument = re.sub(r"\brand\s+([0-9][0-9*\s]*)", r"rand(\1)", match[1].strip())
    return re.sub(r"^int\s+(\w.*)", r"int(\1)", argument)


def _seconds(word: str) -> Bounds:
    """Of one argument of `sleep`, such as `30m` or `$((RANDOM % 60))m`."""
    text = word.replace('"', "") if "$" in word or "`" in word else unquoted(word)
    unit = 1
    if text[-1:] in _UNITS and not re.fullmatch(r"\$\w+", text):
        text, unit = text[:-1], _UNITS[text[-1]]
    amount = Bounds(float(text), float(text)) if re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", text) else _expansion(text)
    return Bounds(amount.least * unit, amount.most * unit)


def _expansion(text: str) -> Bounds:
    """Of a word that the shell replaces by a number."""
    if text in ("$RANDOM", "${RANDOM}"):
        return _RANDOM
    if digits := _DIGITS_OF_RANDOM.fullmatch(text):
        return Bounds(0, 10 ** int(digits[1] or digits[2]) - 1)
    if not text.startswith(("$", "`")) or end_of_group(text, 0) != len(text):
        return _UNKNOWN
    if text.startswith(("$((", "$[")):
        return _shell_arithmetic(text[2:-1])
    command = substituted(text)
    return _output(words_in(command)) if command else _UNKNOWN


def _output(words: list[str]) -> Bounds:
    """Of a command that prints a number."""
    if not words:
        return _UNKNOWN
    name, arguments = program_name(words[0]), " ".join(map(unquoted, words[1:]))
    ends = _SHUF.fullmatch(arguments) if name == "shuf" else _JOT.fullmatch(arguments) if name == "jot" else None
    if ends:
        return Bounds(int(ends[1]), int(ends[2]))
    if name == "expr":
        return _shell_arithmetic(arguments)
    if name in ("bash", "ksh", "zsh") and words[1:2] == ["-c"] and len(words) == 3:
        return _output(words_in(unquoted(words[2])))
    if name == "echo" and len(words) == 2:
        return _expansion(arguments)
    return _value(_argument_of(_PRINT_CALL, _inline_code(words)) or "")


def _shell_arithmetic(text: str) -> Bounds:
    """It is written as Python's, with each substitution inside it as the bounds that it has."""
    pieces = []
    position = 0
    while position < len(text):
        end = end_of_group(text, position) if text[position] in "$`" else position + 1
        piece = text[position:end]
        if len(piece) > 1:
            bounds = _expansion(piece)
            piece = "unknown" if bounds == _UNKNOWN else f"randint({bounds.least}, {bounds.most})"
        pieces.append({"$": "", "/": "//"}.get(piece, piece))
        position = end
    return _value(re.sub(r"\b(?:0x|[0-9]+#)(?=[a-z]{3})", "", "".join(pieces)))


def _value(expression: str) -> Bounds:
    try:
        return _bounds(ast.parse(expression.strip(), mode="eval").body) if _is_plain(expression) else _UNKNOWN
    except (SyntaxError, ValueError):
        return _UNKNOWN


def _is_plain(expression: str) -> bool:
    """Python's parser prints warnings of its own about strings, and about a word that begins with a digit."""
    return len(expression) < 300 and not re.search(r"""["'\\]|[0-9]\.?[A-Za-z]""", expression)


def _bounds(node: ast.expr) -> Bounds:
    match node:
        case ast.Constant(value=int() | float() as number):
            return Bounds(number, number)
        case ast.Name(id="RANDOM"):
            return _RANDOM
        case ast.BinOp():
            return _operation(type(node.op), _bounds(node.left), _bounds(node.right))
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), keywords=[]):
            return _call(name, [_bounds(argument) for argument in node.args])
    return _UNKNOWN


def _operation(kind: type[ast.operator], left: Bounds, right: Bounds) -> Bounds:
    if right == _UNKNOWN or (kind in (ast.Mod, ast.Div, ast.FloorDiv) and right.least <= 0):
        return _UNKNOWN
    if kind is ast.Mod:
        if left.least == left.most and right.least == right.most:
            return Bounds(left.least % right.least, left.least % right.least)
        return Bounds(0, min(left.most, right.most - 1))
    if left == _UNKNOWN or kind not in _ARITHMETIC:
        return _UNKNOWN
    corners = [_ARITHMETIC[kind](a, b) for a, b in product(left, right)]
    return Bounds(min(corners), max(corners))


def _call(name: str, arguments: list[Bounds]) -> Bounds:
    if _UNKNOWN in arguments:
        return _UNKNOWN
    match name, arguments:
        case "int", [number]:
            return Bounds(int(number.least), int(number.most))
        case "rand" | "random", []:
            return Bounds(0, 1)
        case "rand" | "randrange", [top]:
            return Bounds(0, top.most)
        case "rand" | "randrange" | "randint" | "uniform" | "mt_rand" | "random_int", [low, high]:
            return Bounds(low.least, high.most)
    return _UNKNOWN
