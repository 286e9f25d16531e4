"""Random schedules in every writable format are planned and written, and then judged by what the files say."""

import json
from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from service.cli import main
from tests.support.ics import event, ics, zipped
from tests.support.seeds import seeded

FROM = "--from", "2027-01-01"
LEEWAY = "--step", "30m", "--within", "2h", "--hours", "any", "--keep", "*item0*"
SINCE = datetime.fromisoformat("2027-01-01T00:00Z")
ROOMS = {"Küche": "r1@rooms.example", "Büro Süd": "r2@rooms.example", "Elm": "r3@rooms.example"}
PERS = "location", "attendee", "resource"


class Schedule(NamedTuple):
    """`source` names its files in a command, and `options` are what its plan is asked with."""

    files: dict[str, bytes]
    source: list[str]
    options: tuple[str, ...] = ()


def times(rng):
    """Five times of day, as hour and minute. The first two are the same, so that there is something to mend."""
    drawn = [divmod(rng.randrange(9 * 60, 12 * 60, 30), 60) for _ in range(4)]
    return [drawn[0], *drawn]


def bookings(rng):
    events = []
    for number, (hour, minute) in enumerate(times(rng)):
        room = "Küche" if number < 2 else rng.choice(list(ROOMS))
        teacher = "ann" if number < 2 else rng.choice(["ann", "bob"])
        answer = "ACCEPTED" if number < 2 else rng.choice(["ACCEPTED", "DECLINED"])
        lines = [
            f"LOCATION:{room}\\; https://zoom.us/j/700{number}",
            f"ATTENDEE;PARTSTAT={answer}:mailto:{teacher}@school.example",
            f"ATTENDEE;CUTYPE=ROOM;CN={room}:mailto:{ROOMS[room]}",
            *rng.choice([[], ["RESOURCES:Projector"]]),
            *rng.choice([[], [f"EXDATE:20270118T{hour:02}{minute:02}00Z"]]),
        ]
        start = f"{rng.choice(['20261207', '20270104'])}T{hour:02}{minute:02}00Z"
        rule = rng.choice(["FREQ=WEEKLY", "FREQ=WEEKLY;INTERVAL=2", "FREQ=WEEKLY;BYDAY=MO,TH;COUNT=14"])
        events.append(event(f"item{number}", start, "PT1H", rule, *lines))
    return events


def encoded(rng, *events):
    return ics(*events).decode().encode(rng.choice(["utf-8", "utf-8-sig", "cp1252"]))


def booking_options(rng):
    return "--per", rng.choice(["location", *PERS]), *rng.choice([[], ["--rooms"], ["--rooms"]])


def one_file(rng):
    return Schedule({"rooms.ics": encoded(rng, *bookings(rng))}, ["rooms.ics"], booking_options(rng))


def folder(rng):
    files = {f"rooms/{number}.ics": encoded(rng, booking) for number, booking in enumerate(bookings(rng))}
    return Schedule(files, ["rooms"], booking_options(rng))


def archive(rng):
    events = bookings(rng)
    content = zipped({"a.ics": encoded(rng, *events[:2]), "b.ics": encoded(rng, *events[2:])})
    return Schedule({"rooms.zip": content}, ["rooms.zip"], booking_options(rng))


def expressions(rng):
    days = ["* * *", "* * *", *(rng.choice(["* * *", "* * 1-5", "*/2 * 1", "1,15 * *"]) for _ in range(3))]
    return [f"{minute} {hour} {day}" for (hour, minute), day in zip(times(rng), days, strict=True)]


def crontab(rng):
    lines = [f"{text} item{number} # duration: 45m\n" for number, text in enumerate(expressions(rng))]
    content = "".join(["# Café\n", *lines]).encode(rng.choice(["utf-8", "cp1252"]))
    return Schedule({"crontab": content}, ["crontab"])


def with_aliases(rng):
    """The second is an alias of the first, and the fourth may be one of the third."""
    first, _, third, fourth, fifth = expressions(rng)
    return [f'&one "{first}"', "*one", f'&two "{third}"', rng.choice(["*two", f'"{fourth}"']), f'"{fifth}"']


