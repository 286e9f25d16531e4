"""Real CalDAV servers on loopback. Each is given as a client whose base is one empty calendar."""

import subprocess
import sys
from contextlib import contextmanager

import httpx

from tests.support.peers import Peer, reply
from tests.support.postgres import free_port
from tests.support.server import eventually

LOGIN = {"username": "ops", "password": "password"}
ICS_TYPE = {"Content-Type": "text/calendar"}
# Everybody may read what `ops` owns.
_RIGHTS = """\
[owner]
user: ops
collection: .*
permissions: RrWw
[guests]
user: .+
collection: (ops(/.*)?)?
permissions: Rr
"""


def running_radicale(folder):
    """`guest`, with the same password as `ops`, can only read."""
    port = free_port()
    (folder / "users").write_text("ops:password\nguest:password\n")
    (folder / "rights").write_text(_RIGHTS)
    options = {
        "server-hosts": f"127.0.0.1:{port}",
        "storage-filesystem-folder": folder / "radicale",
        "auth-type": "htpasswd",
        "auth-htpasswd-filename": folder / "users",
        "auth-htpasswd-encryption": "plain",
        "auth-delay": 0,
        "rights-type": "from_file",
        "rights-file": folder / "rights",
    }
    arguments = ["radicale", "--config", "", *(f"--{key}={value}" for key, value in options.items())]
    return _running(arguments, f"http://127.0.0.1:{port}/ops/rooms/")


def running_xandikos(folder):
    port = free_port()
    arguments = [
        "xandikos",
        "serve",
        "--defaults",
        f"--directory={folder / 'xandikos'}",
        f"--state-dir={folder / 'state'}",
        "--listen-address=127.0.0.1",
        f"--port={port}",
    ]
    return _running(arguments, f"http://127.0.0.1:{port}/user/calendars/rooms/")


@contextmanager
def _running(arguments, address):
    with (
        subprocess.Popen([sys.executable, "-m", *arguments], stderr=subprocess.DEVNULL) as process,
        httpx.Client(base_url=address, auth=tuple(LOGIN.values()), trust_env=False, timeout=60) as client,
    ):

        def made():
            try:
                return client.request("MKCALENDAR", "").is_success
            except httpx.ConnectError:
                return False

        try:
            eventually(made)
            yield client
        finally:
            process.terminate()


class Relay(Peer):
    """Stands before a server. `on_write[n]` takes the request of the nth write, in place of `pass_on`."""

    def __init__(self, server):
        super().__init__()
        self.writes, self.on_write, self.gives_etags = [], {}, True
        self._behind, self.script = server.base_url, self._route

    def _route(self, request):
        if request.command in ("PUT", "DELETE"):
            self.writes.append(request)
            self.on_write.get(len(self.writes), self.pass_on)(request)
        else:
            self.pass_on(request)

    def carry_out(self, request):
        """Without an answer, unless the caller gives one."""
        address, headers = self._behind.join(request.path), dict(request.headers)
        return httpx.request(
            request.command, address, headers=headers, content=request.body, trust_env=False, timeout=60
        )

    def pass_on(self, request):
        answer = self.carry_out(request)
        has_etag = self.gives_etags and "ETag" in answer.headers
        reply(request, answer.status_code, answer.content, {"ETag": answer.headers["ETag"]} if has_etag else {})
