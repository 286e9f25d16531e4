"""Finds the new clashes that some moves would make, with the ordinary solver."""

from collections.abc import Iterable, Mapping, Sequence

from calendars.model import Calendar, Series, by_meeting, copies_in, is_same_meeting
from calendars.repair.model import Fault
from calendars.repair.options import Option, after_moves
from calendars.repair.safeguards import Safeguard, busy_parts, safeguards_of
from calendars.repair.suggestions import Sieve, clear_of
from calendars.time import Instant, Scope

# Each meeting, as its option of no move, with the option that it takes.
Positions = Mapping[Option, Option]


def clashes_of(safeguard: Safeguard, positions: Positions, suspects: Sequence[Option]) -> dict[Fault, Instant | None]:
    """Those that one of the meetings in `suspects` has a part in, each with its first time."""
    meeting_of = {series: meeting for meeting, option in positions.items() for series in option.series}
    own = dict.fromkeys(series for meeting in suspects for series in positions[meeting].series)
    others = (series for series in meeting_of if series not in own)
    return {
        Fault(safeguard, frozenset(meeting_of[series] for series in pair)): start
        for pair, start in safeguard.clashes(own, others).items()
    }


def new_clashes(safeguard: Safeguard, positions: Positions, suspects: Sequence[Option]) -> dict[Fault, Instant | None]:
    """Those of `clashes_of` between meetings that had none before any move."""
    after = clashes_of(safeguard, positions, suspects) if suspects else {}
    if not after:
        return {}
    unmoved = {meeting: meeting for fault in after for meeting in fault.meetings}
    before = clashes_of(safeguard, unmoved, [meeting for meeting in suspects if meeting in unmoved])
    return {fault: start for fault, start in after.items() if not _was_there(fault, start, before)}


def _was_there(fault: Fault, start: Instant | None, before: Mapping[Fault, Instant | None]) -> bool:
    """A pair that could not be decided before is no excuse for a sure clash."""
    return fault in before and (start is None or before[fault] is not None)


def harmless_to(standing: Iterable[Series], copies: list[Series], safeguard: Safeguard) -> Sieve:
    """Proves options of a meeting clear of all the `standing` series with which it does not clash already."""
    others = [series for series in standing if not is_same_meeting(series, copies[0])]
    clashes = safeguard.clashes(copies, others)
    old_rivals = {series for pair, start in clashes.items() if start is not None for series in pair}
    parts = busy_parts(series for series in others if series not in old_rivals)
    return clear_of(copies[0], parts, safeguard.scope, safeguard.sharing, lambda row: not row[1].details.free)


def harmful_moves(calendars: Mapping[str, Calendar], moves: Sequence[Option], scope: Scope) -> set[Option]:
    """The last check of a plan: those of its moves that have a part in a new clash.

    It reads the LOCATIONs anew, as a check of the repaired calendars will.
    """
    move_of: dict[Series, Option] = {series: move for move in moves for series in move.copies}
    everything = (row for calendar in calendars.values() for row in calendar.parts())
    meetings = [Option(copies_in(parts), scope.since) for parts in by_meeting(everything)]
    positions = {meeting: move_of.get(meeting.copies[0], meeting) for meeting in meetings}
    moved = [meeting for meeting in meetings if positions[meeting].is_move]
    harmful: set[Option] = set()
    for safeguard in safeguards_of(after_moves(calendars, moves), scope):
        for fault in new_clashes(safeguard, positions, moved):
            harmful.update(positions[meeting] for meeting in fault.meetings if positions[meeting].is_move)
    return harmful