def cron_jobs(rng):
    specs = [f"{{schedule: {text} , timeZone: UTC}}" for text in with_aliases(rng)]
    if rng.random() < 0.5:
        specs[:2] = f"&spec {specs[0]}", rng.choice(["*spec", "{<<: *spec}"])
    items = [
        "- apiVersion: batch/v1\n  kind: CronJob\n"
        f"  metadata: {{name: item{number}, annotations: {{coincide/duration: 45m}}}}\n  spec: {spec}\n"
        for number, spec in enumerate(specs)
    ]
    return Schedule({"jobs.yaml": "".join(["apiVersion: v1\nkind: List\nitems:\n", *items]).encode()}, ["jobs.yaml"])


def timers(rng):
    files = {}
    for number, (hour, minute) in enumerate(times(rng)):
        days = rng.choice(["*-*-*", "Mon..Fri"])
        text = f"[Timer]\n# duration: 45m\nOnCalendar={days} {hour:02}:{minute:02}\nAccuracySec=1s\n"
        files[f"units/item{number}.timer"] = text.encode()
    return Schedule(files, ["units"])


def config_events(rng):
    rooms = ["Küche", "Küche", *rng.choices(list(ROOMS), k=3)]
    events = [
        f"      - name: item{number}\n        cron: {text}\n        duration: 45m\n        location: {room}\n"
        for number, (text, room) in enumerate(zip(with_aliases(rng), rooms, strict=True))
    ]
    head = "timezone: UTC\nrules:\n  rooms: {never: ops, per: location}\ncalendars:\n  ops:\n    events:\n"
    content = "".join([head, *events]).encode()
    return Schedule({"config.yaml": content}, ["--config", "config.yaml"], rng.choice([(), ("--rooms",)]))


def answer(*arguments):
    """In this process, since there are hundreds of commands to run."""
    result = CliRunner().invoke(main, [*arguments, "--tz", "UTC", "--format", "json"], catch_exceptions=False)
    assert result.exit_code != 2, result.stderr
    return json.loads(result.stdout)


def listing(source):
    """Each title's starts and ends, from before the plan to some months into it."""
    spans = defaultdict(list)
    for found in answer("expand", *source, "--from", "2026-12-01", "--until", "2027-04-01")["occurrences"]:
        spans[found["summary"]].append([datetime.fromisoformat(found[key]) for key in ("start", "end")])
    return spans


def clashes(source, per):
    if "--config" in source:
        # Its events have only places, and its one rule compares those.
        conflicts = answer("check", *source, *FROM)["rules"][0]["conflicts"]
    else:
        conflicts = answer("check", *source, *FROM, "--per", per)["conflicts"]
    return {frozenset(conflict[side]["summary"] for side in "ab") for conflict in conflicts}


@pytest.mark.parametrize("draw", [one_file, folder, archive, crontab, cron_jobs, timers, config_events])
@seeded(5)
def test_a_written_plan_makes_no_new_clash_and_changes_only_what_it_moves(tmp_path, monkeypatch, rng, draw):
    monkeypatch.chdir(tmp_path)
    schedule = draw(rng)
    for name, content in schedule.files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    source, written = schedule.source, [*schedule.source[:-1], f"out/{schedule.source[-1]}"]

    moves = answer("plan", *source, *FROM, *LEEWAY, *schedule.options, "--write", "out")["moves"]

    shifts = {move["summary"]: timedelta(minutes=move["shift_minutes"]) for move in moves}
    assert shifts
    assert not any("item0" in title for title in shifts)
    expected = listing(source)
    assert len(expected) == 5
    keeps_past = draw in (one_file, folder, archive)
    for title, shift in shifts.items():
        for span in expected[title]:
            if span[0] >= SINCE or not keeps_past:
                span[:] = [moment + shift for moment in span]
    assert listing(written) == expected
    for per in PERS:
        assert clashes(written, per) <= clashes(source, per)
    for move in moves:
        if move["location"]:
            assert move["location"].partition(";")[2] == move["old_location"].partition(";")[2]
