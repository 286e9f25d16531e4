"""The one way out for HTTP. It limits time, size and redirects, and no error of its holds the address."""

import base64
import re
import socket
import ssl
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.request import getproxies_environment, proxy_bypass

import httpx

from calendars.limits import MAX_FILE_BYTES
from service.errors import FetchError
from service.net.addresses import Guard
from service.net.reply import Reply, read_body, status_words
from service.net.tls import certificate_fault, tls_context

_MOST_REDIRECTS = 5
# Office 365 has refused agents that do not begin like a browser's.
_USER_AGENT = "Mozilla/5.0 (compatible; Coincide)"
# Trusts nothing, and so needs no CA file.
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


@dataclass(frozen=True)
class _Request:
    method: str
    url: httpx.URL
    headers: Mapping[str, str]
    body: bytes | None
    deadline: float
    wants_body: bool

    def authorized(self, authorization: str | None) -> "_Request":
        others = {name: value for name, value in self.headers.items() if name != "Authorization"}
        return replace(self, headers=others | ({"Authorization": authorization} if authorization else {}))


@dataclass(frozen=True)
class Http:
    """Without a `guard`, any address may be reached, through the environment's proxy: it then comes from the operator.

    `login` is a user and a password, for Basic or Digest authentication.
    """

    guard: Guard | None = None
    timeout: float = 60
    max_bytes: int = MAX_FILE_BYTES
    login: tuple[str, str] | None = None

    def request(self, method: str, address: str, headers: Mapping[str, str], body: bytes | None = None) -> Reply:
        """Follows redirects. Credentials go only to the server that `address` names."""
        request, login = self._first(method, address, headers, body)
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._exchange_as(login, request)
            if reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                return reply
            url = _url(reply.headers["location"], request.url)
            if not is_same_server(request.url, url):
                request, login = request.authorized(None), None
            request, login = replace(request, url=url.copy_with(userinfo=b"")), _login_in(url) or login
        raise FetchError(f"the server redirected more than {_MOST_REDIRECTS} times")

    def write(self, method: str, address: str, headers: Mapping[str, str], body: bytes | None = None) -> Reply:
        """For PUT and DELETE. It is repeated only where the same server says that the resource has moved.

        Any other redirect is returned as the reply: a 303 does not ask for a second write, and another server must
        not get the body.
        """
        request, login = self._first(method, address, headers, body)
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._exchange_as(login, request)
            if reply.status not in (301, 302, 307, 308) or "location" not in reply.headers:
                return reply
            url = _url(reply.headers["location"], request.url)
            if not is_same_server(request.url, url):
                return reply
            request = replace(request, url=url.copy_with(userinfo=b""))
        raise FetchError(f"the server redirected more than {_MOST_REDIRECTS} times")

    def post(self, address: str, headers: Mapping[str, str], body: bytes) -> Reply:
        """Follows no redirect, and reads only the head of the answer."""
        request, login = self._first("POST", address, headers, body)
        return self._exchange(replace(request.authorized(login and _basic(login)), wants_body=False))

    def _first(
        self, method: str, address: str, headers: Mapping[str, str], body: bytes | None
    ) -> tuple[_Request, tuple[str, str] | None]:
        url = web_url(address)
        headers, deadline = (
            {"User-Agent": _USER_AGENT, "Accept-Encoding": "gzip", **headers},
            time.monotonic() + self.timeout,
        )
        return _Request(method, url.copy_with(userinfo=b""), headers, body, deadline, True), _login_in(
            url
        ) or self.login

    def _exchange_as(self, login: tuple[str, str] | None, request: _Request) -> Reply:
        reply = self._exchange(request.authorized(_basic(login)) if login else request)
        if login and reply.status == 401 and (digest := _digest(login, request, reply)):
            return self._exchange(request.authorized(digest))
        return reply

    def _exchange(self, request: _Request) -> Reply:
        too_slow = f"the server gave no whole answer within {self.timeout:g} seconds"
        proxy, failed_steps = None if self.guard else _proxy_for(request.url), list[str]()
        try:
            *others, last = self._routes(request.url)
            for route in others:
                try:
                    return self._send(request, route, proxy, failed_steps)
                except httpx.ConnectError as error:
                    if certificate_fault(error, "server"):
                        raise
            reply = self._send(request, last, proxy, failed_steps)
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError, zlib.error) as error:
            # With a proxy, the steps of the connection itself are those to the proxy.
            who = "proxy" if proxy and any(step.startswith("connection.") for step in failed_steps) else "server"
            raise FetchError(too_slow if time.monotonic() >= request.deadline else _cause(error, who)) from None
        if time.monotonic() >= request.deadline:
            raise FetchError(too_slow)
        return reply

    def _routes(self, url: httpx.URL) -> list[httpx.URL]:
        """Under a guard, connect to the very addresses that were checked, so that DNS cannot answer twice."""
        if self.guard is None:
            return [url]
        return [url.copy_with(host=host) for host in self.guard.addresses_of(url.raw_host.decode())]

    def _send(self, request: _Request, route: httpx.URL, proxy: httpx.Proxy | None, failed_steps: list[str]) -> Reply:
        url, left = request.url, max(request.deadline - time.monotonic(), 0.001)
        # httpx would give that name to a proxy too.
        name = {} if proxy else {"sni_hostname": url.raw_host.decode()}
        verify = tls_context() if url.scheme == "https" else _NO_TLS
        with (
            httpx.Client(verify=verify, timeout=left, trust_env=False, proxy=proxy) as client,
            _hanging_up_after(left, failed_steps) as trace,
            client.stream(
                request.method,
                route,
                headers={**request.headers, "Host": url.netloc.decode()},
                content=request.body,
                extensions={**name, "trace": trace},
            ) as response,
        ):
            encoding = response.headers.get("content-encoding", "")
            content = read_body(response.iter_raw(), encoding, self.max_bytes) if request.wants_body else b""
        return Reply(response.status_code, response.headers, content, str(url))


