"""Reads the files of one calendar, whatever their formats."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING

from calendars.errors import InvalidValueError, LimitError, UnreadableCalendarError
from calendars.formats.archive import check_size, check_total, unpack
from calendars.formats.ics.reader import IcsReader
from calendars.formats.kinds import Kind, is_zip, kind_of
from calendars.formats.ledger import IGNORED, Ledger
from calendars.formats.options import CronDialect, ReadOptions
from calendars.formats.other_files import EMPTY_FILE, SPREADSHEET, is_workbook, unread_file
from calendars.formats.outcomes import FileOutcome, Passed, Unread
from calendars.formats.sifting import Content, File
from calendars.model import Calendar
from calendars.time import zone_named

if TYPE_CHECKING:
    from calendars.formats.jobs.reader import JobReader

_NOTHING_TO_READ = "it holds no .ics file, crontab or timer, and no CronJob, AppProject or Alertmanager time interval"


def read_calendar(
    data: bytes,
    name: str = "calendar",
    *,
    tz: str | None = None,
    default_tz: str = "UTC",
    duration: timedelta | None = None,
    durations: Mapping[str, timedelta] | None = None,
    application: str | None = None,
    dialect: CronDialect | None = None,
    ignore: Sequence[str] = (),
) -> Calendar:
    """Read an ICS file, a crontab, a systemd timer, a stream of manifests, or a zip of any of them.

    Times with no zone of their own are in the zone `tz`, else in the one that the file names, else in
    `default_tz`. A job lasts what `durations` gives for a pattern of its title, else what is noted beside it, else
    `duration`. `application` keeps the Argo CD windows that apply to it. `dialect` is the cron that runs the crontabs.
    `ignore` has patterns for the names of files to set aside, and of documents that are not read.
    Raises `UnreadableCalendarError` for what is not a whole calendar, and `LimitError`.
    """
    chosen = zone_named(tz) if tz else None
    return read_files(
        [("", data)],
        ReadOptions(name, chosen, zone_named(default_tz), duration, durations or {}, application, dialect, ignore),
    )


def read_files(files: Iterable[File], options: ReadOptions, progress: Callable[[int], None] | None = None) -> Calendar:
    """Read (file name, content) pairs as one calendar. `progress` is told how many events have been read."""
    durations = [options.duration, *options.durations.values()]
    if any(duration is not None and duration < timedelta(seconds=1) for duration in durations):
        raise InvalidValueError("a job's duration must be longer than 0")
    walker = _Walker(options, progress)
    try:
        for name, content in members_of(files):
            walker.add(name, content)
        return walker.finish()
    except (UnreadableCalendarError, LimitError) as error:
        raise type(error)(f"{options.name}: {error}") from error


def members_of(files: Iterable[File]) -> Iterator[File]:
    """The same files, with each zip's members in its place."""
    for name, content in files:
        if isinstance(content, bytes):
            check_size(len(content))
        if not isinstance(content, bytes) or not is_zip(content):
            yield name, content
            continue
        if is_workbook(content):
            yield name, unread_file(name, SPREADSHEET)
            continue
        members = [(f"{name}/{inner}" if name else inner, data) for inner, data in unpack(content)]
        yield from members or [(name, Passed(EMPTY_FILE))]


def unpacked(files: Iterable[File]) -> Iterator[tuple[str, bytes]]:
    """Those of `members_of` that a reader knows."""
    return ((name, content) for name, content in members_of(files) if isinstance(content, bytes))


def is_only_ics(data: bytes) -> bool:
    """Whether it is an ICS file, or a zip of nothing else. Other files may hold commands and secrets."""
    if not is_zip(data):
        return kind_of("", data) in ("ics", None)
    return all(isinstance(content, bytes) and kind_of(name, content) == "ics" for name, content in unpack(data))


class _Walker:
    """Hands each file to its reader, and every outcome to the ledger."""

    def __init__(self, options: ReadOptions, progress: Callable[[int], None] | None) -> None:
        self._options = options
        self._ledger = Ledger(options)
        self._ics = IcsReader(options, progress)
        self._jobs: JobReader | None = None
        self._has_ics = False
        self._size = 0

    def add(self, name: str, content: Content) -> None:
        self._ledger.expect(name)
        if self._options.ignores(name):
            self._settle(name, Passed(IGNORED))
        elif isinstance(content, bytes):
            self._read(name, content)
        else:
            self._settle(name, content)

    def _read(self, name: str, data: bytes) -> None:
        self._size += len(data)
        check_size(len(data))
        check_total(self._ledger.files, self._size)
        try:
            # The ICS reader is the one that says what an unknown file is.
            self._hand_over(name, kind_of(name, data) or "ics", data)
        except UnreadableCalendarError as error:
            self._settle(name, unread_file(name, str(error)))

    def _hand_over(self, name: str, kind: Kind, data: bytes) -> None:
        if kind == "zip":
            raise UnreadableCalendarError("it is a zip inside a zip; unpack it first")
        if kind == "ics":
            self._ics.add(name, data)
            self._has_ics = True
            return
        from calendars.formats.jobs.reader import JobReader

        self._jobs = self._jobs or JobReader(self._options)
        self._jobs.add(name, kind, data)

    def _settle(self, name: str, outcome: Passed | Unread) -> None:
        self._ledger.enter([FileOutcome(name, outcome)])

    def finish(self) -> Calendar:
        readings = [reader.finish() for reader in (self._ics, self._jobs) if reader]
        for reading in readings:
            self._ledger.enter(reading.found)
        if not self._has_ics and not (self._jobs and self._jobs.has_schedules):
            raise UnreadableCalendarError(self._ledger.first_cause or _NOTHING_TO_READ)
        zone = next((reading.zone for reading in readings if reading.zone), self._options.zone)
        return self._ledger.calendar(zone, used_default_zone=any(reading.used_default_zone for reading in readings))
