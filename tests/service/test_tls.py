"""Real TLS, with a private CA, to servers and through proxies on loopback."""

import os
import socket
import ssl
from contextlib import ExitStack, closing

import pytest
import trustme

from service.errors import FetchError
from service.net.addresses import Guard
from service.net.http import Http
from service.net.tls import tls_context
from tests.support.ics import event, ics
from tests.support.peers import WEBHOOK_SECRET, Peer, relay, reply

CLEAR = ics(event("a", "20280104T090000Z"))


@pytest.fixture
def secure(tmp_path, monkeypatch):
    """Starts a server with a certificate for that name, from a CA that SSL_CERT_FILE names."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    tls_context.cache_clear()
    with ExitStack() as servers:

        def start(name="127.0.0.1"):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            authority.issue_cert(name).configure_cert(context)
            peer = servers.enter_context(closing(Peer(context)))
            peer.body = CLEAR
            return peer

        yield start
    tls_context.cache_clear()


def tunnel(request):
    with socket.create_connection(("127.0.0.1", int(request.path.rpartition(":")[2]))) as server:
        reply(request, 200)
        relay(request.connection, server)


def test_one_ca_file_serves_sources_webhooks_and_apprise(secure, spawn):
    source, hook = secure(), secure()
    alerts = {
        "hook": {"webhook": hook.url, "secret": WEBHOOK_SECRET},
        "json": {"apprise": hook.url.replace("https", "jsons")},
    }
    config = {"calendars": {"team": {"url": source.url}}, "rules": {"r": {"never": "team"}}, "alerts": alerts}
    server = spawn(config)
    assert server.api.rule("r")["status"] == "ok"
    assert [server.api.post(f"/alerts/{name}/test").status_code for name in alerts] == [204, 204]
    server.stop()
    api = spawn(config, SSL_CERT_FILE="").api
    assert all("is not trusted" in api.post(f"/alerts/{name}/test").json()["detail"] for name in alerts)


def test_a_wrong_host_name_is_named(secure):
    with pytest.raises(FetchError, match="the server's TLS certificate is for another"):
        Http(Guard.allowing(["127.0.0.1"])).request("GET", secure("other.test").url, {})


def test_a_missing_ca_file_is_named_and_does_not_stop_plain_http(secure, source, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
    with pytest.raises(FetchError, match="SSL_CERT_FILE names cannot be read: No such file"):
        Http().request("GET", secure().url, {})
    assert Http().request("GET", source.url, {}).status == 200


def test_through_an_https_proxy(secure, monkeypatch):
    source, proxy = secure("localhost"), secure()
    address, proxy.script = source.url.replace("127.0.0.1", "localhost"), tunnel
    monkeypatch.setenv("https_proxy", proxy.url)
    assert (Http().request("GET", address, {}).body, len(proxy.seen)) == (CLEAR, 1)
    proxy.script, proxy.status = None, 407
    with pytest.raises(FetchError, match="the proxy answered 407"):
        Http().request("GET", address, {})
    monkeypatch.setenv("https_proxy", secure("other.test").url)
    with pytest.raises(FetchError, match="the proxy's TLS certificate"):
        Http().request("GET", address, {})
    monkeypatch.setenv("no_proxy", "localhost")
    assert Http().request("GET", address, {}).body == CLEAR
