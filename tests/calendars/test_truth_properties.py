"""What must hold whatever the files say, on bookings with rooms, people and terse edits."""

from dataclasses import replace
from datetime import timedelta

from calendars import AtMost, Selector, check_rule, find_conflicts, read_calendar
from tests.support.bookings import PER, overlaps, random_booking, taken
from tests.support.ics import SINCE, ics, zipped
from tests.support.seeds import seeded


def draw(rng):
    """Three files, from exporters that number their UIDs."""
    return [[random_booking(rng, str(n), f"{name}{n}") for n in range(rng.randint(1, 3))] for name in "xyz"]


def written(files, rng=None):
    shuffled = (lambda items: rng.sample(items, len(items))) if rng else list
    return [ics(*shuffled([lines for booking in file for lines in booking.events()])) for file in shuffled(files)]


def read(contents, as_zip):
    if as_zip:
        return [read_calendar(zipped({f"{index}.ics": data for index, data in enumerate(contents)}))]
    return [read_calendar(data, str(index)) for index, data in enumerate(contents)]


def found(files, per, rng=None, *, as_zip=False, gap=0):
    report = find_conflicts(read(written(files, rng), as_zip), since=SINCE, per=per, gap=timedelta(minutes=gap))
    return {tuple(sorted((each.a.summary, each.b.summary))): each for each in report.conflicts}


def firsts(conflicts):
    return {pair: conflict.first.start for pair, conflict in conflicts.items()}


@seeded(80)
def test_clashes_and_their_counts_agree_with_listing_every_occurrence(rng):
    files, per = draw(rng), rng.choice(PER)
    expected = overlaps([booking for file in files for booking in file], per)
    conflicts = found(files, per, as_zip=rng.random() < 0.5)
    assert firsts(conflicts) == {pair: times[0] for pair, times in expected.items()}
    for pair, times in expected.items():
        count = {1: "only once", 2: "twice"}.get(len(times), f"{len(times)} times")
        last = f" in all, up to {times[-1]:%a} {times[-1].day} {times[-1]:%b %Y}" if times[1:] else ""
        assert conflicts[pair].repeats == count + last


@seeded(40)
def test_the_order_of_events_and_files_never_matters(rng):
    files, per, as_zip = draw(rng), rng.choice(PER), rng.random() < 0.5
    files[1].append(replace(files[0][0], uid="copied"))
    files[0][0].uid = "copied"
    outcomes = [
        {pair: (each.first, each.repeats) for pair, each in found(files, per, order, as_zip=as_zip).items()}
        for order in (None, rng, rng)
    ]
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert ("x0", "x0") not in outcomes[0]


@seeded(40)
def test_adding_an_event_or_a_gap_never_clears_a_conflict(rng):
    files, per = draw(rng), rng.choice(PER)
    before = firsts(found(files, per))
    more = [*files, [random_booking(rng, rng.choice("01"), "added")]]
    assert before.items() <= firsts(found(more, per, as_zip=rng.random() < 0.5)).items()
    wider = firsts(found(files, per, gap=rng.choice([1, 30, 600])))
    assert all(wider[pair] <= start for pair, start in before.items())


@seeded(40)
def test_renaming_uids_one_to_one_never_hides_a_clash_between_different_events(rng):
    files, per = draw(rng), rng.choice(PER)
    styles = [
        "{}",
        "{}@default",
        "event-000{}@calendar.example.org",
        "20270104T090000Z-{}@host",
        "00000000-0000-0000-0000-00000000000{}",
    ]
    renamed = [
        [
            replace(booking, uid=style.format(number))
            for booking, number in zip(file, rng.sample(range(3), 3), strict=False)
        ]
        for file, style in zip(files, [rng.choice(styles)] * 2 + [rng.choice(styles)], strict=True)
    ]
    assert firsts(found(renamed, per, as_zip=rng.random() < 0.5)) == firsts(found(files, per))


@seeded(60)
def test_at_most_per_agrees_with_counting_at_every_start(rng):
    files, per, limit = draw(rng), rng.choice(PER), rng.randint(1, 3)
    listed = [
        (start, end, taken(own, per)) for file in files for each in file for start, end, own in each.occurrences()
    ]

    def load(time, value):
        whole = [values[value] for start, end, values in listed if start <= time < end and value in values]
        return sum(whole) + (False in whole)

    expected = min(
        (start for start, _, values in listed if any(load(start, value) > limit for value in values)), default=None
    )
    calendars = {each.name: each for each in read(written(files), False)}
    result = check_rule(AtMost(limit, (Selector(tuple(calendars)),), per=per), calendars, since=SINCE)
    assert (result.first and result.first.start) == expected
