"""The time in which any of some sequences is in progress: their cover.

Each sequence gives a few layers (see `layers`), and the cover is the union of those. It is worked out for one family at
a time, on an abridged calendar, and then spread over the whole window.

Time that is known to be covered, or that nobody asks about, need not be looked at again. To tell whether a backup at
02:00-03:00 is always inside one of 1,000 shifts, the rest of each day is counted as covered from the outset. Days that
differ only in that rest are then one class. The most frequent shifts are tried first, and if they leave no hole, the
others are never worked out.
"""

from collections.abc import Sequence
from itertools import chain

from calendars.model import Recurrence
from calendars.recurrence import Freq
from calendars.sequences import OccurrenceSequence
from calendars.time import DAY
from calendars.time.shapes import Shape, complement, shared_by
from calendars.timesets.abridged import Abridgement, abridge
from calendars.timesets.columns import classes_of, compact
from calendars.timesets.families import families
from calendars.timesets.layers import layers_of
from calendars.timesets.timeset import TimeSet, Window

# After so many sequences, and again after so many, it is checked whether any time is left to cover.
_FIRST_CHECK = 32
_SECOND_CHECK = 288


def time_covered(sequences: Sequence[OccurrenceSequence], window: Window) -> TimeSet:
    """The time within `window` in which any occurrence of the sequences is in progress."""
    return ~time_uncovered(window.everything(), sequences)


def time_uncovered(times: TimeSet, sequences: Sequence[OccurrenceSequence]) -> TimeSet:
    """What is left of `times` where none of the sequences is in progress."""
    window = times.window
    present = [sequence for sequence in sequences if _may_touch(sequence, window)]
    for family in families(present, lambda sequence: [sequence], window):
        if times.is_nothing:
            break
        times_of_day_asked = _in_any(times.shapes)
        times -= _cover(family, window, complement(times_of_day_asked))
    return times


def _in_any(shapes: Sequence[Shape]) -> Shape:
    return shared_by(1, shapes)


def _in_all(shapes: Sequence[Shape]) -> Shape:
    return shared_by(len(shapes), shapes)


def _may_touch(sequence: OccurrenceSequence, window: Window) -> bool:
    return sequence.first * DAY < window.end and sequence.last * DAY + sequence.reach > window.start


def _cover(sequences: list[OccurrenceSequence], window: Window, unasked: Shape) -> TimeSet:
    """The cover of one family, and on every day the times `unasked` as well."""
    abridgement = abridge(sequences, window)
    short_window = Window(window.first, abridgement.count, window.budget)
    short_cover = _cover_in_batches(sequences, abridgement, short_window, unasked)

    # Shapes that only lead-ins have are dropped, by numbering those of the standing days anew.
    standing_numbers = short_cover.shape_numbers[abridgement.standing]
    classes = classes_of([standing_numbers], len(standing_numbers))
    shapes = [short_cover.shapes[number] for number in standing_numbers[classes.examples]]
    shape_numbers = abridgement.spread(compact(classes.numbers, len(shapes)), window.count)
    return TimeSet(window, shape_numbers, shapes)


def _cover_in_batches(
    sequences: list[OccurrenceSequence], abridgement: Abridgement, short_window: Window, unasked: Shape
) -> TimeSet:
    """The same on the short calendar. The most frequent sequences come first, as they often leave no hole."""
    ordered = sorted(sequences, key=_rarity)
    batches = ordered[:_FIRST_CHECK], ordered[_FIRST_CHECK:_SECOND_CHECK], ordered[_SECOND_CHECK:]
    cover = short_window.every_day(unasked)
    for batch in batches:
        if not batch or cover.is_everything:
            break
        covered_every_day = _in_all(cover.shapes)
        layers = layers_of(map(abridgement.shorten, batch), short_window, covered_every_day)
        cover = short_window.union(chain([cover], layers))
    return cover


def _rarity(sequence: OccurrenceSequence) -> tuple[int, int]:
    """A key that sorts by FREQ, from SECONDLY to YEARLY, and then the longest first. Single occurrences come last."""
    part = sequence.part
    if isinstance(part, Recurrence):
        return part.rule.freq, -part.length.nominal
    return len(Freq), 0
