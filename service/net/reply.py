"""The answer to a request, and how its body is read."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from http import HTTPStatus

from calendars.limits import MEGABYTE
from service.errors import FetchError

_HINTS = {401: "; check the credentials", 403: "; check the credentials", 407: "; check the proxy's credentials"}


@dataclass(frozen=True)
class Reply:
    """`address` is where it came from, after any redirects."""

    status: int
    headers: Mapping[str, str]
    body: bytes
    address: str = ""

    def require(self, *statuses: int) -> None:
        if self.status not in statuses:
            raise FetchError(status_words(self.status))


def status_words(status: int) -> str:
    phrase = next((f" {known.phrase}" for known in HTTPStatus if known == status), "")
    return f"the {'proxy' if status == 407 else 'server'} answered {status}{phrase}{_HINTS.get(status, '')}"


def read_body(chunks: Iterable[bytes], encoding: str, limit: int) -> bytes:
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
            member = member or zlib.decompressobj(zlib.MAX_WBITS | 16)
            yield member.decompress(chunk, limit + 1)
            chunk, member = (member.unused_data, None) if member.eof else (member.unconsumed_tail, member)
    if member:
        raise zlib.error("cut short")
