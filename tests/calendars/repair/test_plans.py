"""Plans against exhaustive search, and written files against icalendar and dateutil."""

from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import combinations, islice, product, takewhile
from zoneinfo import ZoneInfo

import icalendar
import pytest
from cronsim import CronSim
from dateutil.rrule import rrulestr

from calendars import AtMost, Covered, Inside, InvalidValueError, Never, Selector, check_rule, plan
from calendars.repair.changes import change_of
from calendars.repair.rewriting import rewritten
from calendars.time.clock import instant_of
from tests.support.ics import SINCE, at, event, ics
from tests.support.jobs import MINUTE, cron_job, read, runs
from tests.support.seeds import seeded

ALL = (Selector(("a",)),)
HALF_HOURS = {"step": 30 * MINUTE, "within": 60 * MINUTE, "hours": "any"}
BERLIN = ZoneInfo("Europe/Berlin")


def planned(data, rule=None, **options):
    return plan({"r": rule or Never(ALL)}, {"a": read(data, "a", tz=options.get("tz"))}, since=SINCE, **options)


def written(data, found):
    changes = [change for move in found.moves for change in move.changes]
    return rewritten([("", data)], changes, instant_of(SINCE))[0][1]


def score(found):
    return len(found.remaining), len(found.moves), sum(abs(move.shift) // MINUTE for move in found.moves)


def assert_written_as_planned(data, found, rule, **options):
    after = written(data, found)
    result = check_rule(rule, {"a": read(after, "a", tz=options.get("tz"))}, since=SINCE)
    assert (len(result.conflicts) or result.status != "ok") == len(found.remaining)
    if found.status == "clear":
        assert planned(after, rule, **options).moves == []


@seeded(20)
def test_a_plan_for_bookings_equals_exhaustive_search(rng):
    rules = "FREQ=WEEKLY", "FREQ=WEEKLY;INTERVAL=2", "FREQ=MONTHLY;BYDAY=1MO", "FREQ=DAILY;INTERVAL=3"
    rows = [
        (
            datetime(2026, 12, 7, 9) + 30 * rng.randrange(4) * MINUTE,
            rng.choice([30, 60, 90]),
            rng.choice(rules),
            rng.choice("AAB"),
        )
        for _ in range(4)
    ]
    kept, with_rooms = rng.choice([[], ["0"], ["0", "1"]]), rng.random() < 0.4
    data = ics(*(
        event(str(n), f"{start:%Y%m%dT%H%M%S}", f"PT{minutes}M", rule, f"LOCATION:{room}", zone="Europe/Berlin")
        for n, (start, minutes, rule, room) in enumerate(rows)
    ))  # fmt: skip
    days = [
        {each.date() for each in rrulestr(rule, dtstart=start).between(datetime(2027, 1, 1), datetime(2033, 1, 1))}
        for start, _, rule, _ in rows
    ]

    def clash(a, b, choice):
        x, y = (rows[n][0] + choice[n][0] * MINUTE for n in (a, b))
        meet = x < y + rows[b][1] * MINUTE and y < x + rows[a][1] * MINUTE
        return meet and choice[a][1] == choice[b][1] and not days[a].isdisjoint(days[b])

    def options(n):
        others = {row[3] for row in rows if with_rooms} - {rows[n][3]}
        moves = [(shift, rows[n][3]) for shift in (30, -30, 60, -60)] + [(0, room) for room in others]
        return [(0, rows[n][3])] + moves * (str(n) not in kept)

    best = min(
        (
            sum(clash(a, b, choice) for a, b in combinations(range(4), 2)),
            sum(each != (0, row[3]) for each, row in zip(choice, rows, strict=True)),
            sum(abs(shift) for shift, _ in choice),
        )
        for choice in product(*map(options, range(4)))
    )
    rule = Never(ALL, per="location")
    found = planned(data, rule, keep=kept, rooms=with_rooms, **HALF_HOURS)
    assert (score(found), found.optimal, found.status) == (best, True, "partial" if best[0] else "clear")
    assert_written_as_planned(data, found, rule, **HALF_HOURS)


@seeded(12)
def test_a_plan_for_jobs_through_clock_changes_equals_exhaustive_search(rng):
    rows = [(90 + 30 * rng.randrange(4), rng.choice([20, 40]), rng.choice(["*", "*", "0"])) for _ in range(4)]
    limit, since = rng.choice([1, 1, 2]), SINCE.astimezone(BERLIN)

    @cache
    def busy(n, shift):
        time, minutes, weekday = rows[n]
        starts = takewhile(
            lambda each: each.year < 2028, CronSim(f"{(time + shift) % 60} {(time + shift) // 60} * * {weekday}", since)
        )
        return {int(each.timestamp()) // 600 + tick for each in starts for tick in range(minutes // 10)}

    def faults(shifts):
        groups = combinations([busy(n, shift) for n, shift in enumerate(shifts)], limit + 1)
        count = sum(bool(set.intersection(*group)) for group in groups)
        return count if limit == 1 else min(count, 1)

    best = min(
        (faults(each), sum(map(bool, each)), sum(map(abs, each))) for each in product((0, 30, -30, 60, -60), repeat=4)
    )
    data = "".join(
        f"{time % 60} {time // 60} * * {day} j{n} # duration: {minutes}m\n"
        for n, (time, minutes, day) in enumerate(rows)
    ).encode()
    rule = Never(ALL) if limit == 1 else AtMost(limit, ALL)
    found = planned(data, rule, tz="Europe/Berlin", **HALF_HOURS)
    assert (score(found), found.optimal) == (best, True)
    assert_written_as_planned(data, found, rule, tz="Europe/Berlin", **HALF_HOURS)


def occurrences(data):
    """(wall start, seconds, title) up to 2029, by icalendar and dateutil alone."""
    events, found = icalendar.Calendar.from_ical(data).walk("VEVENT"), []

    def dates(each, name):
        lists = each.get(name, [])
        return [value.dt for own in (lists if isinstance(lists, list) else [lists]) for value in own.dts]

    for each in (each for each in events if each.get("STATUS") != "CANCELLED"):
        start, end = each["DTSTART"].dt, each["DTEND"].dt
        starts = {start, *dates(each, "RDATE")}
        if "RRULE" in each:
            rule = rrulestr(each["RRULE"].to_ical().decode(), dtstart=start)
            starts |= set(takewhile(lambda moment: moment.year < 2029, islice(rule, 3000)))
        if "RECURRENCE-ID" not in each:
            edited = [
                other["RECURRENCE-ID"].dt
                for other in events
                if other["UID"] == each["UID"] and "RECURRENCE-ID" in other
            ]
            starts -= {*edited, *dates(each, "EXDATE")}
        found += [
            (own.astimezone(BERLIN).replace(tzinfo=None), end.timestamp() - start.timestamp(), str(each["SUMMARY"]))
            for own in starts
        ]
    return sorted(found)


@seeded(40)
def test_a_written_series_keeps_its_past_and_takes_its_exceptions_along(rng):
    rule = rng.choice(
        [
            "FREQ=WEEKLY",
            "FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,SU",
            "FREQ=DAILY;INTERVAL=5;BYHOUR=10,15",
            "FREQ=MONTHLY;BYDAY=1MO",
        ]
    )
    rule += rng.choice(["", ";COUNT=14", ";UNTIL=20270802T080000Z"])
    start = rng.choice([datetime(2026, 11, 2, 10), datetime(2027, 2, 1, 10)])
    shift = rng.choice([45, -120] + [900, -720] * ("WEEKLY" in rule))
    starts = rng.sample(
        list(islice(rrulestr(rule.partition(";UNTIL")[0], dtstart=start), 1, 7))
        + list(islice(rrulestr(rule.partition(";UNTIL")[0], dtstart=start), 7, 12)) * ("MONTHLY" not in rule),
        4,
    )

    def stamp(name, wall):
        return f"{name};TZID=Europe/Berlin:{wall:%Y%m%dT%H%M%S}"

    def vevent(title, wall, *lines):
        times = stamp("DTSTART", wall), stamp("DTEND", wall + 60 * MINUTE)
        return ["BEGIN:VEVENT", "UID:x", f"SUMMARY:{title}", *times, *lines, "END:VEVENT"]

    alarm = "BEGIN:VALARM", "TRIGGER:-PT5M", "ACTION:DISPLAY", "END:VALARM"
    extra = stamp("RDATE", start + timedelta(rng.choice([3, 200]), 7200))
    lines = [
        *vevent("Master", start, f"RRULE:{rule}", stamp("EXDATE", starts[0]), extra, "DESCRIPTION:Caf\r\n é", *alarm),
        *vevent("Moved", starts[1] + timedelta(rng.choice([-40, 1, 40]), 1800), stamp("RECURRENCE-ID", starts[1])),
        *vevent("Gone", starts[2], stamp("RECURRENCE-ID", starts[2]), "STATUS:CANCELLED"),
    ]
    other = (
        "BEGIN:VEVENT\r\nuid:y\r\nSUMMARY:Other\r\nDTSTART:20260101T000000Z\r\nDTEND:20260101T010000Z\r\nEND:VEVENT\r\n"
    )
    data = ("\r\n".join(["BEGIN:VCALENDAR", *lines, other]) + "END:VCALENDAR\r\n").encode()
    change = change_of(read(data).series[0], shift * 60, None, instant_of(SINCE))
    [(_, after)] = rewritten([("", data)], [change], instant_of(SINCE))
    border, end = datetime(2027, 1, 1, 1), datetime(2028, 12, 1)
    expected = [(wall + shift * MINUTE * (wall >= border), *rest) for wall, *rest in occurrences(data)]
    assert [each for each in occurrences(after) if each[0] < end] == sorted(each for each in expected if each[0] < end)
    assert (other.encode() in after, read(after).warnings) == (True, ())
    assert after.count("DESCRIPTION:Caf\r\n é".encode()) == after.count(b"BEGIN:VALARM") >= 1


@pytest.mark.parametrize(
    ("before", "shift", "after"),
    [
        ("*/15\t* * * *  a # x\n", 2, "2-59/15\t* * * *  a # x\n"),
        ("@weekly a\n", -30, "30 23 * * 6 a\n"),
        ("30 23 1,15 * * a\n", 60, "30 0 2,16 * * a\n"),
        ("30 23 31 * * a\n", 60, None),
        ("0,50 9 * * * a\n", 15, None),
        ("0 22,23 * * 1 a\n", 60, None),
        ("[Timer]\nOnCalendar=*:0/20\n", 5, "[Timer]\nOnCalendar=*:05,25,45\n"),
        ("[Timer]\nOnCalendar=weekly UTC\n", -60, "[Timer]\nOnCalendar=Sun 23:00:00 UTC\n"),
        (cron_job("a", "TZ=UTC 0 */6 * * *"), 75, cron_job("a", "TZ=UTC 15 1-23/6 * * *")),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_job_is_rewritten_in_its_own_words(before, shift, after, encoding):
    def saved(text):
        return f"# é\n{text}".replace("\n", "\r\n").encode(encoding)

    [series] = read(saved(before)).series
    if after is None:
        with pytest.raises(InvalidValueError):
            change_of(series, shift * 60, None, 0)
    else:
        assert rewritten([("", saved(before))], [change_of(series, shift * 60, None, 0)], 0) == [("", saved(after))]
        moved = [
            datetime.fromisoformat(start).replace(tzinfo=UTC) - shift * MINUTE
            for start, _ in runs(read(after), "2027-01-02", "2027-02-01")
        ]
        assert {f"{each:%Y-%m-%dT%H:%M}" for each in moved} <= set(dict(runs(read(before), "2027-01-01", "2027-02-02")))


def weekly(uid, time, length="PT1H", *lines):
    return event(uid, f"20270104T{time}00Z", length, "FREQ=WEEKLY", *lines)


def test_what_is_left_says_why():
    tight = b"*/30 * * * * a # duration: 25m\n*/30 * * * * b # duration: 10m\n"
    assert planned(tight).remaining[0].reason == "these two never fit: 25 and 10 minutes in a cell of 30"
    long = ics(weekly("a", "0600", "PT17H"), weekly("b", "1400"))
    assert "more than 4 hours" in planned(long, within=240 * MINUTE, hours="any").remaining[0].reason
    assert "can move" in planned(long, keep=["a", "b"]).remaining[0].reason
    with pytest.raises(InvalidValueError, match="no title or UID"):
        planned(long, keep=["c"])


def test_the_usual_hours_the_past_and_a_date_to_skip():
    data = ics(weekly("a", "0900"), event("b", "20270111T090000Z", "PT30M"), weekly("c", "1000"), weekly("d", "1200"))
    [move] = planned(data, keep=["a"]).moves
    assert (move.series.uid, move.shift // MINUTE, move.ends[0].skip[0].start) == ("b", 120, at("2027-01-11T09:00"))
    early = ics(event("a", "20270101T000000Z", "PT3H"), event("b", "20270101T001500Z", "PT15M"))
    assert [move.shift // MINUTE for move in planned(early, keep=["a"], hours="any").moves] == [165]


def test_windows_and_freezes_stay_and_rules_that_hold_go_on_holding():
    calendars = {
        "a": read(ics(weekly("job", "0900"), weekly("next", "0930", "PT15M")), "a"),
        "window": read(ics(weekly("open", "0900", "PT4H")), "window"),
        "freeze": read(ics(weekly("stop", "1000", "PT1H")), "freeze"),
    }
    rules = {
        "apart": Never(ALL),
        "in": Inside(ALL[0], Selector(("window",))),
        "cold": Never((Selector(("freeze",)), *ALL)),
    }
    found = plan(rules, calendars, since=SINCE, hours="any")
    assert (found.status, [(move.series.uid, move.shift // MINUTE) for move in found.moves]) == (
        "clear",
        [("next", 90)],
    )
    rota = ics(
        event("day", "20261231T000000Z", "PT12H", "FREQ=DAILY"),
        event("night", "20261231T120000Z", "PT12H", "FREQ=DAILY"),
    )
    calendars = {"a": read(rota, "a"), "b": read(ics(event("x", "20270105T113000Z", "PT15M")), "b")}
    rules = {"whole": Covered(ALL[0]), "apart": Never((Selector(("a",), uid=("day",)), Selector(("b",))))}
    found = plan(rules, calendars, since=SINCE, move=["a"], step=30 * MINUTE, within=30 * MINUTE, hours="any")
    assert ([each.rule for each in found.remaining], found.moves) == (["apart"], [])


def test_a_doubt_keeps_a_plan_from_being_clear():
    found = planned(b"0 9 * * * a\n0 9 * * * b\n")
    assert (found.status, len(found.moves)) == ("unknown", 1)


def test_a_large_schedule_that_cannot_be_cleared_is_still_improved():
    data = ics(*(weekly(str(n), "1200", "PT2H") for n in range(24)))
    found = planned(data, step=5 * MINUTE, within=180 * MINUTE, hours="any", seconds=8)
    assert (found.status, len(found.remaining) < 24 * 23 // 2) == ("partial", True)
    assert_written_as_planned(data, found, Never(ALL))


def test_a_plan_is_not_called_the_best_if_the_work_limit_kept_moves_from_being_tried():
    rules = "FREQ=SECONDLY;INTERVAL=7", "EXRULE:FREQ=SECONDLY;INTERVAL=10007"
    pair = (event(uid, "20270104T090000Z", rule="FREQ=WEEKLY") for uid in "ab")
    # The usual hours cannot be told without the intricate series, though the rule leaves it out.
    data = ics(*pair, event("intricate", "20270104T090000Z", "PT1S", *rules, "TRANSP:TRANSPARENT"))
    found = planned(data)
    assert (found.status, found.moves, found.optimal) == ("partial", [], False)
    assert "limits of time and work" in found.remaining[0].reason
