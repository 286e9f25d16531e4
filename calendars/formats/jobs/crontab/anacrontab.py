"""Tells anacron's table from a crontab. Its jobs run so many days after their last run, at no set time."""

import re
from pathlib import PurePosixPath

UNKNOWN_PHASE = (
    "it is a job of an anacrontab, which runs some days after its last run and at no set time; "
    "to check the rest without it, leave the file out"
)

# A period, a delay in minutes, a name and a command. A crontab has a number, a * or an L in place of the name.
_JOB = r"[ \t]*+(?:[0-9]++|@[a-z]++)[ \t]++[0-9]++[ \t]++(?![Ll][Ww]?[\s-])[A-Za-z_][^\s/]*+[ \t]++[^\s*].*+"
_NO_JOB = r"[ \t]*+(?:#.*+|\w++[ \t]*+=.*+)?\r?"
_TABLE = re.compile(rf"(?:{_NO_JOB}\n)*+{_JOB}\n(?:(?:{_JOB}|{_NO_JOB})\n)*+".encode())


def is_anacrontab(path: str, text: bytes) -> bool:
    """By its name, or because it has jobs and all of them are written as anacron's."""
    return has_anacrontab_name(path) or bool(_TABLE.fullmatch(text + b"\n"))


def has_anacrontab_name(path: str) -> bool:
    """Whether the file is called `anacrontab`, in whatever folder."""
    return PurePosixPath(path).name.lower() == "anacrontab"


def is_anacron_job(line: str) -> bool:
    """Whether the line has the form of a job of anacron's: period, delay, name and command."""
    return bool(re.fullmatch(_JOB, line))
