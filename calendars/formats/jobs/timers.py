"""systemd's timer units, with their drop-ins."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from calendars.errors import InvalidValueError
from calendars.formats.dialects.systemd import parse, time_span
from calendars.formats.jobs.job import Job, JobFile, Written, noted_duration

_DELAYS = ("RandomizedDelaySec", "RandomizedOffsetSec", "AccuracySec")
_ONCE = ("OnBootSec", "OnStartupSec", "OnActiveSec")
_AGAIN = ("OnUnitActiveSec", "OnUnitInactiveSec")
_ON_EVENTS = ("OnClockChange", "OnTimezoneChange")
_SETTING = re.compile(r"\s*(\w+)\s*=\s*(.*)")

# Its key, its value, its line in the unit (0 in a drop-in) and its column.
_Setting = tuple[str, str, int, int]


def unit_of(file: str) -> str:
    """The name of the unit that a file is, or is a drop-in of."""
    path = PurePosixPath(file)
    return path.parent.name.removesuffix(".d") if path.parent.name.endswith(".timer.d") else path.name


def read_timer(text: str, unit: str, drop_ins: Sequence[str] = ()) -> JobFile:
    """`drop_ins` are the texts that override it, in order."""
    found, name = JobFile(), unit.removesuffix(".timer")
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
            found.skip(line, "the line", "systemd does not know it, and minds the letter case of a key")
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
        found.jobs.append(job)
    elif not triggers:
        found.skip(1, "the timer", "it has no OnCalendar, nor anything else that starts it")
    elif not found.remarks:
        found.idle += 1
    return found


def _add_trigger(found: JobFile, job: Job, key: str, value: str, line: int, column: int) -> None:
    if key in _AGAIN:
        found.skip(line, key, "it counts from the last run, whose time the file does not say")
    elif key == "OnCalendar":
        try:
            job.schedules.append(Written(parse(value), line, column))
        except InvalidValueError as error:
            found.skip(line, "the line", error)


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
