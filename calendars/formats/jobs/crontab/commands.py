"""Finds a short title for a command. Its arguments may be secrets, so where in doubt it gives less."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from calendars.formats.jobs.crontab import shell
from calendars.formats.jobs.crontab.sleeps import is_sleep

ASSIGNMENT = re.compile(r"[A-Za-z_]\w*=")
_NAME = re.compile(r"\w[\w.+-]{0,59}")
_SCRIPT = re.compile(r"[\w./~$-]*(?:\.(?:sh|bash|py|php|pl|rb|js|mjs|ts|jar|R)|/bin/[\w.-]+|artisan)")
# What comes before a job's work: commands that set something up, and those that only succeed or fail.
SETUP = {"cd", ".", "source", "umask", "export", "set", "ulimit", "true", ":"}
TESTS = {"test", "[", "[[", "command", "type", "which", "expr"}
_PREPARATIONS = SETUP | TESTS | {"sleep", "exit", "false"}
_KEYWORDS = {"if", "then", "elif", "else", "fi", "{", "}", "!"}
# Each with those of its options that take a value, and how many arguments come before the program.
_WRAPPERS = {
    "nice": ("n", 0), "ionice": ("cn", 0), "nohup": ("", 0), "chronic": ("", 0), "cronic": ("", 0), "exec": ("", 0),
    "env": ("uC", 0), "sudo": ("ug", 0), "time": ("", 0), "run-one": ("", 0), "systemd-cat": ("tp", 0),
    "flock": ("wE", 1), "timeout": ("ks", 1),
}  # fmt: skip
_INTERPRETER = re.compile(r"(?:ba|da|z)?sh|(?:python|php|perl|ruby)[0-9.]*|node|java|Rscript")
_TAKES_SCRIPT = re.compile(r"(?:ba|da|z|k)?sh|flock|su")
_LONGEST = 2000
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


def shell_text(command: str) -> str:
    """What cron hands to the shell: the command up to its first `%`, with `\\%` as `%`."""
    return re.split(r"(?<!\\)%", command, maxsplit=1)[0].replace("\\%", "%")


def is_cut_short(command: str) -> bool:
    """Whether an unescaped `%` ends it inside a quote or a bracket, so that the shell refuses it."""
    command = command[:_LONGEST]
    return "%" in command and not _is_whole(shell_text(command)) and _is_whole(command)


def _is_whole(text: str) -> bool:
    try:
        shell.words_in(text)
    except shell.ShellSyntaxError:
        return False
    return True


def program_of(command: str) -> str:
    """The name of the first program that does the work: `cd /srv && nice python3 report.py` gives report.py."""
    command = command[:_LONGEST]
    commands = list(_simple_commands(command if is_cut_short(command) else shell_text(command)))
    # As in `date +%d | grep -q 01 && report`, which is a test.
    if commands[2:] and shell.program_name(commands[0][0]) == "date" and commands[1][0].endswith("grep"):
        commands = commands[2:]
    working = [words for words in commands if not _is_preparation(words)] or commands
    name = _program(working[0]) if working else ""
    return name if _NAME.fullmatch(name) else "job"


def _is_preparation(words: list[str]) -> bool:
    return shell.program_name(words[0]) in _PREPARATIONS or words[0].startswith("((") or is_sleep(words)


def _simple_commands(text: str) -> Iterator[list[str]]:
    """Each without its wrappers. What a substitution runs is no title, and its words may be anything."""
    try:
        tokens = shell.words_in(text)
    except shell.ShellSyntaxError:
        tokens = text.split()[:1]
    words: list[str] = []
    for token in [*tokens, ";"]:
        is_in_test = words[:1] == ["[["] and words[-1] != "]]"
        if token.strip(";&|()") or is_in_test:
            if words or token not in _KEYWORDS:
                words.append(token)
            continue
        inner, words = unwrapped(_after_assignments(words)), []
        script = inline_script(inner) if inner else None
        # A script that begins by waiting or testing is looked into. Any other is known by its shell.
        commands = list(_simple_commands(shell.unquoted(script))) if script else []
        if commands and (is_sleep(commands[0]) or shell.program_name(commands[0][0]) in TESTS):
            yield from commands
        elif inner:
            yield inner


def _after_assignments(words: list[str]) -> list[str]:
    return list(dropwhile(ASSIGNMENT.match, words))


def unwrapped(words: list[str]) -> list[str]:
    """The command that `nice`, `flock` and their like are given to run."""
    while words and (name := shell.program_name(words[0])) in _WRAPPERS:
        inner = _wrapped(words[1:], *_WRAPPERS[name])
        if not inner:
            break
        words = inner
    return words


def inline_script(words: list[str]) -> str | None:
    """The word that `sh -c` or `flock -c` is given to run."""
    takes_script = _TAKES_SCRIPT.fullmatch(shell.program_name(words[0]))
    return words[-1] if takes_script and len(words) > 2 and re.fullmatch("-[a-z]*c", words[-2]) else None


def _program(words: list[str]) -> str:
    name = shell.program_name(words[0])
    if _INTERPRETER.fullmatch(name):
        script = next((shell.unquoted(word) for word in words[1:] if not word.startswith("-")), "")
        return script.rpartition("/")[2] if _SCRIPT.fullmatch(script) else name
    return name


def _wrapped(words: list[str], options_with_value: str, arguments: int) -> list[str]:
    while words and words[0].startswith("-"):
        if words[0].startswith("--") and "=" not in words[0] and words[0] not in ("--", "--nonblock"):
            return []
        words = words[2:] if len(words[0]) == 2 and words[0][1] in options_with_value else words[1:]
    inner = _after_assignments(words[arguments:])
    return inner if inner and not inner[0].startswith("-") else []
