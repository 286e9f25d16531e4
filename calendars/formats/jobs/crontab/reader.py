"""Crontabs, of a user or of the system."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from types import MappingProxyType
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.dialects.debian import parse_line
from calendars.formats.jobs.crontab.anacrontab import UNKNOWN_PHASE, has_anacrontab_name, is_anacron_job
from calendars.formats.jobs.crontab.commands import have_users, is_cut_short, program_of, shell_text
from calendars.formats.jobs.crontab.day_sets import EVERY_DAY, narrowed
from calendars.formats.jobs.crontab.prelude import CronEnvironment, date_test_of, prelude_of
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
# The variables that change what a test of the date does.
_FOR_COMMANDS = ("SHELL", "TZ", "LC_ALL", "LC_TIME", "LANG")
_ENGLISH = re.compile(r"(?:C|POSIX|en_\w+)(?:\..*)?")

_COMMENT = Reason("comment", "cron does not run a line that begins with #")
_DISABLED = Reason("disabled job", "it looks like a job, but cron does not run a line that begins with #")
_NO_JOB = Reason("setting", "it sets a variable for the lines below it, and starts no job")
_NOT_IN_DEBIAN = Reason("setting", "Debian's cron ignores it")
_AT_BOOT = Reason(UNSCHEDULED_JOB, "it runs when the machine starts, and so has no calendar time")

_ONLY_COMMANDS = "TZ reaches only the commands, and does not change when they run"
_IGNORED_NAME = "in cron.d, Debian's cron ignores a file with such a name, and cronie does not; it was counted"
_CUT_SHORT = "cron ends its command at the first %, so the shell will refuse it: write \\% instead; it was counted"
_UNKNOWN_SLEEP = (
    "it begins with a sleep whose length cannot be told, and was taken to start without it: "
    "write a number, or a bound such as $((RANDOM \\% 600))"
)


class _Line(NamedTuple):
    line: int
    text: str


class _Environment(NamedTuple):
    """What the settings above a line come to."""

    cron_zone: Zone | None = None
    random_delay: int = 0
    # Those of `_FOR_COMMANDS`.
    variables: Mapping[str, str] = MappingProxyType({})


class _Entry(NamedTuple):
    """A job whose command is still to be read. Only the whole file tells whether a user's name comes first."""

    job: Job
    command: str
    environment: _Environment


