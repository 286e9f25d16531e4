"""Reads the files of one calendar, whatever their formats."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING

from calendars.errors import InvalidValueError, LimitError, UnreadableCalendarError
from calendars.formats.archive import check_size, check_total, unpack
from calendars.formats.ics.reader import IcsReader
from calendars.formats.kinds import Kind, is_zip, kind_of
from calendars.formats.ledger import Ledger
from calendars.formats.options import CronDialect, ReadOptions
from calendars.formats.outcomes import Found, skipped
from calendars.model import Calendar
from calendars.time import zone_named

if TYPE_CHECKING:
    from calendars.formats.jobs.reader import JobReader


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
    `duration`. `application` keeps the Argo CD windows that apply to it. Raises `UnreadableCalendarError` for what
    is not a whole calendar, and `LimitError`.
    """
    chosen = zone_named(tz) if tz else None
    return read_files(
        [("", data)],
        ReadOptions(name, chosen, zone_named(default_tz), duration, durations or {}, application, dialect, ignore),
    )


def read_files(
    files: Iterable[tuple[str, bytes]], options: ReadOptions, progress: Callable[[int], None] | None = None
) -> Calendar:
    """Read (file name, bytes) pairs as one calendar. `progress` is told how many events have been read."""
    if any(
        each is not None and each < timedelta(seconds=1) for each in (options.duration, *options.durations.values())
    ):
        raise InvalidValueError("a job's duration must be longer than 0")
    reader = _Reader(options, progress)
    try:
        for label, data in unpacked(files):
            reader.add(label, data)
        return reader.finish()
    except (UnreadableCalendarError, LimitError) as error:
        raise type(error)(f"{options.name}: {error}") from error


def unpacked(files: Iterable[tuple[str, bytes]]) -> Iterator[tuple[str, bytes]]:
    """The same, with each zip's files in its place."""
    for label, data in files:
        check_size(len(data))
        if not is_zip(data):
            yield label, data
            continue
        for inner_label, inner in unpack(data):
            check_size(len(inner))
            yield f"{label}/{inner_label}" if label else inner_label, inner


def is_only_ics(data: bytes) -> bool:
    """Whether it is an ICS file, or a zip of nothing else. Other files may hold commands and secrets."""
    if not is_zip(data):
        return kind_of("", data) in ("ics", None)
    return all(kind_of(label, inner) == "ics" for label, inner in unpack(data, everything=True))


class _Reader:
    def __init__(self, options: ReadOptions, progress: Callable[[int], None] | None) -> None:
        self._options, self._ics = options, IcsReader(options, progress)
        self._jobs: JobReader | None = None
        self._ledger = Ledger(options)
        self._refusals: list[str] = []
        self._size = self._seen = self._read = 0

    def add(self, label: str, data: bytes) -> None:
        self._size += len(data)
        check_total(self._seen, self._size)
        self._seen += 1
        self._ledger.expect(label)
        try:
            self._read += self._add(label, kind_of(label, data) or "ics", data)
        except UnreadableCalendarError as error:
            self._refusals.append(f"{label}: {error}" if label else str(error))
            self._ledger.enter([Found(label, skipped("the file", error))])

    def _add(self, label: str, kind: Kind, data: bytes) -> bool:
        if kind == "zip":
            raise UnreadableCalendarError("it is a zip inside a zip; unpack it first")
        if kind == "ics":
            self._ics.add(label, data)
            return True
        from calendars.formats.jobs.reader import JobReader

        self._jobs = self._jobs or JobReader(self._options)
        return self._jobs.add(label, kind, data)

    def finish(self) -> Calendar:
        if not self._read:
            nothing = "it holds no .ics file, crontab, timer or manifest with a schedule"
            raise UnreadableCalendarError(self._refusals[0] if self._refusals else nothing)
        readings = [reader.finish() for reader in (self._ics, self._jobs) if reader]
        for reading in readings:
            self._ledger.enter(reading.found)
        zone = next((reading.zone for reading in readings if reading.zone), self._options.zone)
        return self._ledger.calendar(zone, used_default_zone=any(reading.used_default_zone for reading in readings))
