"""The eventuality sequence that a series is made of, and that the solver and the rules work on."""

from dataclasses import dataclass, field

from calendars.model import Part
from calendars.recurrence import LAST_DAY, Progression, smear, weekdays_of
from calendars.sequences.partition import TwoPhaseSequence
from calendars.time import DAY, Day, Instant


@dataclass(slots=True, eq=False)
class OccurrenceSequence(Progression, TwoPhaseSequence):
    """A two-phase sequence in UTC, of which only the starts in a daily window, on some days, take place.

    Its occurrences come from one `part`, have one exact `length`, and start at one `offset` from UTC.
    """

    length: int = field(kw_only=True)
    part: Part = field(kw_only=True)
    offset: int = field(kw_only=True)

    @property
    def reach(self) -> int:
        """How far past its day's midnight the last occurrence of a day can run."""
        return self.closes - 1 + self.length

    @property
    def final_day(self) -> Day:
        """None of its occurrences runs past this day."""
        return self.last + self.reach // DAY

    @property
    def single(self) -> bool:
        """Whether it is one occurrence."""
        return self.first == self.last and self.once_a_day and not self.day_sets

    @property
    def endless(self) -> bool:
        return self.last >= LAST_DAY

    @property
    def weekdays(self) -> int:
        """A mask of seven bits that holds all its days, and perhaps more."""
        weekdays = 0b1111111
        for days, lead in self.day_sets:
            weekdays &= weekdays_of(days, lead)
        return weekdays

    def weekdays_after(self, lags: range) -> int:
        """The same, for the days that come any of `lags` days after one of its own."""
        weekdays, later = self.weekdays, 0
        for lag in lags[:7]:
            later |= weekdays << lag % 7
        return (later | later >> 7) & 0b1111111

    def mask_after(self, first: Day, count: int, lags: range) -> int:
        """The days that come any of `lags` days after one of its own. Bits past the window may be set."""
        return smear(self.days_with_starts(first - lags[-1], count + len(lags) - 1), len(lags) - 1)

    def in_progress(self, instant: Instant) -> list[Instant]:
        """The starts of the last two occurrences that hold `instant`, latest first."""
        if self.step == DAY and (instant - self.origin) % DAY >= self.length:
            return []
        reach = DAY
        while True:
            latest: list[Instant] = []
            for starts in self.start_ranges(instant - min(reach, self.length) + 1, instant + 1):
                latest = [*starts[:-3:-1], *latest][:2]
            if latest[1:] or reach >= self.length:
                return latest
            reach *= 32


def single_sequence(start: Instant, length: int, part: Part, offset: int) -> OccurrenceSequence:
    """The sequence of the one occurrence at `start`."""
    day, time = divmod(start, DAY)
    return OccurrenceSequence(time, DAY, time, time + 1, (), day, day, length=length, part=part, offset=offset)
