"""Every kind of rule, and gates, against a grid of minutes that is filled in one occurrence at a time."""

from datetime import timedelta

import numpy as np

from calendars import AtMost, Covered, Gate, Inside, Never, Selector, Together, check_gate, check_rule
from tests.support.ics import calendar
from tests.support.oracle import Plan
from tests.support.plans import edge_day, random_plan
from tests.support.seeds import seeded

MINUTE = timedelta(minutes=1)
MINUTES_A_DAY = 1440


class World:
    """Three calendars, and for each the minutes in which it is in progress."""

    def __init__(self, since, days, plans):
        self.since, self.size = since, days * MINUTES_A_DAY
        self.plans = plans
        self.calendars = {name: calendar(*(plan.lines() for plan in group), name=name) for name, group in plans.items()}

    def grid(self, selector, gap=timedelta(0)):
        """A gap lengthens each occurrence, or each stretch outside, also one that ended just before."""
        before, more = gap // MINUTE, timedelta(0) if selector.outside else gap
        grid, origin = np.zeros(before + self.size, bool), self.since - gap
        for plan in self.plans[selector.calendars[0]]:
            for start, end in plan.occurrences(self.since + self.size * MINUTE):
                grid[max((start - origin) // MINUTE, 0) : max((end + more - origin) // MINUTE, 0)] = True
        if selector.outside:
            return np.logical_or.reduce([~grid[late : late + self.size] for late in range(before + 1)])
        return grid[before:]

    def load(self, names):
        """How many occurrences are in progress in each minute."""
        load = np.zeros(self.size, int)
        for plan in (plan for name in names for plan in self.plans[name]):
            for start, end in plan.occurrences(self.since + self.size * MINUTE):
                load[max((start - self.since) // MINUTE, 0) : max((end - self.since) // MINUTE, 0)] += 1
        return load

    def span(self, run):
        return run and (self.since + run[0] * MINUTE, self.since + run[1] * MINUTE)

    def check(self, rule):
        result = check_rule(rule, self.calendars, since=self.since)
        assert result.reason.endswith(".")
        return result.status, result.first and tuple(result.first)


def runs(grid, least=1):
    edges = np.flatnonzero(np.diff(np.concatenate([[0], grid.astype(int), [0]]))).tolist()
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if end - start >= least]


def random_world(rng, days=40):
    near = edge_day(rng)

    def plan(uid):
        while True:
            drawn = random_plan(rng, uid, near, ["MINUTELY", "HOURLY", "DAILY", "DAILY", "WEEKLY", "MONTHLY"])
            drawn.seconds *= rng.choice([1, 8])
            in_minutes = not any("BYSECOND" in rule for rule in drawn.rules)
            if in_minutes and drawn.occurrences(near + timedelta(5)):
                return drawn

    plans = {name: [plan(f"{name}{index}") for index in range(rng.randint(1, 3))] for name in "abc"}
    return World(near + rng.choice([0, 100]) * MINUTE, days, plans)


def steady_world(rng):
    """Short periods in UTC, so that a grid of 300 days holds the whole joint cycle twice over."""
    since = edge_day(rng)

    def plan(uid):
        rule = rng.choice(
            [
                {"FREQ": "DAILY", "INTERVAL": rng.choice([1, 2, 3, 4, 6, 7])},
                {"FREQ": "HOURLY", "INTERVAL": rng.choice([8, 14, 36])},
            ]
        )
        start = since.replace(tzinfo=None) + timedelta(hours=rng.randint(-48, 48))
        return Plan(uid, start, "UTC", 0, 3600 * rng.choice([1, 4, 7, 12, 30]), [rule])

    return World(since, 300, {name: [plan(f"{name}{index}") for index in range(rng.randint(1, 3))] for name in "abc"})


def selectors(rng):
    return tuple(Selector((name,), outside=rng.random() < 0.3) for name in "abc")


def forbidding_rules(rng, world, horizon):
    a, b, c = selectors(rng)
    limit, gap = rng.randint(0, 2), rng.choice([0, 20]) * MINUTE
    grids = [world.grid(each) for each in (a, b, c)]
    yield Inside(a, b, horizon), grids[0] & ~grids[1]
    yield Covered(c, horizon), ~grids[2]
    yield AtMost(limit, (a, b, c), horizon), sum(grid.astype(int) for grid in grids) > limit
    most = rng.randint(0, 5)
    yield AtMost(most, (Selector(("a", "b", "c")),), horizon), world.load("abc") > most
    yield Never((a, b, c), gap, None, horizon), sum(world.grid(each, gap).astype(int) for each in (a, b, c)) > 1


@seeded(50)
def test_rules_that_forbid_agree_with_the_grid_up_to_a_horizon(rng):
    world = random_world(rng)
    for rule, grid in forbidding_rules(rng, world, world.size * MINUTE):
        expected = world.span(next(iter(runs(grid)), None))
        status, first = world.check(rule)
        assert status == ("violated" if expected else "ok")
        # A conflict ends with its two occurrences; a span of the grid runs on through others.
        assert (first and first[0]) == (expected and expected[0])
        assert isinstance(rule, Never) or first == expected


@seeded(30)
def test_rules_that_forbid_agree_with_the_grid_forever(rng):
    world = steady_world(rng)
    for rule, grid in forbidding_rules(rng, world, None):
        expected = world.span(next(iter(runs(grid)), None))
        status, first = world.check(rule)
        assert (status, first and first[0]) == ("violated" if expected else "ok", expected and expected[0])


@seeded(30)
def test_a_larger_gap_never_clears_a_rule_nor_puts_its_violation_off(rng):
    world, chosen = rng.choice([random_world, steady_world])(rng), selectors(rng)[: rng.randint(2, 3)]
    firsts = [
        world.check(Never(chosen, minutes * MINUTE, None, 40 * MINUTES_A_DAY * MINUTE))[1]
        for minutes in (0, 5, 90, 2000)
    ]
    starts = [first[0] if first else world.since + timedelta(100) for first in firsts]
    assert starts == sorted(starts, reverse=True)


@seeded(40)
def test_every_offender_has_its_own_first_time_outside(rng):
    forever = rng.random() < 0.5
    world, window = steady_world(rng) if forever else random_world(rng), Selector(("c",), outside=rng.random() < 0.5)
    expected = {}
    for plan in world.plans["a"] + world.plans["b"]:
        own = World(world.since, world.size // MINUTES_A_DAY, {"own": [plan]}).grid(Selector(("own",)))
        if outside := runs(own & ~world.grid(window)):
            expected[plan.uid] = world.span(outside[0])
    end = world.since + world.size * MINUTE
    rule = Inside(Selector(("a", "b")), window, None if forever else world.size * MINUTE)
    offenders = check_rule(rule, world.calendars, since=world.since).offenders
    assert {each.series.uid: (each.first.start, min(each.first.end, end)) for each in offenders} == expected


def expected_together(world, chosen, lasting, every, total, end):
    """The status and the start of `first`."""
    shared = np.logical_and.reduce([world.grid(each) for each in chosen])
    stretches = runs(shared if every else shared[:end], max(lasting, 1))
    kept = np.zeros(world.size, bool)
    for start, stop in stretches:
        kept[start:stop] = True
    if total:
        running = np.concatenate([[0], np.cumsum(kept)])
        short = np.flatnonzero(running[every : end + 1] - running[: end + 1 - every] < total)
        if len(short):
            # It falls short one second after the last whole minute at which it is enough.
            return "violated", world.since + (int(short[0]) - 1) * MINUTE + timedelta(seconds=1) if short[
                0
            ] else world.since
    if every and (waits := runs(~kept[:end], every + 1)):
        return "violated", world.span(waits[0])[0]
    return ("ok", world.span(stretches[0])[0]) if stretches and stretches[0][0] < end else ("violated", None)


@seeded(120)
def test_together_agrees_with_the_grid(rng):
    forever = rng.random() < 0.4
    world = steady_world(rng) if forever else random_world(rng)
    chosen = selectors(rng)[: rng.randint(1, 3)]
    lasting, every = rng.choice([0, 30, 240, 1500, 4000]), rng.choice([0, 600, 2000, 4320, 10_080])
    total = rng.choice([0, 60, every // 4]) if every else 0
    end = world.size - 5 * MINUTES_A_DAY
    rule = Together(
        chosen, lasting * MINUTE, every * MINUTE or None, total * MINUTE or None, None if forever else end * MINUTE
    )
    status, first = world.check(rule)
    assert (status, first and first[0]) == expected_together(world, chosen, lasting, every, total, end)


@seeded(50)
def test_gates_agree_with_the_grid(rng):
    world = rng.choice([random_world, steady_world])(rng)
    a, b, c = selectors(rng)
    gate = Gate(rng.choice([(), (a,), (a, c)]), rng.choice([(), (b,)]))
    minutes = rng.choice([0, 45, 300, 2000])
    grid = np.logical_or.reduce([world.grid(each) for each in gate.open] or [np.ones(world.size, bool)])
    for each in gate.closed:
        grid &= ~world.grid(each)
    state = check_gate(gate, world.calendars, at=world.since, duration=minutes * MINUTE)
    openings = runs(grid, max(minutes, 1))
    assert state.open == bool(openings and openings[0][0] == 0)
    if not openings:
        assert state.next_open is None or state.next_open > world.since + (world.size - minutes - 1) * MINUTE
        return
    start, end = world.span(openings[0])
    assert state.next_open == start
    assert state.closes == end or (openings[0][1] == world.size and (state.closes is None or state.closes > end))