@contextmanager
def _hanging_up_after(seconds: float, failed_steps: list[str]) -> Iterator[Any]:
    """httpx limits each read, not the whole: a server that drips a byte at a time could hold it for ever."""
    sockets: list[socket.socket] = []

    def trace(event: str, info: dict[str, Any]) -> None:
        if event.endswith(".failed"):
            failed_steps.append(event)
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


def web_url(address: str) -> httpx.URL:
    """The URL that a request for that address goes to. Raises `FetchError`."""
    return _url(re.sub(r"(?i)^webcals?://", "https://", address))


def _url(address: str, base: httpx.URL | None = None) -> httpx.URL:
    try:
        url = base.join(address) if base else httpx.URL(address)
        is_web = url.scheme in ("http", "https") and url.host
    except (httpx.InvalidURL, ValueError):
        is_web = False
    if not is_web:
        raise FetchError("the address, or one that it redirects to, is not http or https")
    return url


def is_same_server(old: httpx.URL, new: httpx.URL) -> bool:
    """Whether credentials for the one may go to the other."""
    return (old.host, old.port) == (new.host, new.port) and new.scheme in (old.scheme, "https")


def _login_in(url: httpx.URL) -> tuple[str, str] | None:
    return (url.username, url.password) if url.userinfo else None


def _basic(login: tuple[str, str]) -> str:
    return f"Basic {base64.b64encode(':'.join(login).encode()).decode()}"


def _digest(login: tuple[str, str], request: _Request, challenge: Reply) -> str | None:
    """httpx works out the answer, but does not send it: it would read the body of the challenge without a limit."""
    flow = httpx.DigestAuth(*login).auth_flow(httpx.Request(request.method, request.url))
    try:
        return flow.send(httpx.Response(401, headers=challenge.headers, request=next(flow))).headers["Authorization"]
    except (StopIteration, httpx.HTTPError, KeyError, NotImplementedError, ValueError):
        return None


def _proxy_for(url: httpx.URL) -> httpx.Proxy | None:
    proxies = getproxies_environment()
    address = proxies.get(url.scheme) or proxies.get("all")
    if not address or proxy_bypass(url.netloc.decode()):
        return None
    try:
        proxy = _url(address if "://" in address else f"http://{address}")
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
