"""The one way out for HTTP. It limits time, size and redirects, and no error of its holds the address."""

import re
import socket
import ssl
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from http import HTTPStatus
from typing import Any

import httpx

from calendars.limits import MAX_FILE_BYTES, MEGABYTE
from service.errors import FetchError
from service.net.addresses import Guard

_MOST_REDIRECTS = 5
# Office 365 has refused agents that do not begin like a browser's.
_USER_AGENT = "Mozilla/5.0 (compatible; Coincide)"


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes

    def require(self, *statuses: int) -> None:
        if self.status not in statuses:
            phrase = next((f" {known.phrase}" for known in HTTPStatus if known == self.status), "")
            hint = "; check the credentials" if self.status in (401, 403) else ""
            raise FetchError(f"the server answered {self.status}{phrase}{hint}")


@dataclass(frozen=True)
class Http:
    """Without a `guard`, any address may be reached: it then comes from the operator."""

    guard: Guard | None = None
    timeout: float = 60
    max_bytes: int = MAX_FILE_BYTES

    def request(
        self, method: str, address: str, headers: Mapping[str, str], body: bytes | None = None, *, follow: bool = True
    ) -> Reply:
        deadline = time.monotonic() + self.timeout
        try:
            url = _url(re.sub(r"(?i)^webcals?://", "https://", address))
            headers = {"User-Agent": _USER_AGENT, "Accept-Encoding": "gzip", **headers}
            for _ in range(_MOST_REDIRECTS + 1):
                reply = self._exchange(method, url, headers, body, deadline)
                if not follow or reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                    return reply
                url, earlier = _url(str(url.join(reply.headers["location"]))), url
                if not _keeps_credentials(earlier, url):
                    headers = {name: value for name, value in headers.items() if name != "Authorization"}
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, zlib.error) as error:
            raise FetchError(self._too_slow if time.monotonic() >= deadline else _cause(error)) from None
        raise FetchError(f"the server redirected more than {_MOST_REDIRECTS} times")

    @property
    def _too_slow(self) -> str:
        return f"the server gave no whole answer within {self.timeout:g} seconds"

    def _exchange(
        self, method: str, url: httpx.URL, headers: Mapping[str, str], body: bytes | None, deadline: float
    ) -> Reply:
        *others, last = self._routes(url)
        for route in others:
            with suppress(httpx.ConnectError):
                return self._send(method, url, route, headers, body, deadline)
        return self._send(method, url, last, headers, body, deadline)

    def _routes(self, url: httpx.URL) -> list[httpx.URL]:
        """Under a guard, connect to the very addresses that were checked, so that DNS cannot answer twice."""
        if self.guard is None:
            return [url]
        found = socket.getaddrinfo(url.raw_host.decode(), None, type=socket.SOCK_STREAM)
        hosts = list(dict.fromkeys(str(row[4][0]) for row in found))
        for host in hosts:
            self.guard.check(host)
        return [url.copy_with(host=host) for host in hosts]

    def _send(
        self,
        method: str,
        url: httpx.URL,
        route: httpx.URL,
        headers: Mapping[str, str],
        body: bytes | None,
        deadline: float,
    ) -> Reply:
        left = max(deadline - time.monotonic(), 0.001)
        with (
            httpx.Client(verify=_tls(), timeout=left, trust_env=self.guard is None) as client,
            _hanging_up_after(left) as trace,
            client.stream(
                method,
                route,
                headers={**headers, "Host": url.netloc.decode()},
                content=body,
                extensions={"sni_hostname": url.raw_host.decode(), "trace": trace},
            ) as response,
        ):
            content = self._read(response)
        if time.monotonic() >= deadline:
            raise FetchError(self._too_slow)
        return Reply(response.status_code, response.headers, content)

    def _read(self, response: httpx.Response) -> bytes:
        gzipped = response.headers.get("content-encoding", "").lower() == "gzip"
        inflater, content = zlib.decompressobj(zlib.MAX_WBITS | 16), bytearray()
        for chunk in response.iter_raw():
            content += inflater.decompress(chunk, self.max_bytes + 1 - len(content)) if gzipped else chunk
            if len(content) > self.max_bytes:
                raise FetchError(f"the answer is larger than {self.max_bytes / MEGABYTE:g} MB, the limit")
        return bytes(content)


@contextmanager
def _hanging_up_after(seconds: float) -> Iterator[Any]:
    """httpx limits each read, not the whole: a server that drips a byte at a time could hold it for ever."""
    sockets: list[socket.socket] = []

    def trace(event: str, info: dict[str, Any]) -> None:
        if event.endswith("connect_tcp.complete"):
            sockets.append(info["return_value"].get_extra_info("socket").dup())

    def hang_up() -> None:
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(seconds, hang_up)
    timer.daemon = True
    timer.start()
    try:
        yield trace
    finally:
        timer.cancel()
        for each in sockets:
            each.close()


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _url(address: str) -> httpx.URL:
    url = httpx.URL(address)
    if url.scheme not in ("http", "https") or not url.host:
        raise FetchError("the address, or one that it redirects to, is not http or https")
    return url


def _keeps_credentials(old: httpx.URL, new: httpx.URL) -> bool:
    return (old.host, old.port) == (new.host, new.port) and new.scheme in (old.scheme, "https")


def _cause(error: Exception) -> str:
    """In our own words: a library's may quote the address, which is a secret."""
    text = str(error).lower()
    if isinstance(error, httpx.TimeoutException):
        return "the server took too long"
    if "certificate" in text:
        return "the server's TLS certificate is not trusted"
    if isinstance(error, socket.gaierror) or "name or service" in text or "name resolution" in text:
        return "the server's name could not be found"
    if isinstance(error, httpx.ConnectError):
        return "could not connect to the server"
    if isinstance(error, httpx.RemoteProtocolError | httpx.ReadError | httpx.WriteError | zlib.error):
        return "the answer was cut short or garbled"
    return "the address or the credentials cannot be used in a request"
