"""Finds the new clashes that some moves would make, with the ordinary solver.

The meetings are compared after the moves, and those that clash then are compared again as they were before. If Choir
now meets both Piano and Chess, and met Chess already, only the clash with Piano is harm.
"""

from collections.abc import Iterable, Mapping, Sequence

from calendars.model import Calendar, Series, by_meeting, copies_in, is_same_meeting
from calendars.repair.faults import Fault, FaultTimes
from calendars.repair.options import Choice, Meeting, Option, after_moves, all_unmoved
from calendars.repair.safeguards import Safeguard, busy_parts, is_busy, safeguards_of
from calendars.repair.suggestions import Sieve, clear_of
from calendars.time import Instant, Scope


def clashes_of(safeguard: Safeguard, choice: Choice, suspects: Sequence[Meeting]) -> FaultTimes:
    """The clashes within the choice that one of the `suspects` has a part in. One that is undecided has no time."""
    meeting_of = {series: meeting for meeting, option in choice.items() for series in option.series}
    own = dict.fromkeys(series for meeting in suspects for series in choice[meeting].series)
    others = (series for series in meeting_of if series not in own)
    return {
        Fault(safeguard, frozenset(meeting_of[series] for series in pair)): start
        for pair, start in safeguard.clashes(own, others).items()
    }


def new_clashes(safeguard: Safeguard, choice: Choice, suspects: Sequence[Meeting]) -> FaultTimes:
    """Those of `clashes_of` between meetings that had none before any move."""
    after = clashes_of(safeguard, choice, suspects) if suspects else {}
    if not after:
        return {}
    unmoved = all_unmoved(meeting for fault in after for meeting in fault.meetings)
    before = clashes_of(safeguard, unmoved, [meeting for meeting in suspects if meeting in unmoved])
    return {fault: start for fault, start in after.items() if not _was_there(fault, start, before)}


def _was_there(fault: Fault, start: Instant | None, before: FaultTimes) -> bool:
    """A pair that could not be decided before is no excuse for a sure clash."""
    if fault not in before:
        return False
    is_sure = start is not None
    was_sure = before[fault] is not None
    return was_sure or not is_sure


def harmless_to(standing: Iterable[Series], copies: list[Series], safeguard: Safeguard) -> Sieve:
    """A sieve that keeps a meeting's options clear of the `standing` series, but for those that it meets already."""
    others = [series for series in standing if not is_same_meeting(series, copies[0])]
    clashes = safeguard.clashes(copies, others)
    old_rivals = {series for pair, start in clashes.items() if start is not None for series in pair}
    parts = busy_parts(series for series in others if series not in old_rivals)
    return clear_of(copies[0], parts, safeguard.scope, safeguard.sharing, is_busy)


def harmful_moves(calendars: Mapping[str, Calendar], moves: Sequence[Option], scope: Scope) -> set[Option]:
    """The last check of a plan: those of its moves that have a part in a new clash.

    It reads the LOCATIONs anew, as a check of the repaired calendars will.
    """
    move_of = {series: move for move in moves for series in move.copies}
    everything = (row for calendar in calendars.values() for row in calendar.parts())
    meetings = [Meeting(Option(copies_in(parts), scope.since)) for parts in by_meeting(everything)]
    choice = {meeting: move_of.get(meeting.copies[0], meeting.unmoved) for meeting in meetings}
    moved = [meeting for meeting in meetings if choice[meeting].is_move]
    harmful: set[Option] = set()
    for safeguard in safeguards_of(after_moves(calendars, moves), scope):
        for fault in new_clashes(safeguard, choice, moved):
            harmful.update(choice[meeting] for meeting in fault.meetings if choice[meeting].is_move)
    return harmful
