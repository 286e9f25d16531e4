"""The one way out for HTTP. It limits time, size and redirects, and no error of its holds the address."""

import base64
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

import httpx

from calendars.limits import MAX_FILE_BYTES
from service.errors import FetchError
from service.net.addresses import Guard
from service.net.exchange import Request, exchange, http_url
from service.net.reply import Reply

_MOST_REDIRECTS = 5
_MOVED = (301, 302, 307, 308)
_REDIRECTS = (*_MOVED, 303)
# Office 365 has refused agents that do not begin like a browser's.
_DEFAULT_HEADERS = {"User-Agent": "Mozilla/5.0 (compatible; Coincide)", "Accept-Encoding": "gzip"}

# A user and a password.
_Login = tuple[str, str]


@dataclass(frozen=True)
class Http:
    """Without a `guard`, any address may be reached, through the environment's proxy: it then comes from the operator.

    `login` is a user and a password, for Basic or Digest authentication. One in the address takes its place.
    """

    guard: Guard | None = None
    timeout: float = 60
    max_bytes: int = MAX_FILE_BYTES
    login: _Login | None = None

    def request(self, method: str, address: str, headers: Mapping[str, str], body: bytes | None = None) -> Reply:
        """Follows redirects. Credentials go only to the server that `address` names."""
        url = web_url(address)
        login = _login_in(url) or self.login
        request = self._new_request(method, url, headers, body)
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._exchange_as(login, request)
            if reply.status not in _REDIRECTS or "location" not in reply.headers:
                return reply
            url = http_url(reply.headers["location"], request.url)
            if not is_same_server(request.url, url):
                request = request.authorized(None)
                login = None
            request = request.sent_to(url)
            login = _login_in(url) or login
        raise FetchError(f"the server redirected more than {_MOST_REDIRECTS} times")

    def write(self, method: str, address: str, headers: Mapping[str, str], body: bytes | None = None) -> Reply:
        """For PUT and DELETE. It is repeated only where the same server says that the resource has moved.

        Any other redirect is returned as the reply: a 303 does not ask for a second write, and another server must
        not get the body.
        """
        url = web_url(address)
        login = _login_in(url) or self.login
        request = self._new_request(method, url, headers, body)
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._exchange_as(login, request)
            if reply.status not in _MOVED or "location" not in reply.headers:
                return reply
            url = http_url(reply.headers["location"], request.url)
            if not is_same_server(request.url, url):
                return reply
            request = request.sent_to(url)
        raise FetchError(f"the server redirected more than {_MOST_REDIRECTS} times")

    def post(self, address: str, headers: Mapping[str, str], body: bytes) -> Reply:
        """Follows no redirect, and reads only the head of the answer."""
        url = web_url(address)
        login = _login_in(url) or self.login
        request = self._new_request("POST", url, headers, body)
        request = request.authorized(_basic(login) if login else None)
        return exchange(replace(request, wants_body=False), self.guard)

    def _new_request(self, method: str, url: httpx.URL, headers: Mapping[str, str], body: bytes | None) -> Request:
        return Request(
            method=method,
            url=url.copy_with(userinfo=b""),
            headers={**_DEFAULT_HEADERS, **headers},
            body=body,
            timeout=self.timeout,
            deadline=time.monotonic() + self.timeout,
            max_bytes=self.max_bytes,
        )

    def _exchange_as(self, login: _Login | None, request: Request) -> Reply:
        """Tries Basic authentication, and then Digest if the server asks for that."""
        if login is None:
            return exchange(request, self.guard)
        reply = exchange(request.authorized(_basic(login)), self.guard)
        if reply.status != 401:
            return reply
        digest = _digest(login, request, reply)
        if digest is None:
            return reply
        return exchange(request.authorized(digest), self.guard)


def web_url(address: str) -> httpx.URL:
    """The URL that a request for that address goes to. Raises `FetchError`."""
    return http_url(re.sub(r"(?i)^webcals?://", "https://", address))


def is_same_server(old: httpx.URL, new: httpx.URL) -> bool:
    """Whether credentials for the one may go to the other."""
    return (old.host, old.port) == (new.host, new.port) and new.scheme in (old.scheme, "https")


def _login_in(url: httpx.URL) -> _Login | None:
    return (url.username, url.password) if url.userinfo else None


def _basic(login: _Login) -> str:
    return f"Basic {base64.b64encode(':'.join(login).encode()).decode()}"


def _digest(login: _Login, request: Request, challenge: Reply) -> str | None:
    """httpx works out the answer, but does not send it: it would read the body of the challenge without a limit."""
    flow = httpx.DigestAuth(*login).auth_flow(httpx.Request(request.method, request.url))
    try:
        first_try = next(flow)
        second_try = flow.send(httpx.Response(401, headers=challenge.headers, request=first_try))
        return second_try.headers["Authorization"]
    except (StopIteration, httpx.HTTPError, KeyError, NotImplementedError, ValueError):
        return None
