"""The real scheduler, under a clock that the tests set."""

import threading
import time

import pytest

from service.errors import SetupError
from service.scheduler import check, loop
from service.scheduler.next_run import next_run
from service.times import from_unix, unix_of
from tests.support.ics import GOOGLE, OUTLOOK, at, event, ics
from tests.support.server import eventually

JOB = {"events": [{"name": "Job", "cron": "0 9 * * *", "duration": "1h"}]}


def runs(api, rule):
    api.rule(rule)
    return [run["started_at"][5:16] for run in reversed(api.read(f"/rules/{rule}/runs")["runs"])]


def test_the_scheduler_finds_a_violation_as_it_comes_into_the_horizon_and_publishes_it(serve, hook):
    rota = {"events": [{"name": "On call", "start": "2027-01-01", "rrule": "FREQ=DAILY;COUNT=40", "duration": "1d"}]}
    running = serve(
        calendars={"rota": rota}, rules={"cover": {"covered": "rota", "horizon": "30d"}}, alerts={"a": hook.target}
    )
    assert running.api.rule("cover")["status"] == "ok"
    assert b"VEVENT" not in running.api.feed("cover").content
    running.clock.set("2027-01-15")
    assert eventually(lambda: hook.events) == [("opened", "cover is violated")]
    assert running.api.rule("cover")["first"]["start"] == "2027-02-10T00:00:00+00:00"
    assert b"DTSTART:20270210T000000Z" in running.api.feed("cover").content


def test_each_rule_keeps_its_own_schedule_and_missed_runs_are_made_up_once(serve, clock):
    config = {
        "calendars": {"job": JOB},
        "rules": {"often": {"never": "job", "schedule": "1h"}, "daily": {"never": "job", "schedule": "0 6 * * *"}},
    }
    api = serve(**config).api
    assert runs(api, "often") == runs(api, "daily") == ["01-01T00:00"]
    clock.set("2027-01-01T01:00")
    eventually(lambda: len(runs(api, "often")) == 2)
    running = serve(**config)
    assert runs(running.api, "daily") == ["01-01T00:00"]
    running.stop()
    clock.set("2027-01-09T12:00")
    api = serve(**config).api
    eventually(lambda: len(runs(api, "daily")) > 1)
    assert (runs(api, "daily"), api.rule("daily")["next_run_at"]) == (
        ["01-01T00:00", "01-09T12:00"],
        "2027-01-10T06:00:00+00:00",
    )


@pytest.mark.parametrize(
    ("after", "expected"),
    [("2027-03-27T02:30+01:00", "2027-03-28T03:00+02:00"), ("2027-10-31T02:30+02:00", "2027-11-01T02:30+01:00")],
)
def test_a_cron_schedule_neither_skips_nor_doubles_when_the_clocks_change(after, expected):
    assert from_unix(next_run("30 2 * * *", unix_of(at(after)), "Europe/Berlin")) == at(expected)


def test_the_history_is_bounded(serve, monkeypatch):
    monkeypatch.setattr(check, "KEPT_RUNS", 3)
    api = serve().api
    for _ in range(5):
        api.post("/rules/conflicts/runs")
    assert len(runs(api, "conflicts")) == 3


def test_a_change_rechecks_only_the_rules_that_use_it_and_no_change_none(serve):
    api = serve(rules={"one": {"never": "a"}, "two": {"never": "b"}}).api
    assert len(runs(api, "one")) == len(runs(api, "two")) == 1
    for _ in range(2):
        api.save("/calendars/a", GOOGLE)
    assert (len(runs(api, "one")), len(runs(api, "two"))) == (2, 1)


def test_a_stuck_check_is_not_ok_and_holds_up_nothing_else(serve, monkeypatch):
    running = serve(rules={"heavy": {"never": "a"}})
    api, workers, release = running.api, running.service.context.workers, threading.Event()
    api.save("/calendars/a", OUTLOOK)
    assert api.rule("heavy")["status"] == "ok"
    real_run = workers.run

    def run(function, *arguments, **options):
        if function is check.evaluate and arguments[0].name == "heavy":
            release.wait(30)
            return real_run(time.sleep, 60, timeout=0.2)
        return real_run(function, *arguments, **options)

    monkeypatch.setattr(workers, "run", run)
    monkeypatch.setattr("service.web.stored.editing._PATIENCE", 0)
    api.save("/calendars/a", GOOGLE)
    assert api.rule()["status"] == "violated"
    assert [api.read("/rules/heavy")[key] for key in ("status", "pending")] == ["unknown", True]
    release.set()
    assert api.rule("heavy")["reason"] == "The check could not be done: it took longer than 0.2 seconds, the limit."


def test_healthz_notices_a_dead_scheduler(serve, monkeypatch):
    running = serve()
    assert running.api.get(f"{running.url}/healthz").status_code == 200
    monkeypatch.setattr(loop, "_SILENCE", 0.2)
    running.service.scheduler.timer.pause()
    eventually(lambda: running.api.get(f"{running.url}/healthz").status_code == 503)


def test_the_config_does_not_overwrite_an_upload(serve):
    serve().api.save("/calendars/job", ics(event("a", "20270104")))
    with pytest.raises(SetupError, match="one of that name was added"):
        serve(calendars={"job": JOB})
    assert serve().api.read("/calendars/job")["kind"] == "upload"
