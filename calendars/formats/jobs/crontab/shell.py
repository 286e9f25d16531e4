"""Parses as much of the shell's grammar as the beginning of a job's command needs. It runs nothing."""

import re
from dataclasses import dataclass
from typing import TypeAlias

from calendars.errors import InvalidValueError

_OPERATOR = re.compile(r"&&|\|\||[;&|()]")
_REDIRECTION = re.compile(r"(?:&>>?|[0-9]?(?:>>|>&|<&|>\||<<<|[<>]))\s*")
_CLOSERS = {"$(": ")", "${": "}", "$[": "]", "(": ")", "`": "`", '"': '"', "'": "'"}
_ENDS_OF_LIST = ("then", "elif", "else", "fi", "}", ")")
_ENDS_OF_COMMAND = ("&&", "||", ";", "&", "|", ")")
_QUOTING = re.compile(r"""'([^']*)'|"((?:\\.|[^"\\])*)"|\\(.)""")
_ORDINARY = re.compile(r"""[^\s;&|()<>$`"'\\]+""")
_DEEPEST = 20


class ShellSyntaxError(InvalidValueError):
    """The text is not a command, or uses more of the grammar than is read here."""


@dataclass(frozen=True)
class Simple:
    """A program and its arguments, each with its quotes as written. Redirections are left out."""

    words: tuple[str, ...]


@dataclass(frozen=True)
class Chain:
    """Commands in a row. Each step has the operator before it: `;`, `&&`, `||` or `|`."""

    steps: tuple[tuple[str, "Command"], ...]


@dataclass(frozen=True)
class Not:
    """`! command`, which succeeds when the command fails."""

    command: "Command"


@dataclass(frozen=True)
class Background:
    """`command &`, which the shell does not wait for."""

    command: "Command"


@dataclass(frozen=True)
class Subshell:
    """`( command )`, in which an `exit` ends only the brackets."""

    command: "Command"


@dataclass(frozen=True)
class If:
    """`if condition; then ...; else ...; fi`."""

    condition: "Command"
    then: "Command"
    otherwise: "Command"


Command: TypeAlias = Simple | Chain | Not | Background | Subshell | If

_NOTHING = Simple((":",))


def parse_command(text: str) -> Command:
    """Raises `ShellSyntaxError`."""
    return _Parser(words_in(text)).whole()


def words_in(text: str) -> list[str]:
    """Its words and operators, up to any comment. Raises `ShellSyntaxError` for a quote or bracket left open."""
    words: list[str] = []
    position = 0
    # Between `[[` and `]]`, a `<` compares and does not redirect.
    is_in_test = False
    while position < len(text) and text[position] != "#":
        redirection = None if is_in_test else _REDIRECTION.match(text, position)
        operator = _OPERATOR.match(text, position)
        if text[position].isspace():
            end = position + 1
        elif redirection:
            end = _end_of_word(text, redirection.end())
        else:
            if text.startswith("((", position):
                end = end_of_group(text, position)
            else:
                end = operator.end() if operator else max(_end_of_word(text, position), position + 1)
            words.append(text[position:end])
            is_in_test = words[-1] == "[[" or (is_in_test and words[-1] != "]]")
        position = end
    return words


def _end_of_word(text: str, position: int) -> int:
    while position < len(text) and not text[position].isspace() and text[position] not in ";&|()<>":
        ordinary = _ORDINARY.match(text, position)
        position = ordinary.end() if ordinary else end_of_group(text, position)
    return position


def end_of_group(text: str, start: int, depth: int = 0) -> int:
    """Where the quote, substitution or bracket at `start` ends. Anything else is one character, or an escaped one."""
    opener = next((opener for opener in _CLOSERS if text.startswith(opener, start)), None)
    if opener is None:
        return start + (2 if text[start] == "\\" else 1)
    position = start + len(opener)
    while position < len(text) and depth < _DEEPEST:
        if text[position] == _CLOSERS[opener]:
            return position + 1
        is_literal = opener == "'" or (opener == '"' and text[position] in "('")
        position = position + 1 if is_literal else end_of_group(text, position, depth + 1)
    raise ShellSyntaxError("a quote or bracket is left open")


def unquoted(word: str) -> str:
    """The word as a program gets it, if it holds no substitution."""

    def inside(match: re.Match[str]) -> str:
        single, double, escaped = match.groups()
        return re.sub(r'\\(["\\$`])', r"\1", double) if double else single or escaped or ""

    return _QUOTING.sub(inside, word)


def substituted(word: str) -> str | None:
    """The command in a word that is one substitution and no more: `$(date)` or `` `date` ``."""
    if not word.startswith(("$(", "`")) or word.startswith("$((") or end_of_group(word, 0) != len(word):
        return None
    return word[2:-1] if word.startswith("$") else word[1:-1]


def program_name(word: str) -> str:
    """`/bin/sleep` gives sleep."""
    return unquoted(word).rpartition("/")[2]


class _Parser:
    def __init__(self, words: list[str]) -> None:
        self._words = words[::-1]
        self._depth = 0

    def whole(self) -> Command:
        command = self._list()
        self._expect("")
        return command

    def _peek(self) -> str:
        return self._words[-1] if self._words else ""

    def _take(self) -> str:
        return self._words.pop() if self._words else ""

    def _expect(self, word: str) -> None:
        if self._take() != word:
            raise ShellSyntaxError("a word is out of place")

    def _list(self) -> Command:
        steps: list[tuple[str, Command]] = []
        while self._peek() and self._peek() not in _ENDS_OF_LIST:
            command = self._and_or()
            if self._peek() in (";", "&") and self._take() == "&":
                command = Background(command)
            steps.append((";", command))
        return _chain(steps)

    def _and_or(self) -> Command:
        steps = [(";", self._pipeline())]
        while self._peek() in ("&&", "||"):
            steps.append((self._take(), self._pipeline()))
        return _chain(steps)

    def _pipeline(self) -> Command:
        is_negated = self._peek() == "!" and bool(self._take())
        steps = [(";", self._command())]
        while self._peek() == "|":
            steps.append((self._take(), self._command()))
        return Not(_chain(steps)) if is_negated else _chain(steps)

    def _command(self) -> Command:
        if self._peek() not in ("if", "(", "{"):
            return self._simple()
        opener = self._take()
        if opener == "if":
            return self._if()
        self._descend()
        command = self._list()
        self._expect(")" if opener == "(" else "}")
        return Subshell(command) if opener == "(" else command

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ShellSyntaxError("it has too many brackets")

    def _if(self) -> Command:
        self._descend()
        condition = self._list()
        self._expect("then")
        then = self._list()
        if self._peek() == "elif":
            self._take()
            return If(condition, then, self._if())
        otherwise: Command = _NOTHING
        if self._peek() == "else":
            self._take()
            otherwise = self._list()
        self._expect("fi")
        return If(condition, then, otherwise)

    def _simple(self) -> Simple:
        words: list[str] = []
        while self._peek():
            is_in_test = words[:1] == ["[["] and words[-1] != "]]"
            if self._peek() in _ENDS_OF_COMMAND and not is_in_test:
                break
            words.append(self._take())
        if not words:
            raise ShellSyntaxError("a command is missing")
        return Simple(tuple(words))


def _chain(steps: list[tuple[str, Command]]) -> Command:
    return steps[0][1] if len(steps) == 1 else Chain(tuple(steps))
