from itertools import product
from math import lcm

import pytest

from calendars import EventualitySequence, InvalidValueError, LimitError, solve
from calendars.sequences.partition import BareSequence, first_start_inside, starts_inside
from tests.support.seeds import seeded


def brute_force(x, y, p, q):
    """Label every unit of the cycle with the occurrence that holds it."""

    def labels(sequence):
        one = [(index, name) for index, (name, duration) in enumerate(sequence.phases) for _ in range(duration)]
        return [(lap, *label) for lap in range(lcm(x.period, y.period) // sequence.period) for label in one]

    overlaps = {}
    for time, (a, b) in enumerate(zip(labels(x), labels(y), strict=True)):
        if (a[2], b[2]) == (p, q):
            overlaps.setdefault((a, b), []).append(time)
    first = next(iter(overlaps.values()), None)
    return first and (first[0], first[-1] + 1), len(overlaps)


def assert_all_agree(x, y, p, q):
    by_gcd = solve(x, y, p, q)
    assert by_gcd == solve(x, y, p, q, method="projection")
    assert (by_gcd.first, by_gcd.per_cycle) == brute_force(x, y, p, q)


def test_partition_projection_and_brute_force_agree_on_all_small_cases():
    sequences = [EventualitySequence(zip("abc", lengths, strict=True)) for lengths in product([1, 2, 4], repeat=3)]
    for x, y, p, q in product(sequences, sequences, "abc", "abc"):
        assert_all_agree(x, y, p, q)


@seeded(100)
def test_partition_projection_and_brute_force_agree_on_random_cases(rng):
    x, y = (
        EventualitySequence((rng.choice("abcd"), rng.randint(1, 12)) for _ in range(rng.randint(1, 6))) for _ in "xy"
    )
    assert_all_agree(x, y, rng.choice(x.phases).name, rng.choice(y.phases).name)


@seeded(20)
def test_the_descent_finds_the_first_start_that_stepping_finds(rng):
    for _ in range(200):
        holder = BareSequence(origin=rng.randint(-50, 50), length=rng.randint(1, 5), step=rng.randint(1, 300))
        start, step = rng.randint(-500, 500), rng.randint(1, 400)
        starts = range(start, start + step * holder.step, step)
        expected = next((each for each in starts if (each - holder.origin) % holder.step < holder.length), None)
        starter = BareSequence(start, step, 1)
        assert (first_start_inside(starter, holder, start) if starts_inside(starter, holder) else None) == expected


def test_the_factory_first_rests_on_a_wednesday_on_day_23():
    factory = EventualitySequence.parse("working:5,resting:3")
    week = EventualitySequence.parse("mon:1, tue:1, wed:1, rest of week:4")
    solution = solve(factory, week, "resting", "wed")
    assert (solution.gcd, solution.cycle, solution.first, solution.per_cycle) == (1, 56, (23, 24), 3)


def test_a_huge_cycle_is_solved_without_walking_it_and_projection_refuses_it():
    x, y = EventualitySequence([("a", 1), ("b", 10**18 + 8)]), EventualitySequence([("c", 10**18 + 2), ("d", 1)])
    start, end = solve(x, y, "a", "d").first
    assert (start % x.period, start % y.period, end - start) == (0, 10**18 + 2, 1)
    with pytest.raises(LimitError, match="use the gcd method"):
        solve(x, y, "a", "d", method="projection")


@pytest.mark.parametrize("text", ["", "a", "a:0", "a:-1", "a:1.5", ":3", "a:1,,b:2"])
def test_a_bad_sequence_is_refused(text):
    with pytest.raises(InvalidValueError, match="phase"):
        EventualitySequence.parse(text)
