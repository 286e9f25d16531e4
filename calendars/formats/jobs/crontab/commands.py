"""Finds a short title for a command. Its arguments may be secrets, so where in doubt it gives less."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

from calendars.formats.jobs.crontab import shell
from calendars.formats.jobs.crontab.sleeps import is_sleep


class _Wrapper(NamedTuple):
    """How a program that runs another is called, such as `flock -w 10 /run/lock backup`."""

    options_with_value: str = ""
    arguments_before_program: int = 0


ASSIGNMENT = re.compile(r"[A-Za-z_]\w*=")
_NAME = re.compile(r"\w[\w.+-]{0,59}")
_SCRIPT = re.compile(r"[\w./~$-]*(?:\.(?:sh|bash|py|php|pl|rb|js|mjs|ts|jar|R)|/bin/[\w.-]+|artisan)")
# What comes before a job's work: commands that set something up, and those that only succeed or fail.
SETUP = {"cd", ".", "source", "umask", "export", "set", "ulimit", "true", ":"}
TESTS = {"test", "[", "[[", "command", "type", "which", "expr"}
_PREPARATIONS = SETUP | TESTS | {"sleep", "exit", "false"}
_KEYWORDS = {"if", "then", "elif", "else", "fi", "{", "}", "!"}
_WRAPPERS = {
    "chronic": _Wrapper(),
    "cronic": _Wrapper(),
    "env": _Wrapper("uC"),
    "exec": _Wrapper(),
    "flock": _Wrapper("wE", arguments_before_program=1),
    "ionice": _Wrapper("cn"),
    "nice": _Wrapper("n"),
    "nohup": _Wrapper(),
    "run-one": _Wrapper(),
    "sudo": _Wrapper("ug"),
    "systemd-cat": _Wrapper("tp"),
    "time": _Wrapper(),
    "timeout": _Wrapper("ks", arguments_before_program=1),
}
_INTERPRETER = re.compile(r"(?:ba|da|z)?sh|(?:python|php|perl|ruby)[0-9.]*|node|java|Rscript")
_TAKES_SCRIPT = re.compile(r"(?:ba|da|z|k)?sh|flock|su")
_LONGEST = 2000
_USER = re.compile(r"[a-z_][\w.-]*")
_SYSTEM_USERS = {"root", "www-data", "postgres", "nobody", "daemon", "apache", "ubuntu"}


def have_users(commands: Sequence[str]) -> bool:
    """Whether the commands of a crontab begin with a user's name, as in /etc/crontab."""
    first_words = [command.split(maxsplit=2)[:2] for command in commands]
    if any(len(words) == 2 and words[0] in _SYSTEM_USERS for words in first_words):
        return True
    return all(len(words) == 2 and _are_user_and_script(*words) for words in first_words)


def _are_user_and_script(first: str, second: str) -> bool:
    return bool(_USER.fullmatch(first) and not _runs_another(first) and _SCRIPT.fullmatch(second))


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
    if len(commands) > 2 and shell.program_name(commands[0][0]) == "date" and commands[1][0].endswith("grep"):
        commands = commands[2:]
    if not commands:
        return "job"
    working = [words for words in commands if not _is_preparation(words)]
    name = _program(working[0] if working else commands[0])
    return name if _NAME.fullmatch(name) else "job"


def _is_preparation(words: list[str]) -> bool:
    return shell.program_name(words[0]) in _PREPARATIONS or words[0].startswith("((") or is_sleep(words)


def _simple_commands(text: str) -> Iterator[list[str]]:
    """The words of each command, less its wrappers. What a substitution runs is no title, and may be anything."""
    for words in _split_at_operators(text):
        command = unwrapped(_after_assignments(words))
        if not command:
            continue
        script = inline_script(command)
        in_script = list(_simple_commands(shell.unquoted(script))) if script else []
        # A script that begins by waiting or testing is looked into. Any other is known by its shell.
        if in_script and (is_sleep(in_script[0]) or shell.program_name(in_script[0][0]) in TESTS):
            yield from in_script
        else:
            yield command


def _split_at_operators(text: str) -> Iterator[list[str]]:
    """The words between `;`, `&&`, `|` and the like, less any keywords that they begin with."""
    try:
        tokens = shell.words_in(text)
    except shell.ShellSyntaxError:
        tokens = text.split()[:1]
    words: list[str] = []
    for token in [*tokens, ";"]:
        is_operator = not token.strip(";&|()")
        is_in_test = bool(words) and words[0] == "[[" and words[-1] != "]]"
        if is_operator and not is_in_test:
            yield words
            words = []
        elif words or token not in _KEYWORDS:
            words.append(token)


def _after_assignments(words: list[str]) -> list[str]:
    return list(dropwhile(ASSIGNMENT.match, words))


def unwrapped(words: list[str]) -> list[str]:
    """The command that `nice`, `flock` and their like are given to run."""
    while words:
        wrapper = _WRAPPERS.get(shell.program_name(words[0]))
        inner = [] if wrapper is None else _wrapped(words[1:], wrapper)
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


def _wrapped(arguments: list[str], wrapper: _Wrapper) -> list[str]:
    """The command among a wrapper's arguments. It is empty where it is not sure which word is the program."""
    while arguments and arguments[0].startswith("-"):
        option = arguments[0]
        may_take_next_word = option.startswith("--") and "=" not in option and option not in ("--", "--nonblock")
        if may_take_next_word:
            return []
        takes_value = len(option) == 2 and option[1] in wrapper.options_with_value
        arguments = arguments[2:] if takes_value else arguments[1:]
    command = _after_assignments(arguments[wrapper.arguments_before_program :])
    return command if command and not command[0].startswith("-") else []
