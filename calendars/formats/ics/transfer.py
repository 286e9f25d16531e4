"""Undoes the ENCODING and CHARSET parameters, which phones and older Outlooks carry over from vCalendar 1.0."""

import binascii
import re
from contextlib import suppress

_QUOTED_LINES = re.compile(rb"^[^:\n]*QUOTED-PRINTABLE[^:\n]*:(?:.*=\n(?!END:V))+", re.IGNORECASE | re.MULTILINE)
_ENCODED = re.compile(
    rb"^((?!ATTACH|IMAGE)[^:\n]*;(?:CHARSET=|ENCODING=|QUOTED-PRINTABLE)[^:\n]*):(.*)", re.IGNORECASE | re.MULTILINE
)
_CHARSET = re.compile(rb'CHARSET="?([\w-]+)', re.IGNORECASE)
_SIGN = re.compile(rb";(?i:CHARSET=|ENCODING=|QUOTED-PRINTABLE)")


def is_encoded(data: bytes) -> bool:
    """Whether any line of the file has an ENCODING or CHARSET parameter."""
    return bool(_SIGN.search(data))


def soft_breaks_as_folds(data: bytes) -> bytes:
    """Quoted-printable ends a line that goes on with `=`. As a fold, it keeps the numbers of the lines."""
    return _QUOTED_LINES.sub(lambda match: match[0].replace(b"=\n", b"\n "), data)


def as_plain_text(unfolded: bytes) -> bytes:
    """What names no known CHARSET stays as bytes, to be read with the rest of the file."""
    return _ENCODED.sub(_plain_line, unfolded)


def _plain_line(match: re.Match[bytes]) -> bytes:
    head, value = match.groups()
    if b"QUOTED-PRINTABLE" in head.upper():
        value = binascii.a2b_qp(value)
    elif b"=BASE64" in head.upper():
        with suppress(binascii.Error):
            value = binascii.a2b_base64(value)
    if charset := _CHARSET.search(head):
        with suppress(LookupError, UnicodeError):
            value = value.decode(charset[1].decode()).encode()
    return head + b":" + b"\\n".join(value.splitlines())
