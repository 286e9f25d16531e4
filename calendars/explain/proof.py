"""Says why two series never meet, from the proof that the pair solver gives."""

from itertools import islice, product
from math import lcm
from typing import TypeAlias

from calendars.explain.cells import Partition
from calendars.limits import MAX_PAIR_STEPS, Budget
from calendars.model import Recurrence, Series, Single, quoted
from calendars.sequences import OccurrenceSequence, occurrence_starts, sequences_of
from calendars.solver import Apart, Groups, compare_groups, first_overlap_start
from calendars.time import DAY, Scope
from calendars.words import cycle_words, duration_words

_MOST_PAIRS = 2_000

# A sequence of each of the two series.
_Pair: TypeAlias = tuple[OccurrenceSequence, OccurrenceSequence]


def why_apart(a: Series, b: Series, scope: Scope, pictures: list[Partition]) -> str:
    """A clause for two series that are known never to overlap in `scope`. It quotes `pictures` where one shows it."""
    parts = {series: _sequences_by_part(series, scope) for series in (a, b)}
    for series in a, b:
        if next(occurrence_starts(series, scope.since, scope.until), None) is None:
            return f"{quoted(series)} has no occurrence still to come"
        if not parts[series]:
            return f"{quoted(series)} takes no time"
    a_sequences, b_sequences = _rule_sequences(parts[a]), _rule_sequences(parts[b])
    if not a_sequences or not b_sequences:
        single, other = (b, a) if a_sequences else (a, b)
        return f"{quoted(single)} has only single dates left, and {quoted(other)} is not in progress on any of them"
    if _meet_without_exceptions(a, b, scope):
        return "their rules do meet, but only on dates that are moved, cancelled or excluded"
    pairs = list(islice(product(a_sequences, b_sequences), _MOST_PAIRS))
    proof = _deepest_proof(pairs, scope)
    # A proof about dates speaks of one rule of each, and would be false of a whole that has more.
    has_more = len(parts[a]) > 1 or len(parts[b]) > 1
    if has_more and (proof > Apart.DAYS or len(pairs) == _MOST_PAIRS):
        return "each rule and single date of one was decided against each of the other, and none meet"
    words = _proof_words(proof, a, b, pairs, pictures)
    if _clocks_vary(pairs):
        words += "; no clock change alters that"
    if any(isinstance(part, Single) and part.end > scope.since for part in (*a.parts, *b.parts)):
        words = f"by their rules, {words}; and their single dates meet nothing"
    return words


def _sequences_by_part(series: Series, scope: Scope) -> list[list[OccurrenceSequence]]:
    """The sequences of each part that has any left."""
    by_part = [sequences_of(part, scope.since, scope.gap) for part in series.parts]
    return [sequences for sequences in by_part if sequences]


def _deepest_proof(pairs: list[_Pair], scope: Scope) -> Apart:
    """The last of the solver's tests that any pair needed to be proved apart."""
    outcomes = {
        first_overlap_start(starter, holder, scope.since, scope.until, Budget(MAX_PAIR_STEPS))
        for x, y in pairs
        for starter, holder in ((x, y), (y, x))
    }
    return max(outcome for outcome in outcomes if isinstance(outcome, Apart))


def _clocks_vary(pairs: list[_Pair]) -> bool:
    """Whether the two series are in different zones, which are not always equally far apart."""
    distances = {x.offset - y.offset for x, y in pairs}
    x, y = pairs[0]
    return len(distances) > 1 and x.part.zone is not y.part.zone


def _proof_words(proof: Apart, a: Series, b: Series, pairs: list[_Pair], pictures: list[Partition]) -> str:
    if proof == Apart.DATES:
        return "one of them is over before the other begins"
    if proof == Apart.CYCLE and all(x.endless and y.endless for x, y in pairs):
        cycle = lcm(*(sequence.period for pair in pairs for sequence in pair))
        return f"together they repeat every {cycle_words(cycle * DAY)}, and no day of that cycle has both at once"
    if proof == Apart.CYCLE:
        return "one of them ends before their rules first bring them together"
    clear = [picture for picture in pictures if not picture.shared and picture.origin is None]
    if clear:
        picture = clear[0]
        return (
            f"in every cell of {duration_words(picture.cell)}, {quoted(a)} keeps to {picture.shape_words(picture.a)} "
            f"and {quoted(b)} to {picture.shape_words(picture.b)}"
        )
    if proof == Apart.TIMES:
        return "their times of day never overlap"
    return "their times of day can overlap, but never on days that both have"


def _rule_sequences(parts: list[list[OccurrenceSequence]]) -> list[OccurrenceSequence]:
    sequences = [sequence for part in parts for sequence in part if isinstance(sequence.part, Recurrence)]
    of_several_days = [sequence for sequence in sequences if sequence.first < sequence.last]
    return of_several_days if of_several_days else sequences


def _meet_without_exceptions(a: Series, b: Series, scope: Scope) -> bool:
    sides = [
        [(series, part._replace(skipped=(), exrules=())) for part in series.parts if isinstance(part, Recurrence)]
        for series in (a, b)
    ]
    return bool(compare_groups(Groups(sides, scope, None, between=True)).overlaps)
