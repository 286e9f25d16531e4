"""Says why two series never meet, from the proof that the pair solver gives."""

from itertools import islice, product
from math import lcm

from calendars.explain.cells import Partition
from calendars.limits import MAX_PAIR_STEPS, Budget
from calendars.model import Recurrence, Series, Single, quoted
from calendars.sequences import OccurrenceSequence, occurrence_starts, sequences_of
from calendars.solver import Apart, Groups, compare_groups, first_overlap_start
from calendars.time import DAY, Scope
from calendars.words import cycle_words, duration_words

_MOST_PAIRS = 2_000


def why_apart(a: Series, b: Series, scope: Scope, pictures: list[Partition]) -> str:
    """A clause for two series that are known never to overlap in `scope`. It quotes `pictures` where one shows it."""
    # For each series, the sequences of each part that has any left.
    parts = {
        series: [sequences for part in series.parts if (sequences := sequences_of(part, scope.since, scope.gap))]
        for series in (a, b)
    }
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
    proofs = {
        first_overlap_start(starter, holder, scope.since, scope.until, Budget(MAX_PAIR_STEPS))
        for x, y in pairs
        for starter, holder in ((x, y), (y, x))
    }
    proof = max(proof for proof in proofs if isinstance(proof, Apart))
    # A proof about dates speaks of one rule of each, and would be false of a whole that has more.
    has_more = len(parts[a]) > 1 or len(parts[b]) > 1
    if has_more and (proof > Apart.DAYS or len(pairs) == _MOST_PAIRS):
        return "each rule and single date of one was decided against each of the other, and none meet"
    varied = len({x.offset - y.offset for x, y in pairs}) > 1 and pairs[0][0].part.zone is not pairs[0][1].part.zone
    singles = any(isinstance(part, Single) and part.end > scope.since for part in (*a.parts, *b.parts))
    return (
        ("by their rules, " if singles else "")
        + _proof_words(proof, a, b, pairs, pictures)
        + ("; no clock change alters that" if varied else "")
        + ("; and their single dates meet nothing" if singles else "")
    )


def _proof_words(
    proof: Apart,
    a: Series,
    b: Series,
    pairs: list[tuple[OccurrenceSequence, OccurrenceSequence]],
    pictures: list[Partition],
) -> str:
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
    return [sequence for sequence in sequences if sequence.first < sequence.last] or sequences


def _meet_without_exceptions(a: Series, b: Series, scope: Scope) -> bool:
    sides = [
        [(series, part._replace(skipped=(), exrules=())) for part in series.parts if isinstance(part, Recurrence)]
        for series in (a, b)
    ]
    return bool(compare_groups(Groups(sides, scope, None, between=True)).overlaps)
