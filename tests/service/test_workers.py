"""Real worker processes: how they start, fail and end."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from service.errors import WorkerError
from service.scheduler.workers import PRELOADED, Workers
from tests.support.server import eventually


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def hanging(pid_file):
    """A call that writes its process id to the file, and does not return."""
    return exec, f"import os, pathlib, time; pathlib.Path('{pid_file}').write_text(str(os.getpid())); time.sleep(600)"


def pid_in(pid_file: Path):
    return int(eventually(lambda: pid_file.exists() and pid_file.read_text()))


def test_a_worker_that_dies_or_fails_gives_an_error():
    with pytest.raises(WorkerError, match="killed"):
        Workers(30).run(os._exit, 1)
    with pytest.raises(WorkerError, match="internal error"):
        Workers(30).run(int, "x")


def test_threads_get_their_own_answers_however_large():
    workers = Workers(30)
    texts = [letter * 3_000_000 for letter in "abcdefgh"]
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda text: workers.run(str.upper, text), texts))
    assert answers == [text.upper() for text in texts]


def test_a_worker_finds_the_preloaded_modules_imported():
    imported = Workers(30).run(eval, "list(__import__('sys').modules)")
    assert set(PRELOADED) <= set(imported)


def test_a_worker_is_killed_at_its_time_limit(tmp_path):
    with pytest.raises(WorkerError, match="longer than 1 seconds"):
        Workers(1).run(*hanging(tmp_path / "pid"))
    pid = pid_in(tmp_path / "pid")
    # Sooner than the worker's own alarm would end it.
    assert eventually(lambda: is_gone(pid), seconds=4)


def test_stopping_kills_workers_and_starts_no_more(tmp_path):
    workers = Workers(600)
    with ThreadPoolExecutor(1) as threads:
        call = threads.submit(workers.run, *hanging(tmp_path / "pid"))
        pid = pid_in(tmp_path / "pid")
        workers.stop()
        with pytest.raises(WorkerError, match="killed"):
            call.result()
    assert eventually(lambda: is_gone(pid))
    with pytest.raises(WorkerError, match="shutting down"):
        workers.run(time.time)


def test_a_fork_server_that_has_died_is_replaced():
    workers = Workers(30)
    first = workers.run(os.getppid)
    assert workers.run(os.getppid) == first
    os.kill(first, signal.SIGKILL)
    assert workers.run(os.getppid) != first
