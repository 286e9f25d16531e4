"""Keeps the moves of one cluster to the safeguards.

Most choices do no harm, so a safeguard enters the model only once a choice has broken it.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property

from calendars.repair.constraints import Constraint
from calendars.repair.harm import clashes_of, harmless_to, new_clashes
from calendars.repair.model import Fault, Model
from calendars.repair.moments import Moments
from calendars.repair.options import Option
from calendars.repair.safeguards import Safeguard
from calendars.time import DAY, Instant


class Safety:
    """`find_bystanders` gives the meetings outside the cluster that share a room, person or resource with it."""

    def __init__(
        self,
        meetings: Sequence[list[Option]],
        safeguards: Sequence[Safeguard],
        find_bystanders: Callable[[], list[Option]],
    ) -> None:
        self._meetings = meetings
        self._safeguards = safeguards
        self._find_bystanders = find_bystanders
        self._moments: dict[Safeguard, Moments] = {}
        self._cuts: list[tuple[list[Option], Fault]] = []
        self._sieved: set[tuple[Safeguard, Option]] = set()
        # The clashes that there are already, which may go on.
        self.old_clashes: set[Fault] = set()
        # The safeguards that have ruled out a choice.
        self.broken: set[Safeguard] = set()

    @cached_property
    def _bystanders(self) -> list[Option]:
        return self._find_bystanders()

    def allows(
        self,
        choice: Sequence[Option],
        checked: Collection[Option],
        holding: Collection[Constraint],
        seconds_left: Callable[[], float],
    ) -> bool:
        """Whether the choice makes no new clash. If it makes one, later models know better.

        The options in `checked` are known to do each other no harm, and the rules in `holding` are known to hold.
        """
        taken = {options[0]: option for options, option in zip(self._meetings, choice, strict=True)}
        is_harmless = True
        for safeguard in self._safeguards:
            if any(safeguard.follows_from(constraint.rule) for constraint in holding):
                continue
            positions = taken | {bystander: bystander for bystander in self._bystanders}
            changed = [meeting for meeting, option in taken.items() if option not in checked]
            # Without `checked` moves, a meeting that stays can clash anew only with one that moves.
            suspects = changed if checked else [meeting for meeting in changed if taken[meeting].is_move]
            for fault, start in new_clashes(safeguard, positions, suspects).items():
                is_harmless = False
                self._cuts.append(([option for meeting, option in taken.items() if meeting in fault.meetings], fault))
                self.broken.add(safeguard)
                if not fault.meetings <= taken.keys():
                    self._keep_from_bystanders(safeguard, fault)
                elif len(fault.meetings) == 2:
                    self._keep_apart(safeguard, start, seconds_left)
        return is_harmless

    def _keep_from_bystanders(self, safeguard: Safeguard, fault: Fault) -> None:
        """Rules out all options with which the cluster's meeting in that fault would newly clash with a bystander."""
        [options] = [options for options in self._meetings if options[0] in fault.meetings]
        meeting, *moves = options
        if (safeguard, meeting) in self._sieved:
            return
        self._sieved.add((safeguard, meeting))
        standing = (series for bystander in self._bystanders for series in bystander.series)
        harmless = set(harmless_to(standing, meeting.copies, safeguard)(moves))
        self._cuts += [([move], fault) for move in moves if move not in harmless]

    def _keep_apart(self, safeguard: Safeguard, start: Instant | None, seconds_left: Callable[[], float]) -> None:
        """Has the safeguard modelled like a rule among the cluster's own meetings, also on the day of `start`."""
        if safeguard not in self._moments:
            unmoved = {options[0]: options[0] for options in self._meetings}
            before = clashes_of(safeguard, unmoved, list(unmoved))
            self.old_clashes.update(fault for fault, first in before.items() if first is not None)
            self._moments[safeguard] = Moments(safeguard, self._meetings, safeguard.scope)
            half = seconds_left() / 2
            self._moments[safeguard].add_typical_days(lambda: seconds_left() - half)
        if start is not None and seconds_left() > 0:
            self._moments[safeguard].add_day(start // DAY)

    def constrain(self, model: Model) -> None:
        """Adds all that was learnt."""
        for safeguard, moments in self._moments.items():
            model.add(safeguard, moments)
        for options, fault in self._cuts:
            model.forbid(options, fault)
