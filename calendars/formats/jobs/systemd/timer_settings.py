"""What one unit file or drop-in says about when a timer starts, as in systemd.timer(5)."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from calendars.formats.jobs.job import noted_duration
from calendars.formats.jobs.systemd.unit_files import Line, UnitFile, lines_of
from calendars.formats.outcomes import Remark, Unread, skipped

AFTER_START = ("OnBootSec", "OnStartupSec", "OnActiveSec")
AFTER_LAST_RUN = ("OnUnitActiveSec", "OnUnitInactiveSec")
ON_CHANGE = ("OnClockChange", "OnTimezoneChange")
DELAYS = ("RandomizedDelaySec", "RandomizedOffsetSec", "AccuracySec")

_TRIGGERS = ("OnCalendar", *AFTER_START, *AFTER_LAST_RUN)
_OPTIONS = (*DELAYS, *ON_CHANGE, "FixedRandomDelay", "Persistent")
_ADD_NO_START = ("Unit", "WakeSystem", "RemainAfterElapse", "DeferReactivation")
_MEANT_FOR_TIME = re.compile(r"(?i)on(?!failure|success)|randomi|accuracy|fixedrandom|timezone")
# The command itself, copied from a terminal with its output.
_PROMPT = re.compile(r"[$#%>] (?:sudo )?systemctl (?:--user )?cat ")
_NO_SETTING = "it is neither KEY=VALUE nor the header of a section"


class Directive(NamedTuple):
    """A line of [Timer], with the file that it stands in."""

    line: Line
    source: UnitFile


@dataclass
class TimerSettings:
    """Triggers add up; of an option, the last value counts. `clears` says that earlier files' triggers are void."""

    triggers: list[Directive] = field(default_factory=list)
    clears: bool = False
    options: dict[str, Directive] = field(default_factory=dict)
    noted: str | None = None
    warnings: list[Unread | Remark] = field(default_factory=list)

    @property
    def affects_time(self) -> bool:
        """Whether the file says anything about when the timer starts or how long its job takes."""
        return bool(self.triggers or self.clears or self.options or self.noted)


def settings_in(source: UnitFile) -> TimerSettings:
    """Those of one file, with a warning for each line that systemd would ignore."""
    settings = TimerSettings()
    for line in lines_of(source):
        if line.section == "Timer" and line.key in _TRIGGERS and not line.value:
            settings.triggers, settings.clears = [], True
        elif line.section == "Timer" and line.key in _TRIGGERS:
            settings.triggers.append(Directive(line, source))
        elif line.section == "Timer" and line.key in _OPTIONS and line.value:
            settings.options[line.key] = Directive(line, source)
        elif warning := _warning_on(line):
            settings.warnings.append(warning)
    for text in source.lines:
        settings.noted = noted_duration(text) or settings.noted
    return settings


def strays_in(source: UnitFile) -> list[Unread]:
    """For a part of a listing that is no timer: its lines that may be a schedule all the same."""
    strays = []
    for line in lines_of(source):
        if line.section == "Timer" or _MEANT_FOR_TIME.match(line.key):
            strays.append(skipped("the line", "it does not stand below the path of a timer", line.number))
        elif not line.key and not _PROMPT.search(line.value):
            strays.append(skipped("the line", _NO_SETTING, line.number))
    return strays


def combined(files: list[TimerSettings]) -> TimerSettings:
    """What the files of one unit come to, in the order in which they are read. Their warnings stay with them."""
    settings = TimerSettings()
    last_clearing = max((index for index, file in enumerate(files) if file.clears), default=0)
    for file in files[last_clearing:]:
        settings.triggers += file.triggers
    for file in files:
        settings.options |= file.options
        settings.noted = file.noted or settings.noted
    return settings


def _warning_on(line: Line) -> Unread | Remark | None:
    """For a line that sets no time. It blocks the all-clear if it may have been meant to."""
    if not line.key:
        return skipped("the line", _NO_SETTING, line.number)
    if line.section.startswith("X-") or line.key.startswith("X-") or line.key in _ADD_NO_START:
        return None
    is_meant_for_time = _MEANT_FOR_TIME.match(line.key)
    if line.section != "Timer" and is_meant_for_time:
        return skipped("the line", "systemd reads a timer's times only under [Timer], in that spelling", line.number)
    if line.section != "Timer":
        return None
    if line.key in _OPTIONS:
        return Remark(f"systemd ignores an empty {line.key}=, so an earlier value still holds", line.number)
    if is_meant_for_time:
        return skipped("the line", "systemd does not know it, and minds the letter case of a key", line.number)
    return Remark("the line was ignored: its key is not a setting of [Timer]", line.number)
