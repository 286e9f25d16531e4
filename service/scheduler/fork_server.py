"""Starts a process in milliseconds, by forking one that has imported what the work needs and does nothing else.

Forking the service itself would copy its sockets, and the locks that its threads hold. So the service sends the fork
server one end of a new connection. The fork server forks, hands that end to the child, and answers with its process id.

multiprocessing has a fork server too. It imports from the current directory, and listens in a temporary folder, with
no public way to recover once a cleaner has deleted that. This one has no file, and imports from where the service does.
"""

import os
import pickle
import signal
import socket
import struct
import subprocess
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

ChildMain = Callable[[socket.socket], None]

# The child's process id, or zero and the error number of a fork that failed.
_ANSWER = struct.Struct("ii")
_PROGRAM = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(int(sys.argv[1]))"


class ForkServer:
    """The service's side. The server is started when first needed, and again if it has died. Not safe between threads.

    Each child calls `child_main` with its connection. `preload` names the modules that it finds already imported.
    """

    def __init__(self, child_main: ChildMain, preload: Sequence[str]) -> None:
        self._child_main = child_main
        self._preload = preload
        self._process: subprocess.Popen[bytes] | None = None
        self._control: socket.socket | None = None

    def fork(self, connection: socket.socket) -> int:
        """Returns the process id of a new child that holds `connection`. Raises `OSError` or `EOFError`."""
        try:
            return _ask_for_child(self._control or self._start(), connection)
        except (ConnectionError, EOFError):
            self.close()
            return _ask_for_child(self._start(), connection)

    def close(self) -> None:
        """Ends the server, but not its children."""
        if self._control is not None:
            self._control.close()
        if self._process is not None:
            self._process.kill()
            self._process.wait()
        self._control = self._process = None

    def _start(self) -> socket.socket:
        ours, theirs = socket.socketpair()
        self._control = ours
        with theirs:
            # -P keeps the current directory out of the search for modules.
            command = [sys.executable, "-P", "-c", _PROGRAM, str(theirs.fileno()), *sys.path]
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
        ours.sendall(pickle.dumps((self._child_main, self._preload)))
        # Wait until it is ready, so that it reads no request as a part of the above.
        if not ours.recv(1):
            raise EOFError
        return ours


def _ask_for_child(control: socket.socket, connection: socket.socket) -> int:
    socket.send_fds(control, [b"f"], [connection.fileno()])
    answer = control.recv(_ANSWER.size, socket.MSG_WAITALL)
    if len(answer) < _ANSWER.size:
        raise EOFError
    pid, error_number = _ANSWER.unpack(answer)
    if error_number:
        raise OSError(error_number, os.strerror(error_number))
    return int(pid)


def serve(control_descriptor: int) -> None:
    """The fork server's own program. It ends when the service closes the control socket, or dies."""
    # Signals meant for the service also reach its process group. The service ends its children when it is ready to.
    for stop_signal in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(stop_signal, signal.SIG_IGN)
    with socket.socket(fileno=control_descriptor) as control, suppress(ConnectionError, EOFError):
        with control.makefile("rb") as stream:
            child_main, preload = pickle.load(stream)
        for module in preload:
            # The child that needs the module will report the fault.
            with suppress(ImportError):
                import_module(module)
        # With this, the system clears away children that have ended.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        control.sendall(b"r")
        while True:
            _, descriptors, _, _ = socket.recv_fds(control, bufsize=1, maxfds=1)
            if not descriptors:
                return
            with socket.socket(fileno=descriptors[0]) as connection:
                control.sendall(_fork_child(child_main, connection, control))


def _fork_child(child_main: ChildMain, connection: socket.socket, control: socket.socket) -> bytes:
    try:
        pid = os.fork()
    except OSError as error:
        return _ANSWER.pack(0, error.errno)
    if pid == 0:
        _run_child(child_main, connection, control)
    return _ANSWER.pack(pid, 0)


def _run_child(child_main: ChildMain, connection: socket.socket, control: socket.socket) -> NoReturn:
    try:
        control.close()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        child_main(connection)
    except Exception:
        traceback.print_exc()
    finally:
        # A child must never return into the server's loop.
        os._exit(0)
