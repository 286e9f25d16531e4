"""Runs heavy work in a process of its own, so that it can neither slow the web server nor take it down."""

import errno
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, TypeVar, cast

from calendars.errors import CoincideError
from service.errors import WorkerError, cause_of

T = TypeVar("T")

if sys.platform == "win32":
    _PROCESSES = multiprocessing.get_context("spawn")
else:
    # A fork server starts a worker in milliseconds, and hands it none of our threads, sockets or locks.
    _PROCESSES = multiprocessing.get_context("forkserver")
    _PROCESSES.set_forkserver_preload(
        [
            "service.cli",
            "service.scheduler.evaluate",
            "service.web.api.sent_files",
            "service.plans.stored",
            "service.web.explanations.finding",
        ]
    )


class Workers:
    def __init__(self, timeout: float) -> None:
        self.timeout, self.stopped = timeout, False
        self._running: set[BaseProcess] = set()
        # multiprocessing polls all children whenever one starts, and polling is not safe between threads.
        self._lock = threading.Lock()

    def run(self, function: Callable[..., T], *arguments: object, timeout: float | None = None) -> T:
        """Raises the function's own `CoincideError`, or a `WorkerError`."""
        timeout = timeout or self.timeout
        ours, theirs = _PROCESSES.Pipe()
        with ours:
            with theirs, self._lock:
                if self.stopped:
                    raise WorkerError("the service is shutting down")
                process = _start(theirs, timeout)
                self._running.add(process)
            try:
                ours.send((function, arguments))
                if not ours.poll(timeout):
                    raise WorkerError(f"it took longer than {timeout:g} seconds, the limit")
                error, result = ours.recv()
            except (EOFError, OSError):
                raise WorkerError("its process was killed, perhaps for lack of memory") from None
            finally:
                with self._lock:
                    process.kill()
                    self._running.discard(process)
        if error is not None:
            raise error
        return cast("T", result)

    def stop(self) -> None:
        with self._lock:
            self.stopped = True
            for process in self._running:
                process.kill()


def _start(connection: "Connection[Any, Any]", timeout: float) -> BaseProcess:
    def started() -> BaseProcess:
        process = _PROCESSES.Process(target=_work, args=(connection, timeout), daemon=True)
        process.start()
        return process

    try:
        try:
            return started()
        except (FileNotFoundError, ConnectionRefusedError):
            _replace_fork_server()
            return started()
    except (OSError, EOFError) as error:
        raise WorkerError(
            f"no worker could be started: {getattr(error, 'strerror', None) or 'it ended at once'}"
        ) from None


def _replace_fork_server() -> None:
    """Its socket is in a temporary folder, which cleaners delete. multiprocessing starts a new one only if it dies."""
    from multiprocessing import forkserver, util

    folder = Path(util.get_temp_dir())
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if folder.lstat().st_uid != os.getuid():
        raise PermissionError(errno.EPERM, "its temporary folder now belongs to another user")
    if pid := forkserver._forkserver._forkserver_pid:  # type: ignore[attr-defined]
        os.kill(pid, signal.SIGKILL)
        os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)


def _work(connection: "Connection[Any, Any]", timeout: float) -> None:
    for stop in signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGINT):
        signal.signal(stop, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(5)
        # In case the service is killed and so cannot end this process.
        signal.alarm(min(int(timeout) + 5, 1 << 30))
    gc.disable()
    with suppress(EOFError, OSError):
        function, arguments = connection.recv()
        connection.send(_attempt(function, arguments))


def _attempt(function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[CoincideError | None, object]:
    try:
        return None, function(*arguments)
    except CoincideError as error:
        return error, None
    except Exception as error:
        return WorkerError(cause_of(error)), None
