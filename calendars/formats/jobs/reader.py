"""Gathers the jobs in the files of one calendar."""

from collections import defaultdict
from pathlib import PurePosixPath

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.encoding import decoded, narrowed
from calendars.formats.jobs.job import JobFile
from calendars.formats.jobs.series import series_of_jobs
from calendars.formats.kinds import Kind
from calendars.formats.options import ReadOptions
from calendars.limits import MAX_JOB_FILE_BYTES, MAX_JOBS, MEGABYTE
from calendars.model import Calendar, Notice

_NO_SCHEDULE = "it is YAML or JSON with no CronJob, AppProject or Alertmanager time interval in it"


class JobReader:
    """Each format's library is imported only if a file needs it."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._files: list[tuple[str, JobFile]] = []
        self._timers: dict[str, str] = {}
        self._drop_ins: dict[str, str] = {}

    def add(self, file: str, kind: Kind, data: bytes) -> bool:
        """Returns whether it is a schedule. Raises `UnreadableCalendarError`."""
        if len(data) > MAX_JOB_FILE_BYTES:
            raise UnreadableCalendarError(f"it is larger than {MAX_JOB_FILE_BYTES // MEGABYTE} MB, the limit for jobs")
        text = decoded(narrowed(data).rstrip(b"\0\x1a"))[0].replace("\u00a0", " ")
        if kind == "timer":
            (self._drop_ins if PurePosixPath(file).parent.name.endswith(".timer.d") else self._timers)[file] = text
        elif kind == "crontab":
            from calendars.formats.jobs.crontab import read_crontab

            self._files.append((file, read_crontab(text, file, self._options.zone)))
        else:
            from calendars.formats.jobs.manifests import read_manifests

            if (found := read_manifests(text, self._options.application)) is None:
                if not file:
                    raise UnreadableCalendarError(_NO_SCHEDULE)
                return False
            self._files.append((file, found))
        return True

    def finish(self) -> Calendar:
        """The calendar of all that was added."""
        if self._timers or self._drop_ins:
            self._read_timers()
        options, jobs, warnings = self._options, [], []
        for file, found in self._files:
            for job in found.jobs:
                job.file = file
            jobs += found.jobs
            warnings += [
                Notice(options.name, None, line or None, f"{file}: {message}" if file else message, blocks, file=file)
                for line, message, blocks in found.remarks
            ]
        if len(jobs) > MAX_JOBS:
            raise LimitError(f"it has more than {MAX_JOBS:,} jobs, the limit for one calendar")
        read = list(series_of_jobs(jobs, options))
        warnings += [warning for _, own in read for warning in own]
        has_no_zone = any(not job.zone and not each.schedule.zone for job in jobs for each in job.schedules)
        return Calendar(
            options.name,
            tuple(series for series, _ in read),
            options.zone,
            tuple(sorted(warnings, key=lambda each: (each.file, each.line or 0))),
            used_default_zone=has_no_zone and not options.chosen_zone,
            idle=sum(found.idle for _, found in self._files),
        )

    def _read_timers(self) -> None:
        from calendars.formats.jobs.timers import read_timer, unit_of

        overrides = defaultdict(list)
        for file in sorted(self._drop_ins, key=lambda file: PurePosixPath(file).name):
            overrides[unit_of(file)].append(file)
        units = {unit_of(file) for file in self._timers}
        own = {(str(PurePosixPath(file).parent), unit_of(file)) for file in self._timers}
        templates = {f"{unit.partition('@')[0]}@.timer" for unit in units if "@" in unit and "@." not in unit}
        for file, text in self._timers.items():
            unit, folder = unit_of(file) or self._options.name, PurePosixPath(file).parent
            # A link that enables a unit is that unit, and a template runs only as its instances.
            if (folder.name.endswith(".wants") and (str(folder.parent), unit) in own) or unit in templates:
                continue
            names = (
                [*overrides[f"{unit.partition('@')[0]}@.timer"], *overrides[unit]] if "@" in unit else overrides[unit]
            )
            is_masked = not text and file
            drop_ins = [self._drop_ins[name] for name in names]
            self._files.append((file, JobFile(idle=1) if is_masked else read_timer(text, unit, drop_ins)))
        for unit in overrides.keys() - units - templates:
            for file in overrides[unit]:
                self._files.append((file, JobFile(remarks=[(1, f"it overrides {unit}, which is not there", True)])))
