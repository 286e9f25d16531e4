"""What a reader finds in a file, before the calendar's own settings give it a length and a zone."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from calendars.formats.dialects.schedule import Schedule
from calendars.formats.outcomes import Joined, Passed, Remark, Unread
from calendars.time import Length, Zone

if TYPE_CHECKING:
    from calendars.formats.yaml_edits import Slot

_DURATION_COMMENT = re.compile(r"(?:^\s*[#;]+|\s#+)\s*duration\s*[:=]\s*(.*)$", re.IGNORECASE)
_LONGEST_TITLE = 80


class Written(NamedTuple):
    """A schedule, with the place at or after which its text stands. The line is 0 if a plan must not rewrite it."""

    schedule: Schedule
    line: int
    column: int = 0
    # For one that is a window.
    length: Length | None = None
    # For one in YAML or JSON.
    slot: "Slot | None" = None


class Owner(NamedTuple):
    """A CronJob, as the Jobs that it has started name it. `uid` is empty in a manifest that was not yet applied."""

    namespace: str
    name: str
    uid: str


@dataclass(eq=False)
class Job:
    """`name` identifies it, with `fingerprint` where several have that name. Neither depends on its time or line."""

    title: str
    name: str
    line: int
    schedules: list[Written]
    fingerprint: str = ""
    zone: Zone | None = None
    categories: tuple[str, ...] = ()
    # Its length as a comment or an annotation gives it, the limit that it sets itself, and how late it may start.
    noted: str | None = None
    limit: int | None = None
    delay: int = 0
    # As `delay`, for one that is unknown but the same at every run, and so never makes the job meet itself.
    fixed_delay: int = 0
    remarks: list[Remark] = field(default_factory=list)
    file: str = ""
    # How long it waits for sure, before its `delay`.
    wait: int = 0
    may_run_less_often: bool = False
    # The zone in which Debian's cron would run it instead, where it is not known which cron reads its file.
    other_zone: Zone | None = None
    # For a CronJob: what its Jobs know it by, and how many seconds each of those that finished took.
    as_owner: Owner | None = None
    runs: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.title = short_title(self.title)

    def warn(self, message: str) -> None:
        """Notes something that the user should know, but that cannot change an answer."""
        self.remarks.append(Remark(message))

    def doubt(self, message: str) -> None:
        """Notes that something about its times had to be guessed."""
        self.remarks.append(Remark.doubt(message))


# What a reader of jobs makes of an item, and the warnings beside it.
JobOutcome: TypeAlias = Job | Joined | Passed | Unread | Remark


def short_title(text: str) -> str:
    """The text on one line, and cut to a length that fits in a message."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST_TITLE]).strip()


def noted_duration(line: str) -> str | None:
    """What follows `# duration:` in a line."""
    match = _DURATION_COMMENT.search(line[-200:])
    return match[1].partition("#")[0].strip() if match else None
