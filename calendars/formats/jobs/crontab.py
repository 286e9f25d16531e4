"""Crontabs, of a user or of the system."""

import re
from pathlib import PurePosixPath

from calendars.errors import InvalidValueError
from calendars.formats.dialects.debian import parse_line
from calendars.formats.jobs.commands import have_users, program_of
from calendars.formats.jobs.job import Job, JobFile, Written, noted_duration
from calendars.model import ClockPolicy
from calendars.time import MINUTE, Zone, find_zone

_SETTING = re.compile(r"""\s*["']?([A-Za-z_][\w.-]*)["']?\s*=\s*(.*)""")
# cronie takes a - before the time, and options after it.
_LINE = re.compile(r"\s*-?(@\w+|\S+(?:\s+\S+){4})\s+(?:-[nqs]\s+)*(\S.*)")
_DEBIAN_NAME = re.compile(r"[A-Za-z0-9_-]+")


def read_crontab(text: str, file: str, host_zone: Zone) -> JobFile:
    """`file` is its name in a folder, if it is in one."""
    reader = _Reader(host_zone)
    for number, line in enumerate(text.split("\n"), 1):
        reader.add(number, line.rstrip())
    path = PurePosixPath(file)
    has_users = path.parent.name == "cron.d" or have_users([job.fingerprint for job in reader.found.jobs])
    for job in reader.found.jobs:
        job.title = program_of(job.fingerprint.split(None, 1)[-1] if has_users else job.fingerprint)
        job.name = f"{file}/{job.title}" if file else job.title
    if has_users and file and reader.found.jobs and not _DEBIAN_NAME.fullmatch(path.name):
        message = "in cron.d, Debian's cron ignores a file with such a name, and cronie does not; it was counted"
        reader.found.remarks.append((1, message, False))
    return reader.found


class _Reader:
    def __init__(self, host_zone: Zone) -> None:
        self.found, self._host_zone = JobFile(), host_zone
        self._zone: Zone | None = None
        self._delay = 0
        self._noted: str | None = None

    def add(self, number: int, line: str) -> None:
        if line.lstrip().startswith("#"):
            is_disabled_job = bool(re.match(r"[\s#]*(?:@\w+|[0-9*]\S*(?:\s+[0-9*]\S*){2})\s", line))
            self._noted = None if is_disabled_job else noted_duration(line) or self._noted
        elif setting := _SETTING.fullmatch(line):
            self._set(number, setting[1], setting[2].strip("\"' \t"))
        elif line:
            try:
                self._add_job(number, line)
            except InvalidValueError as error:
                self.found.skip(number, "the line", error)
            self._noted = None

    def _set(self, number: int, name: str, value: str) -> None:
        if name == "CRON_TZ":
            self._zone = find_zone(value) if value else None
            if value and not self._zone:
                self.found.remarks.append((number, "CRON_TZ names no known zone, so the calendar's was used", True))
        elif name == "TZ":
            message = "TZ reaches only the commands, and does not change when they run"
            self.found.remarks.append((number, message, False))
        elif name == "RANDOM_DELAY":
            if re.fullmatch("[0-9]{0,4}", value):
                self._delay = int(value or 0) * MINUTE
            else:
                self.found.remarks.append((number, "RANDOM_DELAY is not a number of minutes", True))

    def _add_job(self, number: int, line: str) -> None:
        if not (match := _LINE.fullmatch(line)):
            raise InvalidValueError("it needs five fields, or a nickname such as @daily, and then a command")
        if match[1].lower() == "@reboot":
            self.found.idle += 1
            return
        if match[1].lower() == "@every":
            raise InvalidValueError("@every counts from whenever it was started, which the file does not say")
        schedule = parse_line(match[1])
        if self._zone not in (None, self._host_zone):
            # cronie makes up for its host's clock changes only.
            schedule = schedule._replace(clock=ClockPolicy("dropped", "both"))
        command = " ".join(re.split(r"\s#", match[2])[0].split())
        job = Job("", "", number, [Written(schedule, number, match.start(1))], command, self._zone)
        job.noted, job.delay = noted_duration(line) or self._noted, self._delay
        self.found.jobs.append(job)
