"""From a content line to its text in a file: in the right code page, and folded. `ics.lines` does the opposite."""

import base64
import binascii
from collections.abc import Iterable

from calendars.formats.document import Document, as_raw
from calendars.formats.encoding import UTF_8, encoded, has_foreign_bytes
from calendars.formats.ics.values import parameters, split
from calendars.formats.ics.writing.content_line import with_parameter

# RFC 5545 allows 75. The last is left for the space of a fold, or for the `=` of quoted-printable.
_OCTETS = 74


def raw_line(line: str, document: Document, replaced: str = "") -> str:
    """It follows the line's own CHARSET and ENCODING. Raises `InvalidValueError` if its code page cannot say it.

    `replaced` is the raw text whose place it takes. If that was in UTF-8, so is this, whatever the rest of the file.
    """
    usual_page = UTF_8 if _has_utf_8_letters(replaced) else document.code_page
    head, value = split(line)
    charset = parameters(head).get("CHARSET")
    if charset and not _can_say(value, charset):
        charset = UTF_8
        head = with_parameter(head, "CHARSET", charset)
    code_page = charset or usual_page
    start = _letters(head + ":", usual_page)
    if "QUOTED-PRINTABLE" in head.upper():
        quoted = [binascii.b2a_qp(letter, istext=False) for letter in _letters(value, code_page)]
        # A soft line break cannot stand among the parameters.
        return _joined([b"".join(start), *quoted], "=" + document.newline) + document.newline
    if "=BASE64" in head.upper():
        value = base64.b64encode(encoded(value, code_page)).decode()
    letters = _letters(value, UTF_8 if document.is_wide else code_page)
    return _joined([*start, *letters], document.newline + " ") + document.newline


def _has_utf_8_letters(raw: str) -> bool:
    return not raw.isascii() and not has_foreign_bytes(raw)


def _can_say(text: str, charset: str) -> bool:
    """Only a charset that has ASCII as it is can stand in a line of ICS."""
    try:
        return (":" + text).encode(charset).startswith(b":") and ":".encode(charset) == b":"
    except (LookupError, UnicodeError):
        return False


def _letters(text: str, code_page: str) -> list[bytes]:
    return [encoded(letter, code_page) for letter in text]


def _joined(letters: Iterable[bytes], line_break: str) -> str:
    """No break falls inside a letter."""
    lines = [b""]
    for letter in letters:
        if lines[-1] and len(lines[-1]) + len(letter) > _OCTETS:
            lines.append(b"")
        lines[-1] += letter
    return line_break.join(map(as_raw, lines))
