"""The languages in which schedulers are told when to run. The same text means different times in each."""

from importlib import import_module
from typing import Literal, TypeAlias

from calendars.formats.dialects.rds import parse_window
from calendars.formats.dialects.schedule import Schedule

Dialect: TypeAlias = Literal["debian", "kubernetes", "quartz", "aws", "systemd"]

_MODULES = {"debian": "debian", "kubernetes": "robfig", "quartz": "quartz", "aws": "aws", "systemd": "systemd"}

__all__ = ["Dialect", "Schedule", "parse_schedule", "parse_window"]


def parse_schedule(text: str, dialect: Dialect | None = None) -> Schedule:
    """Without a dialect it is Debian's, or AWS's if it is written as AWS does. Raises `InvalidValueError`."""
    if not dialect:
        is_written_as_aws = text.strip().lower().startswith(("cron(", "rate("))
        dialect = "aws" if is_written_as_aws else "debian"
    # Some dialects load a library, which the users of the others should not wait for.
    module = import_module(f"{__name__}.{_MODULES[dialect]}")
    schedule: Schedule = module.parse(text)
    return schedule