def read_crontab(text: str, file: str, options: ReadOptions) -> list[JobOutcome]:
    """The outcome of each line that is not blank. `file` is its name in a folder, if it is in one."""
    lines = [_Line(number, line.rstrip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    reader = _Reader(options, is_anacrontab=has_anacrontab_name(file))
    outcomes: list[JobOutcome] = outcome_of_each(lines, reader.read, "line")
    path = PurePosixPath(file)
    has_users = path.parent.name == "cron.d" or have_users([entry.job.fingerprint for entry in reader.entries])
    for job, written, environment in reader.entries:
        command = written.split(None, 1)[-1] if has_users else written
        job.title = program_of(command)
        job.name = f"{file}/{job.title}" if file else job.title
        _apply_prelude(job, command, environment, options.zone)
    has_ignored_name = file and not _DEBIAN_NAME.fullmatch(path.name) and options.dialect != "cronie"
    if has_users and reader.entries and has_ignored_name:
        outcomes.append(Remark(_IGNORED_NAME, 1))
    return outcomes + reader.remarks


def _apply_prelude(job: Job, command: str, environment: _Environment, host_zone: Zone) -> None:
    """Delays the job by its leading sleeps, and narrows its days by its leading tests."""
    [written] = job.schedules
    schedule = written.schedule
    variables = environment.variables
    locale = variables.get("LC_ALL") or variables.get("LC_TIME") or variables.get("LANG") or "C"
    setting = CronEnvironment(
        schedule,
        zones=tuple(filter(None, [job.zone or host_zone, job.other_zone])),
        date_zone=find_zone(variables["TZ"]) if variables.get("TZ") else host_zone,
        has_english_names=bool(_ENGLISH.fullmatch(locale)),
        random_delay=environment.random_delay,
        is_bash=variables.get("SHELL", "").endswith("bash"),
    )
    prelude = prelude_of(shell_text(command), setting)
    job.wait = prelude.wait.shortest
    job.delay = prelude.wait.longest - prelude.wait.shortest
    job.may_run_less_often = prelude.has_unknown_test
    date_test = date_test_of(shell_text(command), setting, prelude)
    if date_test:
        is_narrowed = prelude.date_offsets and prelude.days != EVERY_DAY
        days = narrowed(schedule.days, prelude.days) if is_narrowed else schedule.days
        # What is said of its two day fields is no longer so once a test has narrowed them.
        surprises = schedule.surprises if days == schedule.days else ()
        job.schedules = [
            written._replace(schedule=schedule._replace(days=days, surprises=surprises, date_test=date_test))
        ]
    if is_cut_short(command):
        job.warn(_CUT_SHORT)
    if prelude.has_unknown_sleep:
        job.doubt(_UNKNOWN_SLEEP)


class _Reader:
    def __init__(self, options: ReadOptions, *, is_anacrontab: bool) -> None:
        self._options = options
        self._is_anacrontab = is_anacrontab
        self._environment = _Environment()
        self._noted: str | None = None
        self.entries: list[_Entry] = []
        self.remarks: list[JobOutcome] = []

    def read(self, item: _Line) -> JobOutcome:
        number, line = item
        if line.lstrip().startswith("#"):
            return self._comment(number, line)
        if setting := _SETTING.fullmatch(line):
            return self._set(number, setting[1], setting[2].strip("\"' \t"))
        noted, self._noted = self._noted, None
        if self._is_anacrontab or is_anacron_job(line):
            raise InvalidValueError(UNKNOWN_PHASE)
        return self._job(number, line, noted)

    def _comment(self, number: int, line: str) -> Passed:
        if _DISABLED_JOB.match(line):
            # A duration above it was its own, and is not the next job's.
            self._noted = None
            return Passed(_DISABLED, number)
        self._noted = noted_duration(line) or self._noted
        return Passed(_COMMENT, number)

    def _set(self, number: int, name: str, value: str) -> Passed | Unread:
        if name in ("CRON_TZ", "RANDOM_DELAY") and self._options.dialect == "debian":
            return Passed(_NOT_IN_DEBIAN, number, name)
        if name == "CRON_TZ":
            self._environment = self._environment._replace(cron_zone=find_zone(value) if value else None)
            if value and not self._environment.cron_zone:
                return Unread("CRON_TZ names no known zone, so the calendar's was used", number)
        elif name == "RANDOM_DELAY":
            if not re.fullmatch("[0-9]{0,4}", value):
                return Unread("RANDOM_DELAY is not a number of minutes", number)
            self._environment = self._environment._replace(random_delay=int(value or 0) * MINUTE)
        elif name in _FOR_COMMANDS:
            self._environment = self._environment._replace(variables={**self._environment.variables, name: value})
        if name == "TZ":
            self.remarks.append(Remark(_ONLY_COMMANDS, number))
        return Passed(_NO_JOB, number)

    def _job(self, number: int, line: str, noted: str | None) -> Job | Passed:
        match = _LINE.fullmatch(line)
        if not match:
            raise InvalidValueError("it needs five fields, or a nickname such as @daily, and then a command")
        if match[1].lower() == "@reboot":
            return Passed(_AT_BOOT, number)
        if match[1].lower() == "@every":
            raise InvalidValueError("@every counts from whenever it was started, which the file does not say")
        schedule = parse_line(match[1])
        zone, host_zone = self._environment.cron_zone, self._options.zone
        is_in_other_zone = zone not in (None, host_zone)
        if is_in_other_zone:
            # cronie makes up for its host's clock changes only.
            schedule = schedule._replace(clock=ClockPolicy("dropped", "both"), has_set_clock=True)
        fingerprint = " ".join(re.split(r"\s#", match[2])[0].split())
        job = Job("", "", number, [Written(schedule, number, match.start(1))], fingerprint, zone)
        job.noted = noted_duration(line) or noted
        if is_in_other_zone and self._options.dialect is None:
            job.other_zone = host_zone
        self.entries.append(_Entry(job, match[2], self._environment))
        return job
