"""Runs heavy work in a process of its own, so that it can neither slow the web server nor take it down.

A worker serves one call: it reads a function and its arguments from its connection, writes the answer, and is killed.
"""

import atexit
import gc
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeVar, cast

from calendars.errors import CoincideError
from service.errors import WorkerError, cause_of
from service.scheduler.fork_server import ForkServer

T = TypeVar("T")

# What workers run most. These are imported once, in the fork server, instead of in every worker.
PRELOADED = (
    "service.scheduler.evaluate",
    "service.web.api.sent_files",
    "service.plans.stored",
    "service.web.explanations.finding",
)
_GRACE_SECONDS = 5
_LONGEST_ALARM = 1 << 30


class _Call(NamedTuple):
    function: Callable[..., object]
    arguments: tuple[object, ...]
    timeout: float


class _Answer(NamedTuple):
    result: object = None
    error: CoincideError | None = None


class Workers:
    """The worker processes of one service. Any thread may use them. `timeout` is the usual time limit, in seconds."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.stopped = False
        self._running_pids: set[int] = set()

    def run(self, function: Callable[..., T], *arguments: object, timeout: float | None = None) -> T:
        """Calls `function` in a new worker. Raises the function's own `CoincideError`, or a `WorkerError`."""
        call = _Call(function, arguments, timeout or self.timeout)
        ours, theirs = socket.socketpair()
        with ours:
            with theirs:
                pid = self._start(theirs)
            try:
                answer = _ask(ours, call)
            finally:
                self._end(pid)
        if answer.error is not None:
            raise answer.error
        return cast("T", answer.result)

    def stop(self) -> None:
        """Kills the workers that are running, and refuses to start more."""
        with _LOCK:
            self.stopped = True
            for pid in self._running_pids:
                _kill(pid)

    def _start(self, connection: socket.socket) -> int:
        with _LOCK:
            if self.stopped:
                raise WorkerError("the service is shutting down")
            try:
                pid = _start_process(connection)
            except (EOFError, ConnectionError):
                raise WorkerError("no worker could be started: it ended at once") from None
            except OSError as error:
                raise WorkerError(f"no worker could be started: {error.strerror}") from None
            self._running_pids.add(pid)
        return pid

    def _end(self, pid: int) -> None:
        with _LOCK:
            _kill(pid)
            self._running_pids.discard(pid)


def _ask(connection: socket.socket, call: _Call) -> _Answer:
    connection.settimeout(call.timeout)
    try:
        connection.sendall(pickle.dumps(call))
        return cast("_Answer", _receive(connection))
    except TimeoutError:
        raise WorkerError(f"it took longer than {call.timeout:g} seconds, the limit") from None
    except (EOFError, OSError, pickle.UnpicklingError):
        raise WorkerError("its process was killed, perhaps for lack of memory") from None


def _receive(connection: socket.socket) -> object:
    with connection.makefile("rb") as stream:
        return pickle.load(stream)


def _work(connection: socket.socket) -> None:
    """The whole life of a worker."""
    # Ctrl-C reaches workers too, but the service decides when they end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        call = cast("_Call", _receive(connection))
        if sys.platform != "win32":
            os.nice(5)
            # In case the service is killed and so cannot end this process.
            signal.alarm(min(int(call.timeout) + _GRACE_SECONDS, _LONGEST_ALARM))
        connection.sendall(pickle.dumps(_attempt(call)))
        # Wait to be killed, so that the process id cannot pass to another process first.
        connection.recv(1)


def _attempt(call: _Call) -> _Answer:
    try:
        return _Answer(result=call.function(*call.arguments))
    except CoincideError as error:
        return _Answer(error=error)
    except Exception as error:
        return _Answer(error=WorkerError(cause_of(error)))


def _start_process(connection: socket.socket) -> int:
    if sys.platform == "win32":
        # Windows cannot fork. The variable keeps the new Python from importing from the current directory.
        os.environ["PYTHONSAFEPATH"] = "1"
        process = multiprocessing.Process(target=_work, args=(connection,), daemon=True)
        process.start()
        return cast("int", process.pid)
    return _FORK_SERVER.fork(connection)


def _kill(pid: int) -> None:
    # It may have died already. On Windows, SIGTERM cannot be caught.
    with suppress(OSError):
        os.kill(pid, signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)


_FORK_SERVER = ForkServer(_work, PRELOADED)
atexit.register(_FORK_SERVER.close)
# Guards the fork server, and the record of which workers are running.
_LOCK = threading.Lock()
