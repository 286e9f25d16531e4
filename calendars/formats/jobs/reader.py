"""Gathers the jobs in the files of one calendar."""

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.encoding import decoded, narrowed
from calendars.formats.jobs.job import Job, JobOutcome
from calendars.formats.jobs.series import series_of_jobs
from calendars.formats.kinds import Kind
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import Found, Passed, Reading, Reason
from calendars.limits import MAX_JOB_FILE_BYTES, MAX_JOBS, MEGABYTE

_NO_SCHEDULE = "it is YAML or JSON with no CronJob, AppProject or Alertmanager time interval in it"


class JobReader:
    """Each format's library is imported only if a file needs it."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._outcomes: list[tuple[str, JobOutcome]] = []
        self._timers: dict[str, str] = {}

    def add(self, file: str, kind: Kind, data: bytes) -> bool:
        """Returns whether it is a schedule. Raises `UnreadableCalendarError`."""
        if len(data) > MAX_JOB_FILE_BYTES:
            raise UnreadableCalendarError(f"it is larger than {MAX_JOB_FILE_BYTES // MEGABYTE} MB, the limit for jobs")
        text = decoded(narrowed(data).rstrip(b"\0\x1a"))[0].replace("\u00a0", " ")
        if kind == "timer":
            self._timers[file] = text
        elif kind == "crontab":
            from calendars.formats.jobs.crontab import read_crontab

            self._outcomes += [(file, outcome) for outcome in read_crontab(text, file, self._options)]
        else:
            from calendars.formats.jobs.manifests import read_manifests

            if (found := read_manifests(text, self._options.application)) is None:
                if not file:
                    raise UnreadableCalendarError(_NO_SCHEDULE)
                self._outcomes.append((file, Passed(Reason("other manifest", "it holds no schedule"))))
                return False
            self._outcomes += [(file, outcome) for outcome in found]
        return True

    def finish(self) -> Reading:
        """The outcomes of all that was added."""
        if self._timers:
            from calendars.formats.jobs.timers import read_timers

            self._outcomes += read_timers(self._timers, self._options.name)
        jobs, found = [], []
        for file, outcome in self._outcomes:
            if isinstance(outcome, Job):
                outcome.file = file
                jobs.append(outcome)
            else:
                found.append(Found(file, outcome))
        if len(jobs) > MAX_JOBS:
            raise LimitError(f"it has more than {MAX_JOBS:,} jobs, the limit for one calendar")
        for job, (series, warnings) in zip(jobs, series_of_jobs(jobs, self._options), strict=True):
            found.append(Found(job.file, series))
            found += [Found(job.file, warning) for warning in warnings]
        has_no_zone = any(not job.zone and not written.schedule.zone for job in jobs for written in job.schedules)
        return Reading(found, None, has_no_zone and not self._options.chosen_zone)
