"""Keeps the moves of one cluster to the safeguards: no new clash of a room, person or resource.

Most choices do no harm, so a safeguard enters the model only once a choice has broken it. Suppose that the rule is
about rooms, and a proposal moves Choir to 17:30, when its conductor teaches Piano. That choice gets a cut, and:

- If Piano is outside the cluster, it is a bystander and stands still. All moves of Choir are tried against the
  bystanders at once, and each that would clash anew gets a cut.
- If Piano is in the cluster, it may move as well. From now on the safeguard is modelled like a rule, by its moments.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property

from calendars.repair.constraints import Constraint
from calendars.repair.faults import Cut, Fault
from calendars.repair.harm import clashes_of, harmless_to, new_clashes
from calendars.repair.model import Model
from calendars.repair.moments import Moments, half_of
from calendars.repair.options import Choice, Meeting, all_unmoved
from calendars.repair.safeguards import Safeguard
from calendars.time import DAY, Instant


class Safety:
    """Checks a cluster's choices for harm, and remembers for later models what it found."""

    def __init__(
        self, meetings: Sequence[Meeting], safeguards: Sequence[Safeguard], find_bystanders: Callable[[], list[Meeting]]
    ) -> None:
        """`find_bystanders` gives the meetings outside the cluster that share a room, person or resource with it."""
        self._meetings = meetings
        self._safeguards = safeguards
        self._find_bystanders = find_bystanders
        self._moments: dict[Safeguard, Moments] = {}
        self._cuts: list[Cut] = []
        self._tried_against_bystanders: set[tuple[Safeguard, Meeting]] = set()
        # The clashes that there are already, which may go on.
        self.old_clashes: set[Fault] = set()
        # The safeguards that have ruled out a choice.
        self.broken: set[Safeguard] = set()

    @cached_property
    def _bystanders(self) -> Choice:
        return all_unmoved(self._find_bystanders())

    def check_and_learn(
        self,
        choice: Choice,
        seconds_left: Callable[[], float],
        *,
        checked: Collection[Meeting] = (),
        holding: Collection[Constraint] = (),
    ) -> bool:
        """Returns whether the choice makes no new clash. Each that it makes is recorded, and later models forbid it.

        The `checked` meetings are known to do each other no harm, so only the others are suspects. Without any, the
        suspects are the meetings that move. The constraints in `holding` are known to hold.
        """
        if checked:
            # One that is unmoved again may now be in the way of a checked move.
            suspects = [meeting for meeting in choice if meeting not in checked]
        else:
            suspects = [meeting for meeting, option in choice.items() if option.is_move]
        is_harmless = True
        for safeguard in self._safeguards:
            if any(safeguard.follows_from(constraint.rule) for constraint in holding):
                continue
            for fault, start in new_clashes(safeguard, choice | self._bystanders, suspects).items():
                is_harmless = False
                self.broken.add(safeguard)
                own = [meeting for meeting in choice if meeting in fault.meetings]
                self._cuts.append(Cut([choice[meeting] for meeting in own], fault))
                if len(own) < len(fault.meetings):
                    self._keep_from_bystanders(safeguard, own[0], fault)
                elif len(own) == 2:
                    self._keep_apart(safeguard, start, seconds_left)
        return is_harmless

    def _keep_from_bystanders(self, safeguard: Safeguard, meeting: Meeting, fault: Fault) -> None:
        """Rules out all moves with which the meeting would newly clash with a bystander."""
        if (safeguard, meeting) in self._tried_against_bystanders:
            return
        self._tried_against_bystanders.add((safeguard, meeting))
        standing = (series for bystander in self._bystanders for series in bystander.copies)
        sieve = harmless_to(standing, meeting.copies, safeguard)
        harmless = set(sieve(meeting.moves))
        # A safeguard is never tolerated, so these cuts are hard, and one fault can stand for any bystander's.
        self._cuts += [Cut([move], fault) for move in meeting.moves if move not in harmless]

    def _keep_apart(self, safeguard: Safeguard, start: Instant | None, seconds_left: Callable[[], float]) -> None:
        """Has the safeguard modelled like a rule among the cluster's own meetings, also on the day of `start`."""
        if safeguard not in self._moments:
            before = clashes_of(safeguard, all_unmoved(self._meetings), self._meetings)
            self.old_clashes.update(fault for fault, first in before.items() if first is not None)
            self._moments[safeguard] = Moments(safeguard, self._meetings, safeguard.scope)
            self._moments[safeguard].add_typical_days(half_of(seconds_left))
        if start is not None and seconds_left() > 0:
            self._moments[safeguard].add_day(start // DAY)

    def constrain(self, model: Model) -> None:
        """Adds to a new model all that the harmful choices have shown."""
        for safeguard, moments in self._moments.items():
            model.add_moments(safeguard, moments)
        for cut in self._cuts:
            model.add_cut(cut)
