"""systemd's timer units, with their drop-ins."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from calendars.errors import InvalidValueError
from calendars.formats.dialects.systemd import parse, time_span
from calendars.formats.jobs.job import Job, JobOutcome, Written, noted_duration
from calendars.formats.outcomes import Joined, Passed, Reason, Unread, skipped
from calendars.model import UNSCHEDULED_JOB

_DELAYS = ("RandomizedDelaySec", "RandomizedOffsetSec", "AccuracySec")
_ONCE = ("OnBootSec", "OnStartupSec", "OnActiveSec")
_AGAIN = ("OnUnitActiveSec", "OnUnitInactiveSec")
_ON_EVENTS = ("OnClockChange", "OnTimezoneChange")
_SETTING = re.compile(r"\s*(\w+)\s*=\s*(.*)")
_MASKED = Reason(UNSCHEDULED_JOB, "the timer is masked")
_NO_CALENDAR = Reason(UNSCHEDULED_JOB, "the timer runs after an event, such as boot, and so has no calendar time")

# Its key, its value, its line in the unit (0 in a drop-in) and its column.
_Setting = tuple[str, str, int, int]


def read_timers(files: Mapping[str, str], calendar: str) -> Iterator[tuple[str, JobOutcome]]:
    """The outcomes of all the units and drop-ins of a calendar, each with its file."""
    drop_ins = {file: text for file, text in files.items() if PurePosixPath(file).parent.name.endswith(".timer.d")}
    timers = {file: text for file, text in files.items() if file not in drop_ins}
    overrides = defaultdict(list)
    for file in sorted(drop_ins, key=lambda file: PurePosixPath(file).name):
        overrides[unit_of(file)].append(file)
    units = {unit_of(file) for file in timers}
    own = {(str(PurePosixPath(file).parent), unit_of(file)) for file in timers}
    templates = {f"{unit.partition('@')[0]}@.timer" for unit in units if "@" in unit and "@." not in unit}
    for file, text in timers.items():
        unit, folder = unit_of(file) or calendar, PurePosixPath(file).parent
        # A link that enables a unit is that unit, and a template runs only as its instances.
        if (folder.name.endswith(".wants") and (str(folder.parent), unit) in own) or unit in templates:
            yield file, Joined()
        elif file and not text:
            yield file, Passed(_MASKED)
        else:
            names = (
                [*overrides[f"{unit.partition('@')[0]}@.timer"], *overrides[unit]] if "@" in unit else overrides[unit]
            )
            yield from ((file, outcome) for outcome in read_timer(text, unit, [drop_ins[name] for name in names]))
    for file in drop_ins:
        unit = unit_of(file)
        yield file, Joined() if unit in units | templates else Unread(f"it overrides {unit}, which is not there", 1)


def unit_of(file: str) -> str:
    """The name of the unit that a file is, or is a drop-in of."""
    path = PurePosixPath(file)
    return path.parent.name.removesuffix(".d") if path.parent.name.endswith(".timer.d") else path.name


def read_timer(text: str, unit: str, drop_ins: Sequence[str] = ()) -> list[JobOutcome]:
    """`drop_ins` are the texts that override it, in order."""
    found: list[JobOutcome] = []
    name = unit.removesuffix(".timer")
    job = Job(name, name, 1, [])
    triggers: list[_Setting] = []
    delays: dict[str, str] = {}
    overrides = ((key, value, 0, 0) for each in drop_ins for key, value, _, _ in _settings(each))
    for key, value, line, column in (*_settings(text), *overrides):
        if key in ("OnCalendar", *_ONCE, *_AGAIN, *_ON_EVENTS):
            triggers = [*triggers, (key, value, line, column)] if value else []
        elif key in _DELAYS:
            delays[key] = value
        elif key.lower() in (known.lower() for known in ("OnCalendar", *_DELAYS)) or not key:
            found.append(
                skipped("the line", "systemd does not know it, and minds the letter case of a key", line or None)
            )
    for trigger in triggers:
        _add_trigger(found, job, *trigger)
    for key, value in delays.items():
        try:
            job.delay += time_span(value or "0")
        except InvalidValueError as error:
            job.remarks.append((f"{key} was left out: {error}", True))
    notes = (noted_duration(line) for each in (text, *drop_ins) for line in each.split("\n"))
    job.noted = [None, *filter(None, notes)][-1]
    if job.schedules:
        job.line, job.fingerprint = job.schedules[0].line or 1, "\n".join(drop_ins)
        found.append(job)
    elif not triggers:
        found.append(skipped("the timer", "it has no OnCalendar, nor anything else that starts it", 1))
    elif not found:
        found.append(Passed(_NO_CALENDAR))
    return found


def _add_trigger(found: list[JobOutcome], job: Job, key: str, value: str, line: int, column: int) -> None:
    if key in _AGAIN:
        found.append(skipped(key, "it counts from the last run, whose time the file does not say", line or None))
    elif key == "OnCalendar":
        try:
            job.schedules.append(Written(parse(value), line, column))
        except InvalidValueError as error:
            found.append(skipped("the line", error, line or None))


def _settings(text: str) -> Iterator[_Setting]:
    """Those of [Timer]. A line that is no setting has no key."""
    section, begun = "", ""
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith(("#", ";")):
            continue
        line, begun = (begun + line).rstrip(), ""
        if line.endswith("\\"):
            begun = line[:-1] + " "
        elif line.lstrip().startswith("["):
            section = line.strip()
        elif section == "[Timer]" and line:
            match = _SETTING.fullmatch(line)
            yield (match[1], match[2], number, match.start(2)) if match else ("", "", number, 0)
