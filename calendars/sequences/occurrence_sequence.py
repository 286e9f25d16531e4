"""The eventuality sequence that a series is made of, and that the solver and the rules work on."""

from dataclasses import dataclass, field

from calendars.model import Part
from calendars.recurrence import LAST_DAY, PHASES, WHOLE_YEAR, Progression, ones, phases_of, season_after, smear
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
        """Whether it goes on to the end of 9999."""
        return self.last >= LAST_DAY

    @property
    def phases(self) -> int:
        """A mask of the places in a 52-week rota (days modulo `PHASES`) that holds all its days, and perhaps more."""
        phases = ones(PHASES)
        for days, lead in self.day_sets:
            phases &= phases_of(days, lead)
        return phases

    def season_from(self, first: Day) -> int:
        """A mask of the days of the year that holds all its days from `first` on, and perhaps more."""
        season = WHOLE_YEAR
        for days, lead in self.day_sets:
            season &= season_after(days.season_from(first + lead), -lead, -lead)
        return season

    def mask_after(self, first: Day, count: int, lags: range) -> int:
        """Of the `count` days from `first`, those that come any of `lags` days after a day on which it starts.

        Bits past those days may be set.
        """
        spread = len(lags) - 1
        start_days = self.days_with_starts(first - lags[-1], count + spread)
        return smear(start_days, spread)

    def latest_start(self, instant: Instant) -> Instant:
        """The start of the latest occurrence that holds `instant`. There must be one."""
        if not self.once_a_day:
            return self.in_progress(instant)[0]
        # An occurrence holds `instant` if it starts on a day from `first` to `last`.
        first = (instant - self.opens - self.length) // DAY + 1
        last = (instant - self.opens) // DAY
        if first == last:
            return first * DAY + self.opens
        start_days = self.mask(first, last + 1 - first)
        latest_day = first + start_days.bit_length() - 1
        return latest_day * DAY + self.opens

    def in_progress(self, instant: Instant) -> list[Instant]:
        """The starts of the last two occurrences that hold `instant`, latest first. There may be fewer, or none."""
        if self.step == DAY and (instant - self.origin) % DAY >= self.length:
            return []
        # Very many long occurrences can hold one instant, so look back a little before looking far.
        look_back = DAY
        while True:
            latest: list[Instant] = []
            earliest = instant - min(look_back, self.length) + 1
            for starts in self.start_ranges(earliest, instant + 1):
                latest = [*reversed(starts[-2:]), *latest][:2]
            if len(latest) == 2 or look_back >= self.length:
                return latest
            look_back *= 32


def single_sequence(start: Instant, length: int, part: Part, offset: int) -> OccurrenceSequence:
    """The sequence of the one occurrence at `start`."""
    day, time = divmod(start, DAY)
    return OccurrenceSequence(time, DAY, time, time + 1, (), day, day, length=length, part=part, offset=offset)
