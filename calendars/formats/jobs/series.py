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
from calendars.model import Details, Extent, Notice, OtherClock, Recurrence, Series
from calendars.time import END_OF_TIME, MINUTE, Length, Zone, minutes_or_months, parse_length, seconds_of
from calendars.words import duration_words, matches_pattern, plural

_NO_LENGTH = (
    "its duration is not known, and was taken as a minute: give one for all jobs, "
    "or write `# duration: 25m` above it, or the annotation coincide/duration"
)
_WHICH_CRON = (
    "cronie obeys CRON_TZ, but Debian's cron ignores it; "
    "say which it is, with --dialect debian or cronie, or the calendar's `dialect`"
)
_LESS_OFTEN = "“{}” may run less often than its schedule says, since its command begins with a test."


@dataclass(frozen=True, eq=False)
class JobOrigin:
    """A job's `Origin`, with all that it takes to give it another schedule. It holds no command."""

    file: str
    line: int
    schedules: list[Written]
    zone: Zone
    length: Length
    details: Details
    # As in `Job`.
    wait: int = 0
    fixed_delay: int = 0
    other_zone: Zone | None = None
    is_job = True

    @property
    def tests_date(self) -> bool:
        """Whether its command tests the date, so that it must stay on its day."""
        return any(written.schedule.date_test for written in self.schedules)

    def recurrences(self, written: Written) -> list[Recurrence]:
        """The runs that one of its schedules gives, or one that would take its place."""
        plain = written.schedule.recurrences(self.zone, written.length or self.length, self.details)
        other_clock = None
        if self.other_zone:
            from calendars.formats.dialects.debian import parse_line

            other_clock = OtherClock(self.other_zone, parse_line(written.schedule.text).clock, _WHICH_CRON)
        return [part._replace(wait=self.wait, fixed_delay=self.fixed_delay, other_clock=other_clock) for part in plain]


def series_of_jobs(jobs: Sequence[Job], options: ReadOptions) -> Iterator[tuple[Series, list[Notice]]]:
    """In the order of the jobs."""
    names = _unique(jobs)
    for job in jobs:
        uid, remarks = f"{options.name}/{names[job]}", list(job.remarks)
        details = Details(job.title, categories=job.categories)
        length = Length(0, _seconds(job, options, remarks) + job.delay + job.fixed_delay)
        zone = job.zone or options.zone
        origin = JobOrigin(
            job.file, job.line, job.schedules, zone, length, details, job.wait, job.fixed_delay, job.other_zone
        )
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
        caveat = _LESS_OFTEN.format(job.title) if job.may_run_less_often else ""
        yield Series(options.name, uid, job.title, tuple(parts), origin=origin, caveat=caveat), warnings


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
    if options.duration:
        return seconds_of(options.duration)
    if job.runs:
        runs = f"the longest of its {plural(len(job.runs), 'finished run')}" if job.runs[1:] else "its one finished run"
        remarks.append((f"its duration was taken as {duration_words(max(job.runs))}, from {runs}", False))
        return max(job.runs)
    if job.limit:
        return job.limit
    remarks.append((_NO_LENGTH, True))
    return MINUTE
