"""Makes series of the jobs of a calendar: gives each its length, its zone, its UID and its warnings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zlib import crc32

from calendars.errors import InvalidValueError
from calendars.formats.dialects.surprises import NEVER_RUNS, remarks_on
from calendars.formats.jobs.job import Job, Written
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import Remark
from calendars.formats.schedules import unique_names
from calendars.limits import WorkLimitError
from calendars.model import Details, Extent, Notice, OtherClock, Recurrence, Series
from calendars.time import END_OF_TIME, MINUTE, Length, Zone, minutes_or_months, parse_length, seconds_of
from calendars.words import duration_words, matches_pattern, plural

_NO_LENGTH = Remark.doubt(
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
    # `Job` explains these three.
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
    """The series of each job with its warnings, in the order of the jobs."""
    names = _unique_names(jobs)
    for job in jobs:
        yield _series_of(job, f"{options.name}/{names[job]}", options)


def _series_of(job: Job, uid: str, options: ReadOptions) -> tuple[Series, list[Notice]]:
    remarks = list(job.remarks)
    duration = _duration_in_seconds(job, options, remarks)
    origin = JobOrigin(
        file=job.file,
        line=job.line,
        schedules=job.schedules,
        zone=job.zone or options.zone,
        length=Length(exact=duration + job.delay + job.fixed_delay),
        details=Details(job.title, categories=job.categories),
        wait=job.wait,
        fixed_delay=job.fixed_delay,
        other_zone=job.other_zone,
    )
    parts: list[Recurrence] = []
    for written in job.schedules:
        try:
            recurrences = origin.recurrences(written)
            remarks += remarks_on(written.schedule, recurrences)
            parts += recurrences
        except WorkLimitError as error:
            remarks.append(Remark.doubt(f"it was skipped: {error}"))

    extent = Extent(0, END_OF_TIME, (origin.details,))
    warnings = [
        Notice(options.name, uid, job.line, f"{job.title}: {remark.message}", remark.blocks_all_clear, extent)
        for remark in dict.fromkeys(_true_of_whole_job(remarks, job))
    ]
    caveat = _LESS_OFTEN.format(job.title) if job.may_run_less_often else ""
    return Series(options.name, uid, job.title, tuple(parts), origin=origin, caveat=caveat), warnings


def _true_of_whole_job(remarks: list[Remark], job: Job) -> list[Remark]:
    """A job never runs only if none of its schedules does, and then its length does not matter."""
    if not job.schedules:
        return [*remarks, NEVER_RUNS]
    ever_runs = remarks.count(NEVER_RUNS) < len(job.schedules)
    needless = NEVER_RUNS if ever_runs else _NO_LENGTH
    return [remark for remark in remarks if remark != needless]


def _unique_names(jobs: Sequence[Job]) -> dict[Job, str]:
    """Namesakes differ by a few bits of their fingerprints: too few to tell a secret by."""
    jobs_named = Counter(job.name for job in jobs)
    in_order = sorted(jobs, key=lambda job: (job.file, [written.schedule.text.split() for written in job.schedules]))
    names = []
    for job in in_order:
        if jobs_named[job.name] > 1 and job.fingerprint:
            checksum = crc32(job.fingerprint.encode(errors="replace")) % 4096
            names.append(f"{job.name}~{checksum:03x}")
        else:
            names.append(job.name)
    return dict(zip(in_order, unique_names(names), strict=True))


def _duration_in_seconds(job: Job, options: ReadOptions, remarks: list[Remark]) -> int:
    """From the first source that gives one, in the order below. Adds any warnings to `remarks`."""
    has_only_windows = all(written.length for written in job.schedules)
    if has_only_windows:
        return 0
    for pattern, duration in options.durations.items():
        if matches_pattern(pattern, job.title):
            return seconds_of(duration)
    if job.noted is not None:
        noted_seconds = _noted_seconds(job.noted, remarks)
        if noted_seconds is not None:
            return noted_seconds
    if options.duration:
        return seconds_of(options.duration)
    if job.runs:
        remarks.append(_remark_on_runs(job.runs))
        return max(job.runs)
    if job.limit:
        return job.limit
    remarks.append(_NO_LENGTH)
    return MINUTE


def _noted_seconds(noted: str, remarks: list[Remark]) -> int | None:
    """The duration in a comment or an annotation, or None if it cannot be read."""
    try:
        seconds = parse_length(noted).nominal
    except InvalidValueError:
        seconds = 0
    if seconds <= 0:
        remarks.append(Remark.doubt("the duration that is noted for it cannot be read: write 25m or 1h30m"))
        return None
    ambiguity = minutes_or_months(noted)
    if ambiguity:
        remarks.append(Remark.doubt(ambiguity))
    return seconds


def _remark_on_runs(runs: list[int]) -> Remark:
    source = f"the longest of its {plural(len(runs), 'finished run')}" if len(runs) > 1 else "its one finished run"
    return Remark(f"its duration was taken as {duration_words(max(runs))}, from {source}")
