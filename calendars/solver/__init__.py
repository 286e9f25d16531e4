"""Decides whether, when first and how often series overlap. It holds no wording.

One idea runs through it: every overlap begins where one sequence, the starter, starts inside an occurrence of another,
the holder. So each search asks for the first such start, one way round and then the other.

A check goes through the modules in this order:

    groups            turns series into sequences, and sorts them into groups, such as one for each room
      fixed_delay     keeps a job's fixed delay from making it overlap itself
    compare           sweeps each group, and joins the results for each pair of meetings
      lower_bound     proves early that there are too many conflicts to list
      sweep           finds the first overlap of every pair in one group; it compares single occurrences itself
        daily         sequences with one start a day, on masks of days
          index       which of those are worth comparing
        frequent      all other sequences, one pair of series at a time
          minutes     those that keep to the same minutes each day, on masks of minutes
        pair_search   what the masks cannot settle: it asks `pair`, and records the answer
          pair        any two sequences, for all time, within a budget of steps
        overlap       keeps the earliest overlap that any of these has found for each pair

Once a pair is known to conflict, `counting` tells how often it overlaps, and `later` lists those overlaps.

The modules read these of a sequence, whose times are all in UTC:

    origin, step      its starts are at `origin + k * step`
    opens, closes     but only in this window of a day, in seconds after midnight; `closes` itself is outside it
    first, last       and only from this day to that one, less the ranges of days in `skipped`
    day_sets          and only on days that are in all these periodic sets; each comes with a "lead", and day d counts
                      if d + lead is in the set: Mondays with a lead of 1 are Sundays
    length, reach     how long an occurrence lasts, and how long after its day's midnight the last one can end
    final_day         no occurrence runs past this day, whereas `last` bounds the starts
    step_period       the days after which the steps come back to the same times of day
    settled, period   from the day `settled` on, all of it repeats every `period` days
    phases            the residues that its days can have modulo 52 weeks; these are not the paper's phases
    mask, mask_after  its days as bits; the days that come some lags after those
    single            it has one occurrence; this is said of a sequence, whereas `Single` is a kind of `Part`

A search ends in an overlap, in a proof that there is none, or at the work limit. That last leaves its pair undecided,
which is never taken for clear.
The one exception is a single occurrence against a recurring sequence, where the limit ends the whole sweep.
"""

from calendars.solver.compare import Progress, compare_groups
from calendars.solver.counting import Rate, Tally, overlaps_per_cycle, tally
from calendars.solver.groups import ANY_SIDE, Bounds, ComparedSeries, Groups
from calendars.solver.later import days_with_overlap, overlaps_from
from calendars.solver.overlap import Overlap
from calendars.solver.pair import NEAR_DAYS, Apart, first_overlap_start
from calendars.solver.sweep import first_overlaps, some_overlaps

__all__ = [
    "ANY_SIDE", "NEAR_DAYS", "Apart", "Bounds", "ComparedSeries", "Groups", "Overlap", "Progress", "Rate", "Tally",
    "compare_groups", "days_with_overlap", "first_overlap_start", "first_overlaps", "overlaps_from",
    "overlaps_per_cycle", "some_overlaps", "tally",
]  # fmt: skip
