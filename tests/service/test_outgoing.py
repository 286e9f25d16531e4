import gzip
import time

import pytest

from service.errors import FetchError
from service.net.addresses import Guard
from service.net.http import Http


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
    ],
    ids=["loop", "scheme", "size", "unpacked size", "cut"],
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
