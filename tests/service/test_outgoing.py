import gzip
import hashlib
import time
from urllib.request import parse_http_list, parse_keqv_list

import pytest

from service.errors import FetchError
from service.net.addresses import Guard
from service.net.http import Http
from tests.support.peers import reply


def test_a_guard_refuses_before_it_connects_also_by_name(source):
    for url in source.url, source.url.replace("127.0.0.1", "localhost"):
        with pytest.raises(FetchError, match="private or loopback"):
            Http(Guard()).request("GET", url, {})
    assert source.seen == []


def test_an_allowed_name_is_fetched_under_its_own_host(source):
    url = source.url.replace("127.0.0.1", "localhost")
    assert Http(Guard.allowing(["127.0.0.0/8", "::1"])).request("GET", url, {}).status == 200
    assert source.seen[0].headers["host"] == url.removeprefix("http://")


def test_each_redirect_is_guarded(source):
    source.status, source.headers = 302, {"Location": source.url.replace("127.0.0.1", "127.0.0.2")}
    with pytest.raises(FetchError, match="private or loopback"):
        Http(Guard.allowing(["127.0.0.1"])).request("GET", source.url, {})


def test_credentials_do_not_follow_a_redirect_to_another_server(source, hook):
    source.status, source.headers = 302, {"Location": hook.url}
    Http().request("GET", source.url, {"Authorization": "Bearer secret"})
    assert ["authorization" in peer.seen[0].headers for peer in (source, hook)] == [True, False]


@pytest.mark.parametrize(
    ("status", "headers", "body", "cause"),
    [
        (302, {"Location": "/again"}, b"", "redirected more than 5 times"),
        (302, {"Location": "file:///calendar.ics"}, b"", "not http or https"),
        (200, {}, b"x" * 2000, "larger than"),
        (200, {"Content-Encoding": "gzip"}, gzip.compress(b"x" * 100_000), "larger than"),
        (200, {"Content-Length": 900}, b"BEGIN:", "cut short"),
        (200, {"Content-Encoding": "gzip"}, gzip.compress(b"whole") + gzip.compress(b"half")[:-9], "cut short"),
    ],
    ids=["loop", "scheme", "size", "unpacked size", "cut", "cut member"],
)
def test_limits(source, status, headers, body, cause):
    source.status, source.headers, source.body = status, headers, body
    with pytest.raises(FetchError, match=cause) as raised:
        Http(max_bytes=1000).request("GET", f"{source.url}/secret", {})
    assert "secret" not in str(raised.value)


def test_a_server_that_drips_its_answer_is_cut_off(source):
    def drip(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        while not source.closing.is_set():
            request.wfile.write(b"x")
            time.sleep(0.05)

    source.script = drip
    with pytest.raises(FetchError, match=r"no whole answer within 0\.5 seconds"):
        Http(timeout=0.5).request("GET", source.url, {})


def test_every_member_of_a_gzip_body_is_read(source):
    source.headers, source.body = {"Content-Encoding": "gzip"}, gzip.compress(b"one ") + gzip.compress(b"two")
    assert Http().request("GET", source.url, {}).body == b"one two"


def test_credentials_in_an_address_outlast_a_redirect_on_the_same_server(source):
    source.script = lambda request: reply(
        request, 200 if request.path == "/new" else 302, b"", {"Location": f"{source.url}/new"}
    )
    Http().request("GET", source.url.replace("//", "//ops:a%40b@"), {})
    assert [seen.headers["authorization"] for seen in source.seen] == ["Basic b3BzOmFAYg=="] * 2


@pytest.mark.parametrize(("password", "status"), [("secret", 200), ("wrong", 401)])
def test_digest_authentication(source, password, status):
    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()

    def check(request):
        scheme, _, rest = request.headers["Authorization"].partition(" ")
        said = parse_keqv_list(parse_http_list(rest)) if scheme == "Digest" else {}
        expected = said and md5(
            md5("ops", "dav", "secret"), "n1", said["nc"], said["cnonce"], "auth", md5("REPORT", "/a?b")
        )
        challenge = {"WWW-Authenticate": 'Digest realm="dav",qop="auth",nonce="n1",opaque="o"'}
        reply(request, 200 if said and said["response"] == expected else 401, b"", challenge)

    source.script = check
    assert Http(login=("ops", password)).request("REPORT", f"{source.url}/a?b", {}, b"<q/>").status == status
