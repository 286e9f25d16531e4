"""Kills, second instances, backups and old databases."""

import contextlib
import json
import subprocess
import threading
import time
from collections import Counter

import httpx
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from service.config.file import load_config
from service.errors import SetupError
from service.store.database import Database, database_url
from service.store.tables import Base
from tests.support.ics import GOOGLE, event, ics
from tests.support.server import COMMAND, Api, eventually, install_database

PLACES_OF_0003 = {
    "Main Hall": {"aliases": ["Great Hall"], "parts": ["Stage End", "Garden End"], "seats": 120},
    "Off site": {"ignore": True},
    "Büro 1/2": {"offer": False},
}


def own_clash(number):
    """A calendar whose two events meet only each other."""
    return ics(*(event(f"{side}{number}", f"{2100 + number}0104T090000Z") for side in "ab"))


def opened(hook):
    return [title for kind, title in hook.events if kind == "opened"]


def drained(api):
    return api.rule() and api.read("/alerts/a")["waiting"] == 0


def command(folder, *arguments):
    return subprocess.run([COMMAND, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.usefixtures("each_database")
def test_sigkill_during_uploads_and_checks_loses_no_upload_and_no_alert(spawn, hook):
    config, acknowledged, numbers = {"alerts": {"a": hook.target}}, [], iter(range(5000))

    def upload(server):
        with Api(server.url) as api, contextlib.suppress(httpx.TransportError):
            for number in numbers:
                api.save(f"/calendars/c{number}", own_clash(number))
                acknowledged.append(number)

    for delay in 0, 0.04, 0.13:
        server, target = spawn(config), len(acknowledged) + 3
        threads = [threading.Thread(target=upload, args=(server,)) for _ in range(3)]
        for thread in threads:
            thread.start()
        eventually(lambda target=target: len(acknowledged) >= target)
        time.sleep(delay)
        server.kill()
        for thread in threads:
            thread.join()
    api = spawn(config).api
    eventually(lambda: drained(api))
    stored = [int(each["name"][1:]) for each in api.read("/calendars")["calendars"]]
    assert set(acknowledged) <= set(stored)
    assert all(api.get(f"/calendars/c{number}/source").content == own_clash(number) for number in stored)
    once_per_id = {seen.headers["webhook-id"]: json.loads(seen.body) for seen in hook.seen if seen.body.endswith(b"}")}
    titles = [change["finding"]["title"] for each in once_per_id.values() for change in each["data"]["changes"]]
    assert sorted(titles) == sorted(f"a{number} and b{number}" for number in stored)


@pytest.mark.usefixtures("each_database")
def test_sigkill_during_a_delivery_sends_it_again_under_the_same_id(spawn, hook):
    hook.script = hook.hang
    server = spawn({"alerts": {"a": hook.target}})
    server.api.save("/calendars/c", own_clash(1))
    eventually(lambda: hook.seen)
    server.kill()
    hook.script = None
    spawn({"alerts": {"a": hook.target}})
    assert eventually(lambda: opened(hook)) == ["a1 and b1"]
    assert hook.seen[0].headers["webhook-id"] == hook.seen[1].headers["webhook-id"]


def test_two_instances_send_each_alert_once_and_one_carries_on_alone(spawn, hook, new_postgres):
    config, url = {"alerts": {"a": hook.target}}, new_postgres()
    servers = [spawn(config, COINCIDE_DATABASE=url) for _ in range(2)]
    uploads = [
        threading.Thread(target=servers[n % 2].api.save, args=(f"/calendars/c{n}", own_clash(n))) for n in range(10)
    ]
    for thread in uploads:
        thread.start()
    for thread in uploads:
        thread.join()
    eventually(lambda: drained(servers[0].api))
    assert Counter(opened(hook)) == {f"a{n} and b{n}": 1 for n in range(10)}
    hook.seen.clear()
    hook.script = hook.hang
    servers[0].api.save("/calendars/c10", own_clash(10))
    eventually(lambda: hook.seen)
    # Both look for work each second. While one holds the delivery, the other must leave it alone.
    time.sleep(2.5)
    assert len(hook.seen) == 1
    servers[0].kill()
    hook.script = None
    hook.closing.set()
    servers[1].api.save("/calendars/c11", own_clash(11))
    assert eventually(lambda: opened(hook)[1:] and opened(hook)) == ["a10 and b10", "a11 and b11"]


def test_sigterm_ends_it_cleanly_even_while_a_source_hangs(spawn, source):
    source.script = source.hang
    server = spawn({"calendars": {"team": {"url": source.url}}})
    eventually(lambda: source.seen)
    assert (server.stop(), "Stopped" in server.log) == (0, True)


def test_a_second_service_on_one_sqlite_file_or_port_is_refused(spawn, tmp_path):
    port = spawn().url.rpartition(":")[2]
    assert "another service is using" in command(tmp_path, "serve", "--port", "0").stderr
    assert "Address already in use" in command(tmp_path, "serve", "--port", port, "--data", "other").stderr


def everything(api):
    rules = [{**rule, "feeds": rule["feeds"]["ics"].rpartition("/")[2]} for rule in api.read("/rules")["rules"]]
    paths = "/calendars", "/places", "/findings", "/tokens", "/rules/conflicts/runs"
    return rules, [api.read(path) for path in paths], api.get("/calendars/a/source").content, api.feed().content


@pytest.mark.parametrize("restored_to", ["sqlite", "postgresql"])
@pytest.mark.usefixtures("each_database")
def test_a_backup_of_a_running_service_restores_whole(serve, tmp_path, monkeypatch, request, restored_to):
    running = serve()
    running.api.save("/calendars/a", GOOGLE)
    running.api.save("/places/Büro 1/2", {"aliases": ["Office"], "seats": 4})
    running.api.post("/tokens", json={"name": "monitor"})
    running.api.put(f"/findings/{running.api.read('/findings')['findings'][0]['id']}/acknowledgement")
    eventually(lambda: b"acknowledged" in running.api.feed().content)
    before = everything(running.api)
    assert command(tmp_path, "backup", "backup.db").returncode == 0
    assert "exists already" in command(tmp_path, "backup", "backup.db").stderr
    assert "not empty" in command(tmp_path, "restore", "backup.db").stderr
    running.stop()
    (tmp_path / "data").mkdir(exist_ok=True)
    (tmp_path / "data").rename(tmp_path / "lost")
    monkeypatch.setenv(
        "COINCIDE_DATABASE", request.getfixturevalue("new_postgres")() if restored_to == "postgresql" else ""
    )
    assert "not a database" in command(tmp_path, "restore", "config.yaml").stderr
    assert command(tmp_path, "restore", "backup.db").returncode == 0
    api = serve().api
    assert everything(api) == before
    assert api.post("/rules/conflicts/runs").json()["status"] == "violated"


def test_a_lost_admin_token_can_be_replaced(spawn, tmp_path):
    server = spawn(token=None)
    with Api(server.url, command(tmp_path, "token").stdout.strip()) as api:
        assert (api.get("/rules").status_code, server.api.get("/rules").status_code) == (200, 401)


@pytest.mark.usefixtures("each_database")
def test_the_migrations_build_the_tables_that_the_code_expects(tmp_path):
    with Database(database_url(load_config(None), tmp_path)) as database:
        with database.writing() as session:
            assert compare_metadata(MigrationContext.configure(session.connection()), Base.metadata) == []
            session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = 'later'")
        with pytest.raises(SetupError, match="newer release"):
            Database(database.url)


@pytest.mark.parametrize("revision", ["0001", "0002", "0003"])
def test_a_database_of_each_schema_opens_whole_and_raises_no_alert(serve, tmp_path, each_database, revision):
    """Each fixture was written with its schema, and must never be made again."""
    install_database(tmp_path, f"schema-{revision}.sql")
    if each_database == "postgresql":
        assert command(tmp_path, "restore", "data/coincide.db").returncode == 0
    running = serve()
    api = running.api
    api.post("/rules/conflicts/runs")
    assert api.get("/calendars/google/source").content == GOOGLE
    assert [each["kind"] for each in api.read("/calendars")["calendars"]] == ["upload", "events", "upload"]
    assert [(each["rule"], each["state"]) for each in api.read("/findings")["findings"]] == [
        ("conflicts", "acknowledged"),
        ("conflicts", "open"),
    ]
    assert api.rule("quiet")["definition"]["warn_before"] == "2d"
    assert api.read("/gates/deploys")["proved"] is True
    assert api.read("/alerts/pager")["waiting"] == 2
    assert b"SEQUENCE:0" in api.get(f"{running.url}/feeds/first-schema-conflicts.ics").content
    with Api(running.url, "first-schema-monitor") as reader:
        assert reader.get("/rules").status_code == 200
    places = {place["name"]: place["definition"] for place in api.read("/places")["places"]}
    assert places == (PLACES_OF_0003 if revision == "0003" else {})
