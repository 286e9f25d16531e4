"""The answer to a request, and how its body is read."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus

from calendars.limits import MEGABYTE
from service.errors import FetchError

_GZIP_FORMAT = zlib.MAX_WBITS | 16
_HINTS = {401: "; check the credentials", 403: "; check the credentials", 407: "; check the proxy's credentials"}


@dataclass(frozen=True)
class Reply:
    """`address` is where it came from, after any redirects."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    address: str = ""

    def require(self, *statuses: int) -> None:
        """Raises `FetchError` unless the status is one of those."""
        if self.status not in statuses:
            raise FetchError(status_words(self.status))


def status_words(status: int) -> str:
    """Such as "the server answered 401 Unauthorized; check the credentials"."""
    who = "proxy" if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED else "server"
    words = f"the {who} answered {status}"
    # A server may make up a status of its own.
    with suppress(ValueError):
        words += f" {HTTPStatus(status).phrase}"
    return words + _HINTS.get(status, "")


def read_body(chunks: Iterable[bytes], encoding: str, limit: int) -> bytes:
    """The whole body, unzipped. Raises `FetchError` as soon as it grows past `limit` bytes."""
    content = bytearray()
    if encoding.lower() in ("gzip", "x-gzip"):
        chunks = _unzipped(chunks, limit)
    for piece in chunks:
        content += piece
        if len(content) > limit:
            raise FetchError(f"the answer is larger than {limit / MEGABYTE:g} MB, the limit")
    return bytes(content)


def _unzipped(chunks: Iterable[bytes], limit: int) -> Iterator[bytes]:
    """A gzip body can be several members, one after the other."""
    member = None
    for chunk in chunks:
        while chunk:
            if member is None:
                member = zlib.decompressobj(_GZIP_FORMAT)
            yield member.decompress(chunk, limit + 1)
            if member.eof:
                chunk = member.unused_data
                member = None
            else:
                chunk = member.unconsumed_tail
    if member is not None:
        raise zlib.error("cut short")
