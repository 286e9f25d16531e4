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
        return self.last >= LAST_DAY

    @property
    def phases(self) -> int:
        """A mask of the residues modulo `PHASES` that holds all its days, and perhaps more."""
        phases = ones(PHASES)
        for days, lead in self.day_sets:
            phases &= phases_of(days, lead)
        return phases

    def season_from(self, first: Day) -> int:
        """As in `Days.season_from`."""
        season = WHOLE_YEAR
        for days, lead in self.day_sets:
            season &= season_after(days.season_from(first + lead), -lead, -lead)
        return season

    def mask_after(self, first: Day, count: int, lags: range) -> int:
        """The days that come any of `lags` days after one of its own. Bits past the window may be set."""
        return smear(self.days_with_starts(first - lags[-1], count + len(lags) - 1), len(lags) - 1)

    def latest_start(self, instant: Instant) -> Instant:
        """Of the occurrences that hold `instant`, of which there must be one."""
        if not self.once_a_day:
            return self.in_progress(instant)[0]
        first, last = (instant - self.opens - self.length) // DAY + 1, (instant - self.opens) // DAY
        if first == last:
            return first * DAY + self.opens
        count = last + 1 - first
        # Where the rule alone leaves one day, the zone need not be asked.
        days = self.day_sets[0][0].mask(first + self.day_sets[0][1], count) if self.day_sets else 0
        if days.bit_count() != 1:
            days = self.mask(first, count)
        return (first + days.bit_length() - 1) * DAY + self.opens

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
