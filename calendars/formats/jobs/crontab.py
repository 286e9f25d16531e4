"""Crontabs, of a user or of the system."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.dialects.debian import parse_line
from calendars.formats.jobs.commands import have_users, program_of
from calendars.formats.jobs.job import Job, JobOutcome, Written, noted_duration
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import Passed, Reason, Remark, Unread, outcome_of_each
from calendars.model import UNSCHEDULED_JOB, ClockPolicy
from calendars.time import MINUTE, Zone, find_zone

_SETTING = re.compile(r"""\s*["']?([A-Za-z_][\w.-]*)["']?\s*=\s*(.*)""")
# cronie takes a - before the time, and options after it.
_LINE = re.compile(r"\s*-?(@\w+|\S+(?:\s+\S+){4})\s+(?:-[nqs]\s+)*(\S.*)")
_DEBIAN_NAME = re.compile(r"[A-Za-z0-9_-]+")
_DISABLED_JOB = re.compile(r"[\s#]*(?:@\w+|[0-9*]\S*(?:\s+[0-9*]\S*){2})\s")

_COMMENT = Reason("comment", "cron does not run a line that begins with #")
_NO_JOB = Reason("setting", "it sets a variable for the lines below it, and starts no job")
_AT_BOOT = Reason(UNSCHEDULED_JOB, "it runs when the machine starts, and so has no calendar time")


class _Line(NamedTuple):
    line: int
    text: str


def read_crontab(text: str, file: str, options: ReadOptions) -> list[JobOutcome]:
    """The outcome of each line that is not blank. `file` is its name in a folder, if it is in one."""
    lines = [_Line(number, line.rstrip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    outcomes: list[JobOutcome] = outcome_of_each(lines, _Reader(options.zone).read, "line")
    jobs = [outcome for outcome in outcomes if isinstance(outcome, Job)]
    path = PurePosixPath(file)
    has_users = path.parent.name == "cron.d" or have_users([job.fingerprint for job in jobs])
    for job in jobs:
        job.title = program_of(job.fingerprint.split(None, 1)[-1] if has_users else job.fingerprint)
        job.name = f"{file}/{job.title}" if file else job.title
    if has_users and file and jobs and not _DEBIAN_NAME.fullmatch(path.name):
        message = "in cron.d, Debian's cron ignores a file with such a name, and cronie does not; it was counted"
        outcomes.append(Remark(message, 1))
    return outcomes


class _Reader:
    def __init__(self, host_zone: Zone) -> None:
        self._host_zone = host_zone
        self._zone: Zone | None = None
        self._delay = 0
        self._noted: str | None = None

    def read(self, item: _Line) -> JobOutcome:
        number, line = item
        if line.lstrip().startswith("#"):
            self._noted = None if _DISABLED_JOB.match(line) else noted_duration(line) or self._noted
            return Passed(_COMMENT, number)
        if setting := _SETTING.fullmatch(line):
            return self._set(number, setting[1], setting[2].strip("\"' \t"))
        noted, self._noted = self._noted, None
        return self._job(number, line, noted)

    def _set(self, number: int, name: str, value: str) -> JobOutcome:
        if name == "CRON_TZ":
            self._zone = find_zone(value) if value else None
            if value and not self._zone:
                return Unread("CRON_TZ names no known zone, so the calendar's was used", number)
        elif name == "TZ":
            return Remark("TZ reaches only the commands, and does not change when they run", number)
        elif name == "RANDOM_DELAY":
            if not re.fullmatch("[0-9]{0,4}", value):
                return Unread("RANDOM_DELAY is not a number of minutes", number)
            self._delay = int(value or 0) * MINUTE
        return Passed(_NO_JOB, number)

    def _job(self, number: int, line: str, noted: str | None) -> Job | Passed:
        if not (match := _LINE.fullmatch(line)):
            raise InvalidValueError("it needs five fields, or a nickname such as @daily, and then a command")
        if match[1].lower() == "@reboot":
            return Passed(_AT_BOOT, number)
        if match[1].lower() == "@every":
            raise InvalidValueError("@every counts from whenever it was started, which the file does not say")
        schedule = parse_line(match[1])
        if self._zone not in (None, self._host_zone):
            # cronie makes up for its host's clock changes only.
            schedule = schedule._replace(clock=ClockPolicy("dropped", "both"))
        command = " ".join(re.split(r"\s#", match[2])[0].split())
        job = Job("", "", number, [Written(schedule, number, match.start(1))], command, self._zone)
        job.noted, job.delay = noted_duration(line) or noted, self._delay
        return job
