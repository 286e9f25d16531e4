"""Finds a short title for a command. Its arguments may be secrets, so where in doubt it gives less."""

import re
import shlex
from collections.abc import Iterator, Sequence
from itertools import dropwhile, groupby

_ASSIGNMENT = re.compile(r"[A-Za-z_]\w*=")
_NAME = re.compile(r"\w[\w.+-]{0,59}")
_SCRIPT = re.compile(r"[\w./~$-]*(?:\.(?:sh|bash|py|php|pl|rb|js|mjs|ts|jar|R)|/bin/[\w.-]+|artisan)")
_PREPARATIONS = {
    "cd", "test", "[", "[[", ".", "source", "command", "type", "sleep", "umask", "export", "set", "ulimit", "true",
    "which",
}  # fmt: skip
_KEYWORDS = {"if", "then", "else", "fi", "{", "}", "!"}
# Each with those of its options that take a value, and how many arguments come before the program.
_WRAPPERS = {
    "nice": ("n", 0), "ionice": ("cn", 0), "nohup": ("", 0), "chronic": ("", 0), "cronic": ("", 0), "exec": ("", 0),
    "env": ("uC", 0), "sudo": ("ug", 0), "time": ("", 0), "run-one": ("", 0), "systemd-cat": ("tp", 0),
    "flock": ("wE", 1), "timeout": ("ks", 1),
}  # fmt: skip
_INTERPRETER = re.compile(r"(?:ba|da|z)?sh|(?:python|php|perl|ruby)[0-9.]*|node|java|Rscript")
_USER = re.compile(r"[a-z_][\w.-]*")
_SYSTEM_USERS = {"root", "www-data", "postgres", "nobody", "daemon", "apache", "ubuntu"}


def have_users(commands: Sequence[str]) -> bool:
    """Whether they begin with a user's name, as in /etc/crontab."""
    pairs = [words for command in commands if len(words := command.split(None, 2)[:2]) == 2]
    if any(first in _SYSTEM_USERS for first, _ in pairs):
        return True
    return len(pairs) == len(commands) and all(
        _USER.fullmatch(first) and not _runs_another(first) and _SCRIPT.fullmatch(second) for first, second in pairs
    )


def _runs_another(name: str) -> bool:
    return name in _WRAPPERS or name in _PREPARATIONS or bool(_INTERPRETER.fullmatch(name))


def program_of(command: str) -> str:
    """The name of the first program that does the work: `cd /srv && nice python3 report.py` gives report.py."""
    names = [_program(words) for words in _simple_commands(re.split(r"(?<!\\)%", command[:2000])[0])]
    name = next((name for name in names if name not in _PREPARATIONS), names[0] if names else "")
    return name if _NAME.fullmatch(name) else "job"


def _simple_commands(command: str) -> Iterator[list[str]]:
    # What a substitution runs is no title, and its words may be anything.
    lexer = shlex.shlex(re.sub(r"\$\([^()]*\)|`[^`]*`", "$", command), posix=True, punctuation_chars=";&|()")
    lexer.whitespace_split = True
    try:
        tokens = list(lexer)
    except ValueError:
        tokens = command.split()[:1]
    for is_joint, words in groupby(tokens, lambda token: not token.strip(";&|()")):
        if not is_joint and (rest := _after_assignments([word for word in words if word not in _KEYWORDS])):
            yield rest


def _after_assignments(words: list[str]) -> list[str]:
    return list(dropwhile(_ASSIGNMENT.match, words))


def _program(words: list[str]) -> str:
    name = words[0].rpartition("/")[2]
    while name in _WRAPPERS and (inner := _wrapped(words[1:], *_WRAPPERS[name])):
        words, name = inner, inner[0].rpartition("/")[2]
    if _INTERPRETER.fullmatch(name):
        script = next((word for word in words[1:] if not word.startswith("-")), "")
        return script.rpartition("/")[2] if _SCRIPT.fullmatch(script) else name
    return name


def _wrapped(words: list[str], options_with_value: str, arguments: int) -> list[str]:
    while words and words[0].startswith("-"):
        if words[0].startswith("--") and "=" not in words[0] and words[0] not in ("--", "--nonblock"):
            return []
        words = words[2:] if len(words[0]) == 2 and words[0][1] in options_with_value else words[1:]
    inner = _after_assignments(words[arguments:])
    return inner if inner and not inner[0].startswith("-") else []
