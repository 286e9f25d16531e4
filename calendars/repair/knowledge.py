"""What the checks have shown about a cluster so far. Each round's model is built from it.

A fault that the check finds is kept in up to three ways:

    Board and Audit clash, and both are kept   unavoidable: the model need not try to end it
    Choir at 17:30 meets the Jubilee           a cut: these two options are never again taken unawares
                                               its day: whatever else would overlap on that day is ruled out too

The cut makes sure that the rounds come to an end. The day makes them few.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from calendars.model import parts_of
from calendars.repair.constraints import Constraint
from calendars.repair.faults import Cut, Fault, FaultTimes
from calendars.repair.model import Model
from calendars.repair.moments import Moments, half_of
from calendars.repair.options import Choice, Meeting, Option, all_unmoved
from calendars.rules import Inside, within_horizon
from calendars.solver import Groups, first_overlaps
from calendars.time import DAY, Scope


class Knowledge:
    """The unavoidable faults, the cuts and the sampled days of one cluster. It only ever grows."""

    def __init__(self, meetings: Sequence[Meeting], constraints: Sequence[Constraint], scope: Scope) -> None:
        self._meetings = meetings
        self._constraints = constraints
        self._scope = scope
        self._cuts: list[Cut] = []
        # The faults that no move can end, or that a plan does not try to.
        self.unavoidable: set[Fault] = set()

    @cached_property
    def _moments(self) -> dict[Constraint, Moments]:
        return {
            constraint: Moments(constraint, self._meetings, within_horizon(constraint.rule, self._scope))
            for constraint in self._constraints
            if constraint.limit is not None
        }

    def add_faults_before(self, faults: FaultTimes) -> None:
        """Learns from the faults that there are before any move."""
        to_clear: FaultTimes = {}
        for fault, start in faults.items():
            constraint = fault.constraint
            if constraint.limit is None:
                self.unavoidable.add(fault)
            elif constraint.counts_pairs and not constraint.outside_times:
                # Conflicts can be thousands, and the typical days show nearly all. So their first times are
                # left out (None), and their own days are not sampled.
                to_clear[fault] = None
            else:
                to_clear[fault] = start
        self.add_faults(all_unmoved(self._meetings), to_clear)

    def add_typical_days(self, seconds_left: Callable[[], float]) -> None:
        """Samples the days that stand for most others, in up to half of the time that is left."""
        seconds_for_days = half_of(seconds_left)
        for moments in self._moments.values():
            moments.add_typical_days(seconds_for_days)

    def add_faults(self, choice: Choice, faults: FaultTimes) -> None:
        """Learns from faults that the check found in that choice."""
        for fault, start in faults.items():
            if fault.meetings and not any(meeting.moves for meeting in fault.meetings):
                self.unavoidable.add(fault)
            elif len(fault.meetings) == 1 and not isinstance(fault.constraint.rule, Inside):
                self._add_overlap_with_itself(fault)
            else:
                self._cuts.append(Cut(_options_behind(fault, choice), fault))
                if start is not None and fault.constraint in self._moments:
                    self._moments[fault.constraint].add_day(start // DAY)

    def _add_overlap_with_itself(self, fault: Fault) -> None:
        """The model only pairs different meetings, so each option of this one is tried here by itself."""
        [meeting] = fault.meetings
        overlapping = [option for option in meeting.options if self._overlaps_itself(option, fault.constraint)]
        options_differ = 0 < len(overlapping) < len(meeting.options)
        if not options_differ:
            # If all overlap, no move helps. If none does, the fault is not reproduced here, and no cut could end it.
            self.unavoidable.add(fault)
        self._cuts += [Cut([option], fault) for option in overlapping]

    def _overlaps_itself(self, option: Option, constraint: Constraint) -> bool:
        scope = replace(self._scope, gap=constraint.gap)
        groups = Groups([parts_of(option.series[0])], scope, constraint.sharing, between=False)
        return any(first_overlaps(group, scope.since, scope.until).by_pair for group in groups)

    def constrain(self, model: Model) -> None:
        """Adds the sampled days and the cuts to a new model."""
        for constraint, moments in self._moments.items():
            model.add_moments(constraint, moments)
        for cut in self._cuts:
            model.add_cut(cut)


def _options_behind(fault: Fault, choice: Choice) -> list[Option]:
    """The options that the fault may be due to. For a whole rule, those are all in the calendars that it names."""
    if fault.meetings:
        return [option for meeting, option in choice.items() if meeting in fault.meetings]
    named = {name for selector in fault.constraint.rule.selectors for name in selector.calendars}
    return [option for option in choice.values() if any(copy.calendar in named for copy in option.copies)]
