"""Servers on loopback for the service to talk to: sources, webhooks and mail."""

import email
import email.policy
import json
import select
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pytest
from aiosmtpd.controller import Controller

from tests.support.postgres import free_port

LOOPBACK = {"allow_networks": ["127.0.0.0/8"]}
WEBHOOK_SECRET = "whsec_dGhlIHNpZ25pbmcga2V5IG9mIHRoZXNlIHRlc3Rz"


class Seen(NamedTuple):
    path: str
    headers: dict
    body: bytes
    status: int | None


def reply(request, status, body=b"", headers=()):
    request.send_response(status)
    for name, value in {"Content-Length": len(body), **dict(headers)}.items():
        request.send_header(name, value)
    request.end_headers()
    request.wfile.write(body)


def relay(one, other, is_silent=lambda: False):
    """Passes bytes both ways until either socket closes."""
    with suppress(OSError, ValueError):
        while True:
            for ready in select.select([one, other], [], [], 30)[0] or [None]:
                if ready is None or not (data := ready.recv(65_536)):
                    return
                if not is_silent():
                    (other if ready is one else one).sendall(data)


class Peer:
    """Answers with `status`, `headers` and `body`, or leaves the request to `script`."""

    def __init__(self, tls=None):
        self.status, self.headers, self.body, self.script = 200, {}, b"", None
        self.seen, self.closing = [], threading.Event()
        peer = self

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                peer._answer(self)

            do_GET = do_POST = do_PUT = do_DELETE = do_REPORT = do_PROPFIND = do_CONNECT = answer  # noqa: N815

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def _answer(self, request):
        body = request.rfile.read(int(request.headers.get("Content-Length", 0)))
        headers = {name.lower(): value for name, value in request.headers.items()}
        script, status = self.script, self.status
        if status == 200 and "ETag" in self.headers and headers.get("if-none-match") == self.headers["ETag"]:
            status = 304
        request.body = body
        self.seen.append(Seen(request.path, headers, body, None if script else status))
        if script:
            script(request)
            return
        reply(request, status, b"" if status == 304 else self.body, self.headers)

    def hang(self, _request):
        self.closing.wait(60)

    @property
    def delivered(self):
        """The webhooks that it took."""
        return [json.loads(seen.body) for seen in self.seen if seen.status == 200]

    @property
    def events(self):
        return [
            (change["event"], change["finding"]["title"])
            for each in self.delivered
            for change in each["data"]["changes"]
        ]

    def close(self):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def source():
    peer = Peer()
    yield peer
    peer.close()


@pytest.fixture
def hook():
    peer = Peer()
    peer.target = {"webhook": f"{peer.url}/secret-hook-path", "secret": WEBHOOK_SECRET}
    yield peer
    peer.close()


class Mailbox:
    def __init__(self):
        self.mails, self.port = [], free_port()
        self.recipients, self.unknown = [], set()
        self.address = f"mailto://127.0.0.1:{self.port}?from=coincide@example.org&to=ops@example.org"

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.recipients += envelope.rcpt_tos
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def mailbox():
    box = Mailbox()
    controller = Controller(box, hostname="127.0.0.1", port=box.port, server_hostname="localhost")
    controller.start()
    yield box
    controller.stop()
