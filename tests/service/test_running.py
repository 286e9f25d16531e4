"""The service as operators run it: edited, cleaned up after, proxied and pooled."""

import json
import os
import re
import shutil
import signal
import socket
import socketserver
import subprocess
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import httpx
import psycopg
import pytest
from sqlalchemy import func, select
from sqlalchemy.exc import OperationalError

from service.config.file import load_config
from service.errors import SetupError
from service.scheduler.context import Context
from service.store.database import Database, database_url
from tests.support import daemons
from tests.support.ics import event, ics
from tests.support.peers import relay
from tests.support.postgres import free_port
from tests.support.server import COMMAND, eventually, write_config

JOB = {"events": [{"name": "Job", "cron": "0 9 * * *", "duration": "1h"}]}
CLASH = ics(event("a", "20400104T090000Z"), event("b", "20400104T090000Z"))
ONE_RULE = {"calendars": {"job": JOB}, "rules": {"r": {"never": "job"}}}


def metrics(server):
    return server.api.get(f"{server.url}/metrics").text


def test_workers_keep_nothing_in_the_temporary_folder_and_outlive_it(spawn):
    with tempfile.TemporaryDirectory() as folder:
        server = spawn(ONE_RULE, TMPDIR=folder)
        assert server.api.rule("r")["status"] == "ok"
        assert list(Path(folder).iterdir()) == []
        shutil.rmtree(folder)
        server.api.save("/calendars/a", CLASH)
        assert server.api.rule()["status"] == "violated"
        server.stop()


def test_workers_import_nothing_from_the_current_directory(spawn, mailbox, tmp_path):
    for module in "service", "calendars", "socket", "multiprocessing", "apprise":
        (tmp_path / f"{module}.py").write_text(f"open('{module}.ran', 'w').close()")
    server = spawn(ONE_RULE)
    assert server.api.rule("r")["status"] == "ok"
    server.api.save("/alerts/mail", {"apprise": mailbox.address})
    assert list(tmp_path.glob("*.ran")) == []


def test_any_exception_is_a_failed_check_and_raises_an_alert(serve, hook, monkeypatch):
    running = serve(**ONE_RULE, alerts={"a": hook.target})
    assert [running.api.rule(name)["status"] for name in ("r", "conflicts")] == ["ok", "unknown"]
    monkeypatch.setattr(running.service.context.workers, "run", lambda *_: 1 / 0)
    assert "an internal error" in running.api.post("/rules/r/runs").json()["reason"]
    assert eventually(lambda: hook.events) == [("opened", "r cannot be decided")]


def test_an_overdue_result_reads_as_unknown_wherever_it_is_read(serve):
    running = serve(**ONE_RULE)
    feeds = running.api.rule("r")["feeds"]
    running.service.scheduler.timer.pause()
    running.clock.set("2027-01-01T00:16")
    assert running.api.read("/rules/r")["status"] == "ok"
    running.clock.set("2027-01-01T01:00")
    assert [rule["status"] for rule in running.api.read("/rules")["rules"]] == ["unknown", "unknown"]
    assert 'coincide_rule_status{rule="r",status="unknown"} 1' in metrics(running)
    assert all("r cannot be decided" in running.api.get(address).text for address in feeds.values())
    with signed_in(running) as visitor:
        assert all("has not been done" in visitor.get(path).text for path in ("/", "/rules/r"))


def test_a_fetch_that_never_ends_makes_its_rule_unknown_and_raises_an_alert(serve, hook, source, monkeypatch):
    source.body = ics(event("a", "20280104T090000Z"))
    rules = {"r": {"never": "team", "schedule": "100d"}}
    running = serve(calendars={"team": {"url": source.url}}, rules=rules, alerts={"a": hook.target})
    assert running.api.rule("r")["status"] == "ok"
    source.script = source.hang
    running.clock.set("2027-01-05")
    assert "is stale" in running.api.read("/rules/r")["reason"]
    monkeypatch.setattr(Context, "patience", 0.5)
    assert eventually(lambda: hook.events) == [("opened", "r cannot be decided")]
    assert running.api.get(f"{running.url}/healthz").status_code == 503
    source.script = None
    source.closing.set()


def signed_in(running):
    visitor = httpx.Client(base_url=running.url, trust_env=False)
    visitor.get("/sign-in", params={"code": running.service.access.new_link_code()})
    return closing(visitor)


def test_the_config_is_reloaded_and_a_bad_edit_keeps_the_last_good_one(spawn, tmp_path):
    server = spawn(ONE_RULE)
    write_config(tmp_path, {**ONE_RULE, "rules": {"covered": {"covered": "job"}}, "server": {"workers": 1}})
    eventually(lambda: server.api.get("/rules/r").status_code == 404)
    assert server.api.rule("covered")["status"] == "violated"
    assert "coincide_config_needs_restart 1" in metrics(server)
    write_config(tmp_path, {**ONE_RULE, "rulez": {}})
    eventually(lambda: "\ncoincide_config_ok 0" in metrics(server))
    with httpx.Client(trust_env=False, follow_redirects=True) as visitor:
        page = visitor.get(server.sign_in_link).text
    assert all("rulez: unknown key" in text and "server.workers into effect" in text for text in (page, server.log))
    assert server.api.rule("covered")["status"] == "violated"
    write_config(tmp_path, ONE_RULE)
    eventually(lambda: "\ncoincide_config_ok 1" in metrics(server))
    reloads = server.log.count("Reloaded")
    server.process.send_signal(signal.SIGHUP)
    eventually(lambda: server.log.count("Reloaded") > reloads)
    assert server.api.rule("r")["status"] == "ok"


