"""The real service on loopback: as a process of its own, or in this one with a clock that tests can set."""

import os
import re
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import httpx
import pytest
import yaml

from service.config.file import load_config
from service.server import Service, listen
from tests.support.ics import DATA, SINCE, at, event, ics
from tests.support.openapi import hold_to_description

COMMAND = str(Path(sys.executable).with_name("coincide"))
TOKEN = "the-admin-token-for-tests"


def eventually(look, seconds=30):
    """The first true value of `look()`."""
    deadline = time.monotonic() + seconds
    while not (value := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return value


class Api(httpx.Client):
    """Every answer is held to the OpenAPI description."""

    def __init__(self, url, token=TOKEN):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        hooks = {"response": [hold_to_description]}
        super().__init__(base_url=f"{url}/api/v1", headers=headers, timeout=60, trust_env=False, event_hooks=hooks)

    def read(self, path, **params):
        return self.get(path, params=params).raise_for_status().json()

    def save(self, path, body):
        return self.put(path, **{"content" if isinstance(body, bytes) else "json": body}).raise_for_status().json()

    def rule(self, name="conflicts"):
        return eventually(lambda: not (rule := self.read(f"/rules/{name}"))["pending"] and rule)

    def feed(self, name="conflicts", kind="ics", **headers):
        return self.get(self.rule(name)["feeds"][kind], headers={"Authorization": "", **headers})


def write_config(folder, config):
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump({"timezone": "UTC", **config}))
    return path


def install_database(folder, fixture):
    """Puts a frozen database where `serve` will find it."""
    (folder / "data").mkdir()
    with closing(sqlite3.connect(folder / "data/coincide.db")) as connection:
        connection.executescript((DATA / fixture).read_text(encoding="utf-8"))


class Clock:
    def __init__(self):
        self.now = SINCE.timestamp()

    def __call__(self):
        return self.now

    def set(self, text):
        self.now = at(text).timestamp()


class InProcess:
    """Runs until the test ends, or until `stop`."""

    def __init__(self, folder, config, clock):
        self.folder, self.clock, self._stack = folder, clock, ExitStack()
        self.service = Service(load_config(write_config(folder, config)), folder / "data", TOKEN, clock)
        self._stack.enter_context(self.service)
        self.url = self._stack.enter_context(_serving(self.service))
        self.api = self._stack.enter_context(Api(self.url))

    def up_to_date(self, name="conflicts"):
        """The rule, once no check of it is due. An acknowledgement makes one due, and does not wait for it."""
        return eventually(lambda: at((rule := self.api.rule(name))["next_run_at"]).timestamp() > self.clock() and rule)

    def pass_to(self, moment, name="conflicts"):
        """Moves the clock between two checks, never during one. The rule must be checked at that moment."""
        self.up_to_date(name)
        self.clock.set(moment)
        assert at(self.up_to_date(name)["checked_at"]) == at(moment)

    def stop(self):
        self._stack.close()


@contextmanager
def _serving(service):
    with listen("127.0.0.1", 0) as listener:
        server = service.web_server(listener)
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.task_dispatcher.shutdown()
            # If the loop is awake already, it may close the trigger before it is pulled.
            with suppress(OSError):
                server.trigger.pull_trigger(lambda: _close_all(server))
            thread.join()


def _close_all(server):
    # Only `handle_close` closes the temporary file that a long answer has left on a connection.
    for channel in list(server.active_channels.values()):
        channel.handle_close()
    server.asyncore.close_all(server._map)


class Process:
    """`coincide serve`, with all that it prints in `log`."""

    def __init__(self, folder, config=None, token=TOKEN, command=COMMAND, **environment):
        arguments = ["--config", write_config(folder, config)] if config is not None else []
        self._log = folder / f"serve-{time.monotonic_ns()}.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [command, "serve", "--port", "0", *arguments],
                cwd=folder,
                env={**os.environ, "COINCIDE_TOKEN": token or "", **environment},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        eventually(lambda: "Sign in" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.url = re.search(r"listening on (\S+)", self.log)[1]
        self.sign_in_link = re.search(r"Sign in .*: (\S+)", self.log)[1]
        self.api = Api(self.url, token or next(iter(re.findall(r"this once\): (\S+)", self.log)), None))

    @property
    def log(self):
        return self._log.read_text()

    def stop(self, how=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(how)
        return self.process.wait(30)

    def kill(self):
        self.stop(signal.SIGKILL)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def serve(tmp_path, clock):
    """Starts the service in this process. Starting it again is a restart on the same data."""
    running = []

    def start(**config):
        for earlier in running:
            earlier.stop()
        running.append(InProcess(tmp_path, config, clock))
        return running[-1]

    yield start
    for each in running:
        each.stop()


@pytest.fixture
def spawn(tmp_path):
    """Starts `coincide serve`. Unless it was killed, its log must not hold a traceback."""
    started = []

    def start(config=None, **options):
        started.append(Process(tmp_path, config, **options))
        return started[-1]

    yield start
    for each in started:
        each.api.close()
        each.stop()
    assert not [each.log for each in started if "Traceback" in each.log and each.process.returncode != -signal.SIGKILL]


@pytest.fixture
def run(tmp_path):
    def run(*arguments, stdin=b"", **environment):
        command = [COMMAND, *map(str, arguments)]
        done = subprocess.run(command, input=stdin, capture_output=True, cwd=tmp_path, env=os.environ | environment)
        assert b"Traceback" not in done.stderr
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run


def bookings(**rooms):
    """A calendar with a yearly booking for each title, all at one time. Each value is a LOCATION."""
    escaped = {title: re.sub(r"([\;,])", r"\\\1", location) for title, location in rooms.items()}
    return ics(
        *(
            event(title, "20270104T090000Z", "PT1H", "FREQ=YEARLY", f"LOCATION:{text}")
            for title, text in escaped.items()
        )
    )
