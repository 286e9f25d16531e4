"""Every bound on input, output and work. docs/limits.md lists them for users."""

from calendars.errors import LimitError

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_FILES = 250_000
MAX_EVENTS = 500_000
MAX_LINES = 10_000_000
MAX_DATES = 2_000_000
MAX_NESTING = 16
MAX_ZONES = 200
MAX_JOB_FILE_BYTES = 32 * MEGABYTE
MAX_JOB_LINES = 200_000
MAX_JOBS = 50_000
MAX_DROP_IN_PAIRS = 1_000_000
MAX_YAML_DEPTH = 100
MAX_YAML_VALUES = 2_000_000

MAX_CONFLICTS = 2_000_000
MAX_OCCURRENCES = 1_000_000
MAX_SHIFTS = 20_000
MAX_ROOM_OPTIONS = 10_000
MAX_PROJECTION_STEPS = 20_000_000

# Past one of these, the answer is "unknown".
MAX_PROGRESSIONS = 4_000
MAX_PAIR_STEPS = 300_000
MAX_SET_STEPS = 20_000_000


class WorkLimitError(LimitError):
    """Deciding would take too long. Checks catch this and answer "unknown"."""


class Budget:
    """The steps that some work may still take."""

    __slots__ = ("left",)

    def __init__(self, steps: int) -> None:
        self.left = steps

    def spend(self, steps: int = 1) -> None:
        """Raises `WorkLimitError` once there are none left."""
        self.left -= steps
        if self.left < 0:
            raise WorkLimitError("the work limit was reached")


def too_many_conflicts(limit: int) -> LimitError:
    """The error for a check that finds more than `limit` conflicts, with what to do about it."""
    return LimitError(
        f"there are more than {limit:,} conflicts, the limit for one check: "
        "compare per location, attendee or resource, or select fewer events"
    )