@pytest.mark.parametrize("upstream_path", ["/", ""], ids=["stripped", "passed on"])
def test_behind_nginx_under_a_prefix_that_is_also_a_route(serve, upstream_path):
    port = free_port()
    public = f"http://127.0.0.1:{port}/calendars"
    running = serve(**ONE_RULE, gates={"g": {"closed": "job"}}, server={"public_url": public, "proxies": 1})
    with daemons.nginx(port, "/calendars/", running.url + upstream_path), httpx.Client(trust_env=False) as visitor:
        code = running.service.access.new_link_code()
        assert visitor.get(f"{public}/sign-in?code={code}").headers["location"] == "/calendars/"
        for path, title in (
            ("/", "Overview"),
            ("/calendars", "Calendars"),
            ("/calendars/job", "job"),
            ("/rules", "Rules"),
        ):
            assert f"<title>{title}" in visitor.get(public + path).text
        assert f"{public}/api/v1/gates/g" in visitor.get(f"{public}/gates/g").text
        assert visitor.get(running.api.rule("r")["feeds"]["ics"]).status_code == 200


def test_two_installations_share_no_feed_id(serve, tmp_path):
    def ids():
        running = serve()
        running.api.save("/calendars/a", CLASH)
        found = set(re.findall("<id>(.*?)</id>", running.api.feed(kind="atom").text))
        running.stop()
        return found

    first = ids()
    assert ids() == first
    shutil.rmtree(tmp_path / "data")
    assert (len(first), ids() & first) == (2, set())


@pytest.mark.parametrize(
    ("value", "offsets"),
    [
        ("EST5EDT", ["-05:00", "-04:00"]),
        ("CET-1CEST,M3.5.0,M10.5.0/3", ["+01:00", "+02:00"]),
        ("AEST-10AEDT,M10.1.0,M4.1.0/3", ["+11:00", "+10:00"]),
        ("JST-9", ["+09:00", "+09:00"]),
        (":Asia/Kolkata", ["+05:30", "+05:30"]),
        ("AAA-1BBB,J60,J300", None),
    ],
)
def test_the_machines_zone_may_be_a_posix_rule(value, offsets):
    command = [COMMAND, "expand", "-", "--from", "2027-01-01", "--until", "2028-01-01", "--format", "json"]
    floating = ics(event("a", "20270104T090000", "PT1H", "FREQ=MONTHLY;INTERVAL=6"))
    done = subprocess.run(command, input=floating, capture_output=True, env=os.environ | {"TZ": value})
    if offsets:
        assert [each["start"][-6:] for each in json.loads(done.stdout)["occurrences"]] == offsets
    else:
        assert (done.returncode, b"give --tz" in done.stderr) == (2, True)


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_through_pgbouncer(serve, hook, new_postgres, monkeypatch, mode):
    url, port = httpx.URL(new_postgres()), free_port()
    monkeypatch.setenv("COINCIDE_DATABASE", str(url.copy_with(port=port)))
    with daemons.pgbouncer(port, url.port, mode):
        running = serve(alerts={"a": hook.target})
        running.api.save("/calendars/a", CLASH)
        assert eventually(lambda: hook.events) == [("opened", "a and b")]
        running.stop()


def opened(url, monkeypatch):
    monkeypatch.setenv("COINCIDE_DATABASE", url)
    return Database(database_url(load_config(None), None))


def test_the_urls_own_options_stand_and_an_idle_timeout_does_not_break_a_claim(new_postgres, monkeypatch):
    url = f"{new_postgres()}?options=-cidle_in_transaction_session_timeout%3D300"
    with opened(url, monkeypatch) as database, database.claim("task") as first:
        with database.reading() as session:
            assert session.scalar(select(func.current_setting("idle_in_transaction_session_timeout"))) == "300ms"
        time.sleep(0.7)
        with database.claim("task") as second:
            assert (first, second) == (True, False)


def test_a_database_that_is_not_utf8_is_refused_by_name(postgres_server, monkeypatch):
    with psycopg.connect(f"{postgres_server}/postgres", autocommit=True) as connection:
        connection.execute("CREATE DATABASE legacy ENCODING 'SQL_ASCII' TEMPLATE template0")
    with pytest.raises(SetupError, match="the database legacy has the encoding SQL_ASCII"):
        opened(f"{postgres_server}/legacy", monkeypatch)


@pytest.fixture
def line_to_postgres(new_postgres):
    """A URL, and an event that makes the connections to it go silent without closing."""
    url, silent = httpx.URL(new_postgres()), threading.Event()

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", url.port)) as server:
                relay(self.request, server, silent.is_set)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as line:
        line.daemon_threads = True
        threading.Thread(target=line.serve_forever, args=(0.02,), daemon=True).start()
        yield str(url.copy_with(port=line.server_address[1])), silent
        line.shutdown()


def test_a_wait_for_a_silent_database_ends(line_to_postgres, monkeypatch):
    url, silent = line_to_postgres
    with opened(url, monkeypatch) as database:
        monkeypatch.setattr("service.store.postgres.LONGEST_WAIT", 0.5)
        with database.reading() as session:
            session.scalar(select(1))
            silent.set()
            with pytest.raises(OperationalError, match="gave no answer"):
                session.scalar(select(1))
        silent.clear()
        with database.reading() as session:
            assert session.scalar(select(1)) == 1


def test_sigterm_ends_it_while_the_database_is_silent(line_to_postgres, spawn):
    url, silent = line_to_postgres
    server = spawn(COINCIDE_DATABASE=url)
    server.api.rule()
    silent.set()
    time.sleep(1.5)
    assert server.stop() == 0
