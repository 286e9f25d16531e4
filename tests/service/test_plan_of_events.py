"""A plan changes one event of a config, and no other that shares its YAML."""

import pytest

PLAN = "plan", "--config", "config.yaml", "--from", "2027-01-01", "--tz", "UTC", "--hours", "any", "--keep", "kept"
KEPT = "{name: kept, cron: '0 2 * * *', duration: 15m}"
BASE = "&base {name: other, cron: '5 2 * * *', duration: 20m}"


def config(event, others):
    """Only `event` and the kept one must be apart."""
    return (
        f"calendars:\n  others:\n    events: [{others}]\n"
        f"  ops:\n    events:\n    - {KEPT}\n    - {event}\n"
        "rules:\n  apart: {never: ops}\n"
    )


@pytest.mark.parametrize(
    ("others", "before", "after"),
    [
        (BASE, "*base", '{<<: *base, cron: "20 2 * * *"}'),
        (BASE, "name: own\n      <<: *base", 'name: own\n      <<: *base\n      cron: "20 2 * * *"'),
        (
            "{name: other, cron: &night '5 2 * * *', duration: 20m}",
            "{name: own, cron: *night, duration: 20m}",
            '{name: own, cron: "20 2 * * *", duration: 20m}',
        ),
        (
            BASE,
            '{"name": "own", "cron": "0 2 * * *", "start": "2027-01-01T00:00", "duration": "20m"}',
            '{"name": "own", "cron": "0 2 * * *", "start": "2027-01-01T00:00", "offset": "15m", "duration": "20m"}',
        ),
    ],
)
def test_an_event_gets_a_value_of_its_own(run, tmp_path, others, before, after):
    (tmp_path / "config.yaml").write_text(config(before, others))
    status, _, err = run(*PLAN, "--move", "ops", "--write", "out")
    assert status == 0, err
    assert (tmp_path / "out/config.yaml").read_text() == config(after, others)


def test_events_that_two_calendars_share_are_not_moved(run, tmp_path):
    text = f"calendars:\n  ops:\n    events: &both [{KEPT}, {BASE}]\n  copy:\n    events: *both\n"
    (tmp_path / "config.yaml").write_text(text + "rules:\n  apart: {never: ops}\n")
    status, out, _ = run(*PLAN, "--format", "json")
    assert (status, '"shift_minutes"' in out) == (1, False)


def in_berlin(*events):
    calendars = f"calendars:\n  ops:\n    timezone: Europe/Berlin\n    events: [{', '.join(events)}]\n"
    return calendars + "rules:\n  apart: {never: ops}\n"


def test_an_event_whose_end_would_cross_a_clock_change_keeps_its_length(run, tmp_path):
    kept = "{name: kept, start: 2027-03-28T00:00, duration: 1h}"
    text = in_berlin(kept, "{name: own, start: 2027-03-28T00:30, end: 2027-03-28T01:45}")
    (tmp_path / "config.yaml").write_text(text)
    status, _, err = run(*PLAN, "--write", "out")
    assert status == 0, err
    assert (tmp_path / "out/config.yaml").read_text() == text.replace("end:", 'offset: "30m", end:')


def test_a_single_event_in_a_skipped_hour_is_not_moved(run, tmp_path):
    kept = "{name: kept, start: 2027-03-28T03:00, duration: 1h}"
    (tmp_path / "config.yaml").write_text(in_berlin(kept, "{name: own, start: 2027-03-28T02:30, duration: 1h}"))
    status, out, _ = run(*PLAN, "--format", "json")
    assert (status, '"shift_minutes"' in out) == (1, False)


def test_a_room_behind_an_anchor_stays_for_the_others(run, tmp_path):
    text = """\
places:
  Hall: {}
  "Lab:  2": {}
calendars:
  ops:
    events:
    - {name: own, cron: '0 2 * * *', duration: 1h, location: &room Hall}
    - {name: kept, cron: '0 2 * * *', duration: 1h, location: *room}
rules:
  apart: {never: ops, per: location}
"""
    (tmp_path / "config.yaml").write_text(text)
    status, _, err = run(*PLAN, "--rooms", "--write", "out")
    assert status == 0, err
    expected = text.replace("&room Hall", '"Lab:  2"').replace("*room", '&room "Hall"')
    assert (tmp_path / "out/config.yaml").read_text() == expected
