"""Makes jobs of systemd's timers: of units with their drop-ins, and of the output of `systemctl cat`."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache

from calendars.errors import InvalidValueError, LimitError
from calendars.formats.dialects.systemd import boolean, parse, time_span
from calendars.formats.jobs.job import Job, JobOutcome, Written
from calendars.formats.jobs.systemd.timer_settings import (
    AFTER_LAST_RUN,
    AFTER_START,
    DELAYS,
    ON_CHANGE,
    Directive,
    TimerSettings,
    combined,
    settings_in,
    strays_in,
)
from calendars.formats.jobs.systemd.unit_files import UnitFile, listing_in, whole_file
from calendars.formats.jobs.systemd.unit_loading import Loaded, Unit, load_folders, load_listing
from calendars.formats.jobs.systemd.unit_paths import instance_of
from calendars.formats.outcomes import Passed, Reason, Unread, skipped
from calendars.limits import MAX_JOBS
from calendars.model import UNSCHEDULED_JOB

_MASKED = Reason(UNSCHEDULED_JOB, "the timer is masked")
_NO_CALENDAR = Reason(UNSCHEDULED_JOB, "the timer runs after an event, such as boot, and so has no calendar time")
_EXTRA_START = Reason("unscheduled start", "the timer also runs after an event, such as boot, at no calendar time")
_CATCH_UP = Reason("unscheduled start", "the timer makes up for a run that it missed, at no calendar time")
_ONE_INSTANCE = "it is a template whose instances are not named, and was checked as one instance"


def read_timers(files: Mapping[str, str], calendar: str) -> Iterator[tuple[str, JobOutcome]]:
    """The outcomes of all the units and drop-ins of a calendar, each with its file. Raises `LimitError`."""
    settings_of = cache(settings_in)
    in_folders, loadings = [], []
    for file, text in files.items():
        whole = whole_file(file, text, unnamed=calendar)
        listing = listing_in(whole)
        if listing is None:
            in_folders.append(whole)
            continue
        loadings.append(load_listing(listing.parts))
        other_units = [part for part in listing.parts if not part.path.is_of_timer]
        for part in listing.above, *other_units:
            yield from ((file, stray) for stray in strays_in(part))
    loadings.append(load_folders(in_folders, lambda source: settings_of(source).affects_time))
    timers = _counted_timers(loadings, settings_of)
    for loaded in loadings:
        yield from ((source.file, outcome) for source, outcome in loaded.outcomes.items())
        for source in loaded.files_in_force():
            yield from ((source.file, warning) for warning in settings_of(source).warnings)
    for timer in timers:
        yield from timer.outcomes()


def _counted_timers(loadings: list[Loaded], settings_of: Callable[[UnitFile], TimerSettings]) -> list["_Timer"]:
    """One drop-in can add its schedules to every unit, so they are counted before any is parsed."""
    timers, triggers = [], 0
    for loaded in loadings:
        for unit in loaded.units:
            settings = TimerSettings() if unit.main.is_mask else combined([settings_of(file) for file in unit.files])
            triggers += len(settings.triggers)
            if triggers > MAX_JOBS:
                raise LimitError(f"its timers have more than {MAX_JOBS:,} schedules, the limit for one calendar")
            timers.append(_Timer(unit, settings, loaded.twins))
    return timers


class _Timer:
    """Makes the outcomes of one unit."""

    def __init__(self, unit: Unit, settings: TimerSettings, twins: set[UnitFile]) -> None:
        self._unit, self._settings, self._twins = unit, settings, twins
        self._job = Job(unit.name, unit.name, unit.main.first_line, [], noted=settings.noted)
        self._unread: list[tuple[str, Unread]] = []

    def outcomes(self) -> Iterator[tuple[str, JobOutcome]]:
        main, name = self._unit.main, f"{self._unit.name}.timer"
        if main.is_mask:
            yield main.file, Passed(_MASKED, name=name)
            return
        self._read_triggers()
        events = [setting for setting in self._settings.triggers if setting.line.key in AFTER_START]
        events += filter(None, map(self._switched_on, ON_CHANGE))
        if self._job.schedules:
            self._read_delays()
            yield self._job.file, self._job
            yield from ((event.source.file, Passed(_EXTRA_START, event.line.number, name)) for event in events)
            if persistent := self._switched_on("Persistent"):
                yield persistent.source.file, Passed(_CATCH_UP, persistent.line.number, name)
        elif events and not self._unread:
            yield main.file, Passed(_NO_CALENDAR, main.first_line, name)
        elif not self._unread:
            cause = "it has no OnCalendar, nor anything else that starts it"
            yield main.file, skipped("the timer", cause, main.first_line, name)
        yield from self._unread

    def _read_triggers(self) -> None:
        for setting in self._settings.triggers:
            if setting.line.key in AFTER_LAST_RUN:
                self._skip(setting, setting.line.key, "it counts from the last run, whose time the file does not say")
            elif setting.line.key == "OnCalendar":
                try:
                    self._add_schedule(setting)
                except InvalidValueError as error:
                    self._skip(setting, "the line", error)
        if self._unit.name.endswith("@"):
            self._job.warn(_ONE_INSTANCE)

    def _add_schedule(self, setting: Directive) -> None:
        """The job stands where its first schedule does. A schedule that a plan must not rewrite has the line 0."""
        job, line = self._job, setting.line
        schedule = parse(_with_instance(line.value, instance_of(self._unit.name)))
        if not job.schedules:
            job.file, job.line = setting.source.file, line.number
        is_in_place = setting.source.file == job.file and schedule.text == line.value
        if is_in_place and line.column is not None and self._is_own(setting.source):
            job.schedules.append(Written(schedule, line.number, line.column))
        else:
            job.schedules.append(Written(schedule, 0))

    def _is_own(self, source: UnitFile) -> bool:
        """Whether a change to the file would reach this timer and no other."""
        return source.path.unit == self._unit.name and source not in self._twins

    def _read_delays(self) -> None:
        fixed = {"RandomizedOffsetSec"}
        if self._switched_on("FixedRandomDelay"):
            fixed.add("RandomizedDelaySec")
        for key in DELAYS:
            if key in fixed:
                self._job.fixed_delay += self._seconds(key)
            else:
                self._job.delay += self._seconds(key)

    def _seconds(self, key: str) -> int:
        setting = self._settings.options.get(key)
        try:
            return time_span(setting.line.value) if setting else 0
        except InvalidValueError as error:
            self._job.doubt(f"{key} was left out: {error}")
            return 0

    def _switched_on(self, key: str) -> Directive | None:
        """The setting, if it is true. One that cannot be read counts as false, which hides no start at a known time."""
        setting = self._settings.options.get(key)
        try:
            return setting if setting and boolean(setting.line.value) else None
        except InvalidValueError as error:
            self._job.warn(f"{key} was taken as false: {error}")
            return None

    def _skip(self, setting: Directive, what: str, cause: Exception | str) -> None:
        unread = skipped(what, cause, setting.line.number, f"{self._unit.name}.timer")
        self._unread.append((setting.source.file, unread))


def _with_instance(value: str, instance: str) -> str:
    """With %i and %I filled in. Raises `InvalidValueError` for any other specifier."""
    if "%" not in value:
        return value
    if re.search("%[^iI]", value):
        raise InvalidValueError("its OnCalendar has a % specifier other than %i and %I")
    if not instance:
        raise InvalidValueError("its OnCalendar depends on the name of an instance, and no link or drop-in gives one")
    unescaped = re.sub(r"\\x([0-9a-fA-F]{2})", lambda code: chr(int(code[1], 16)), instance.replace("-", "/"))
    return re.sub("%[iI]", lambda specifier: instance if specifier[0] == "%i" else unescaped, value)
