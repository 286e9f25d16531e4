"""Makes series of the jobs of a calendar: gives each its length, its zone, its UID and its warnings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

from calendars.errors import InvalidValueError
from calendars.formats.dialects.surprises import NEVER, remarks_on
from calendars.formats.jobs.job import Job, Written
from calendars.formats.options import ReadOptions
from calendars.formats.schedules import unique_names
from calendars.limits import WorkLimitError
from calendars.model import Details, Extent, Notice, Recurrence, Series
from calendars.time import END_OF_TIME, MINUTE, Length, Zone, minutes_or_months, parse_length, seconds_of
from calendars.words import matches_pattern

_NO_LENGTH = (
    "its duration is not known, and was taken as a minute: give one for all jobs, "
    "or write `# duration: 25m` above it, or the annotation coincide/duration"
)


@dataclass(frozen=True, eq=False)
class JobOrigin:
    """A job's `Origin`, with all that it takes to give it another schedule. It holds no command."""

    file: str
    line: int
    schedules: list[Written]
    zone: Zone
    length: Length
    details: Details
    is_job = True

    def recurrences(self, written: Written) -> list[Recurrence]:
        return written.schedule.recurrences(self.zone, written.length or self.length, self.details)


def series_of_jobs(jobs: Sequence[Job], options: ReadOptions) -> Iterator[tuple[Series, list[Notice]]]:
    """In the order of the jobs."""
    names = _unique(jobs)
    for job in jobs:
        uid, remarks = f"{options.name}/{names[job]}", list(job.remarks)
        details = Details(job.title, categories=job.categories)
        length = Length(0, _seconds(job, options, remarks) + job.delay + job.fixed_delay)
        origin = JobOrigin(job.file, job.line, job.schedules, job.zone or options.zone, length, details)
        parts: list[Recurrence] = []
        for written in job.schedules:
            try:
                recurrences = origin.recurrences(written)
                remarks += remarks_on(written.schedule, recurrences)
                parts += recurrences
            except WorkLimitError as error:
                remarks.append((f"it was skipped: {error}", True))
        if not job.schedules:
            remarks.append((NEVER, False))
        elif remarks.count((NEVER, False)) < len(job.schedules):
            remarks = [each for each in remarks if each[0] != NEVER]
        else:
            remarks = [each for each in remarks if each[0] != _NO_LENGTH]
        extent = Extent(0, END_OF_TIME, (details,))
        warnings = [
            Notice(options.name, uid, job.line, f"{job.title}: {message}", blocks, extent)
            for message, blocks in dict.fromkeys(remarks)
        ]
        yield Series(options.name, uid, job.title, tuple(parts), origin=origin), warnings


def _unique(jobs: Sequence[Job]) -> dict[Job, str]:
    """Namesakes differ by a few bits of their fingerprints: too few to tell a secret by."""
    counts = Counter(job.name for job in jobs)
    in_order = sorted(jobs, key=lambda job: (job.file, [each.schedule.text.split() for each in job.schedules]))
    names = [
        f"{job.name}~{crc32(job.fingerprint.encode(errors='replace')) % 4096:03x}"
        if counts[job.name] > 1 and job.fingerprint
        else job.name
        for job in in_order
    ]
    return dict(zip(in_order, unique_names(names), strict=True))


def _seconds(job: Job, options: ReadOptions, remarks: list[tuple[str, bool]]) -> int:
    if all(written.length for written in job.schedules):
        return 0
    for pattern, duration in options.durations.items():
        if matches_pattern(pattern, job.title):
            return seconds_of(duration)
    if job.noted is not None:
        try:
            if (seconds := parse_length(job.noted).nominal) > 0:
                remarks += [(doubt, True) for doubt in filter(None, [minutes_or_months(job.noted)])]
                return seconds
        except InvalidValueError:
            pass
        remarks.append(("the duration that is noted for it cannot be read: write 25m or 1h30m", True))
    if seconds := seconds_of(options.duration) if options.duration else job.limit or 0:
        return seconds
    remarks.append((_NO_LENGTH, True))
    return MINUTE
