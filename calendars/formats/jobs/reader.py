"""Gathers the jobs in the files of one calendar."""

import re
from typing import NamedTuple

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.encoding import decoded
from calendars.formats.jobs.job import Job, JobOutcome
from calendars.formats.jobs.series import series_of_jobs
from calendars.formats.kinds import COMMAND_LINE, Kind, as_text
from calendars.formats.options import ReadOptions
from calendars.formats.other_files import EMPTY_FILE, unread_file
from calendars.formats.outcomes import FileOutcome, Passed, Reading
from calendars.limits import MAX_JOB_FILE_BYTES, MAX_JOB_LINES, MAX_JOBS, MEGABYTE

_SCHEDULE_KEY = re.compile(rb"""schedule["']?[ \t]*:""")
# kubectl keeps a second copy of a manifest in this annotation.
_COPY = b"last-applied-configuration"


class _JobFile(NamedTuple):
    name: str
    kind: Kind
    text: str


class JobReader:
    """Counts the jobs of all files before it reads any. Each format's library is imported only if a file needs it."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._files: list[_JobFile] = []
        self._count = 0
        # Whether any file was a crontab, a timer, or manifests with a schedule.
        self.has_schedules = False

    def add(self, name: str, kind: Kind, data: bytes) -> None:
        """Raises `UnreadableCalendarError` for a file that is too large, and `LimitError` for too many jobs."""
        if len(data) > MAX_JOB_FILE_BYTES:
            raise UnreadableCalendarError(f"it is larger than {MAX_JOB_FILE_BYTES // MEGABYTE} MB, the limit for jobs")
        text = as_text(data)
        if kind != "manifests" and text.count(b"\n") > MAX_JOB_LINES:
            raise UnreadableCalendarError(f"it has more than {MAX_JOB_LINES:,} lines, the limit for a {kind}")
        self._count += _count_jobs(kind, text)
        _check_count(self._count)
        self._files.append(_JobFile(name, kind, decoded(text)[0]))

    def finish(self) -> Reading:
        """The outcomes of all that was added."""
        jobs, found = [], []
        for file, outcome in self._outcomes():
            if isinstance(outcome, Job):
                outcome.file = file
                jobs.append(outcome)
            else:
                found.append(FileOutcome(file, outcome))
        _check_count(len(jobs))
        for job, (series, warnings) in zip(jobs, series_of_jobs(jobs, self._options), strict=True):
            found.append(FileOutcome(job.file, series))
            found += [FileOutcome(job.file, warning) for warning in warnings]
        has_no_zone = any(not job.zone and not written.schedule.zone for job in jobs for written in job.schedules)
        return Reading(found, None, has_no_zone and not self._options.chosen_zone)

    def _outcomes(self) -> list[tuple[str, JobOutcome]]:
        """Each with its file. Timers come last and together, since one file can change another."""
        outcomes: list[tuple[str, JobOutcome]] = []
        timers: dict[str, str] = {}
        for file in self._files:
            if file.kind == "timer":
                timers[file.name] = file.text
            else:
                own = self._read_manifests(file) if file.kind == "manifests" else self._read_crontab(file)
                outcomes += [(file.name, outcome) for outcome in own]
        if any(file.kind == "manifests" for file in self._files):
            from calendars.formats.jobs.manifests.runs import note_runs

            note_runs(outcome for _, outcome in outcomes)
        if timers:
            from calendars.formats.jobs.systemd.timers import read_timers

            self.has_schedules = True
            outcomes += read_timers(timers, self._options.name)
        return outcomes

    def _read_crontab(self, file: _JobFile) -> list[JobOutcome]:
        from calendars.formats.jobs.crontab.reader import read_crontab

        self.has_schedules = True
        return read_crontab(file.text, file.name, self._options) or [Passed(EMPTY_FILE)]

    def _read_manifests(self, file: _JobFile) -> list[JobOutcome]:
        from calendars.formats.jobs.manifests.reader import documents_in, read_documents, shows_schedules

        try:
            documents = documents_in(file.text)
        except UnreadableCalendarError as error:
            return [unread_file(file.name, str(error))]
        outcomes = read_documents(documents, file.name, self._options.application)
        self.has_schedules = self.has_schedules or shows_schedules(outcomes)
        return outcomes


def _count_jobs(kind: Kind, text: bytes) -> int:
    """How many schedules a file has, as far as that shows without reading it."""
    if kind == "crontab":
        return len(COMMAND_LINE.findall(text))
    if kind == "timer":
        return text.count(b"OnCalendar")
    return max(len(_SCHEDULE_KEY.findall(text)) - text.count(_COPY), 0)


def _check_count(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise LimitError(f"it has more than {MAX_JOBS:,} jobs, the limit for one calendar; check fewer at a time")
