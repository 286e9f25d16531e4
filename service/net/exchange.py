"""One HTTP request and its answer, within limits of time and size. Redirects and logins are left to `http`."""

import socket
import ssl
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Self
from urllib.request import getproxies_environment, proxy_bypass

import httpx

from service.errors import FetchError
from service.net.addresses import Guard
from service.net.reply import Reply, read_body, status_words
from service.net.tls import certificate_fault, tls_context

# Trusts nothing, and so needs no CA file.
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


@dataclass(frozen=True)
class Request:
    """What to send, and the limits on its answer."""

    method: str
    url: httpx.URL
    headers: Mapping[str, str]
    body: bytes | None
    # The seconds allowed, redirects included, and when they are up by `time.monotonic`.
    timeout: float
    deadline: float
    max_bytes: int
    wants_body: bool = True

    def authorized(self, authorization: str | None) -> Self:
        """The same with that Authorization header, or with none."""
        headers = {name: value for name, value in self.headers.items() if name != "Authorization"}
        if authorization:
            headers["Authorization"] = authorization
        return replace(self, headers=headers)

    def sent_to(self, url: httpx.URL) -> Self:
        """The same for another URL, less any login in that."""
        return replace(self, url=url.copy_with(userinfo=b""))


class _Trace:
    """Follows a request through httpx's `trace` extension, for its sockets and for the step at which it failed."""

    def __init__(self) -> None:
        self.could_not_connect = False
        self._sockets: list[socket.socket] = []

    def __call__(self, event: str, info: dict[str, Any]) -> None:
        if event.startswith("connection.") and event.endswith(".failed"):
            self.could_not_connect = True
        if event.endswith("connect_tcp.complete"):
            self._sockets.append(info["return_value"].get_extra_info("socket").dup())

    @contextmanager
    def hanging_up_after(self, seconds: float) -> Iterator[None]:
        """httpx limits each read, not the whole: a server that drips a byte at a time could hold it for ever."""
        timer = threading.Timer(seconds, self._hang_up)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            while self._sockets:
                self._sockets.pop().close()

    def _hang_up(self) -> None:
        for connection in self._sockets.copy():
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


def exchange(request: Request, guard: Guard | None) -> Reply:
    """Sends the request: under a guard directly, otherwise through the environment's proxy. Raises `FetchError`."""
    proxy = None if guard else _proxy_for(request.url)
    trace = _Trace()
    try:
        reply = _send_by_first_open_route(request, _routes(request.url, guard), proxy, trace)
    except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, zlib.error) as error:
        # With a proxy, the connection that we make is the one to the proxy.
        who = "proxy" if proxy and trace.could_not_connect else "server"
        raise FetchError(_lateness(request) or _cause(error, who)) from None
    # Hanging up can look like the end of the answer.
    lateness = _lateness(request)
    if lateness:
        raise FetchError(lateness)
    return reply


def _lateness(request: Request) -> str | None:
    if time.monotonic() < request.deadline:
        return None
    return f"the server gave no whole answer within {request.timeout:g} seconds"


def _routes(url: httpx.URL, guard: Guard | None) -> list[httpx.URL]:
    """Under a guard, connect to the very addresses that were checked, so that DNS cannot answer twice."""
    if guard is None:
        return [url]
    return [url.copy_with(host=host) for host in guard.addresses_of(url.raw_host.decode())]


def _send_by_first_open_route(
    request: Request, routes: list[httpx.URL], proxy: httpx.Proxy | None, trace: _Trace
) -> Reply:
    *earlier_routes, last_route = routes
    for route in earlier_routes:
        try:
            return _send(request, route, proxy, trace)
        except httpx.ConnectError as error:
            if certificate_fault(error, "server"):
                raise
    return _send(request, last_route, proxy, trace)


def _send(request: Request, route: httpx.URL, proxy: httpx.Proxy | None, trace: _Trace) -> Reply:
    url = request.url
    seconds_left = max(request.deadline - time.monotonic(), 0.001)
    headers = {**request.headers, "Host": url.netloc.decode()}
    extensions: dict[str, Any] = {"trace": trace}
    # The route may be a bare address, so TLS is told the name. But httpx would give that name to a proxy too.
    if not proxy:
        extensions["sni_hostname"] = url.raw_host.decode()
    verify = tls_context() if url.scheme == "https" else _NO_TLS
    with (
        httpx.Client(verify=verify, timeout=seconds_left, trust_env=False, proxy=proxy) as client,
        trace.hanging_up_after(seconds_left),
        client.stream(request.method, route, headers=headers, content=request.body, extensions=extensions) as response,
    ):
        encoding = response.headers.get("content-encoding", "")
        content = read_body(response.iter_raw(), encoding, request.max_bytes) if request.wants_body else b""
    return Reply(response.status_code, response.headers, content, str(url))


def http_url(address: str, base: httpx.URL | None = None) -> httpx.URL:
    """The address as a URL, relative to `base`. Raises `FetchError` unless it is http or https and has a host."""
    with suppress(httpx.InvalidURL, ValueError):
        url = base.join(address) if base else httpx.URL(address)
        if url.scheme in ("http", "https") and url.host:
            return url
    raise FetchError("the address, or one that it redirects to, is not http or https")


def _proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    proxies = getproxies_environment()
    address = proxies.get(url.scheme) or proxies.get("all")
    if not address or proxy_bypass(url.netloc.decode()):
        return None
    try:
        proxy = http_url(address if "://" in address else f"http://{address}")
    except FetchError:
        raise FetchError(
            "the proxy in the environment is not an http:// or https:// one; change it, or set NO_PROXY"
        ) from None
    return httpx.Proxy(proxy, ssl_context=tls_context() if proxy.scheme == "https" else None)


def _cause(error: Exception, who: str) -> str:
    """In our own words: a library's may quote the address, which is a secret."""
    text = str(error).lower()
    if isinstance(error, httpx.TimeoutException):
        return f"the {who} took too long"
    if isinstance(error, httpx.ProxyError):
        return status_words(407) if text.startswith("407") else "the proxy would not connect to the server"
    if fault := certificate_fault(error, who):
        return fault
    if isinstance(error, socket.gaierror) or "name or service" in text or "name resolution" in text:
        return f"the {who}'s name could not be found"
    if isinstance(error, httpx.ConnectError):
        return f"could not connect to the {who}"
    if isinstance(error, httpx.RemoteProtocolError | httpx.ReadError | httpx.WriteError | zlib.error):
        return "the answer was cut short or garbled"
    return "the address or the credentials cannot be used in a request"
