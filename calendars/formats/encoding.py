"""Turns the bytes of a text file into text, however an editor saved it."""

import codecs
import re

from calendars.errors import InvalidValueError

UTF_8 = "UTF-8"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "Windows-1252"
_PAGES = {
    "cp1251": "Windows-1251", "koi8_r": "KOI8-R", "cp1253": "Windows-1253", "cp1255": "Windows-1255",
    "cp1256": "Windows-1256", "gb18030": "GB18030", "big5": "Big5", "cp932": "CP932", "euc_jp": "EUC-JP",
    "cp949": "CP949",
}  # fmt: skip
_GREEK_HEBREW_AND_ARABIC = ("cp1253", "cp1255", "cp1256")
_SAMPLE_LINES = 500
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_ESCAPED = re.compile("[\udc80-\udcff]")
_HALF_WIDTH = re.compile("[\uff61-\uff9f]")
_FOREIGN_WORD = re.compile(rb"(?<![@-~])[@-~]*+[\x80-\xff][@-\xff]*")
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def narrowed(data: bytes) -> bytes:
    """The same text with ASCII as single bytes, no byte-order marks, and a bare LF at the end of each line."""
    wide = wide_encoding(data)
    if wide:
        data = data.decode(wide, "replace").encode()
    unmarked = data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")
    return _LONE_RETURN.sub(b"\n", unmarked).replace(b"\r", b"")


def wide_encoding(data: bytes) -> str | None:
    """The codec of a file in UTF-16 or UTF-32. None for any other file."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of the first ASCII letters tell.
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)


def decoded(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page that was guessed for what is not UTF-8, if anything is not."""
    try:
        return data.decode(), None
    except UnicodeDecodeError:
        lines = data.decode(errors="surrogateescape").split("\n")
    foreign_lines = {
        index: line.encode(errors="surrogateescape") for index, line in enumerate(lines) if has_foreign_bytes(line)
    }
    distinct_lines = list(dict.fromkeys(foreign_lines.values()))
    page = _code_page(distinct_lines[:_SAMPLE_LINES])
    for index, raw in foreign_lines.items():
        if page == _WESTERN:
            # Byte by byte, so that any UTF-8 in the same line stays as it is.
            lines[index] = lines[index].translate(_AS_WINDOWS_1252)
        else:
            lines[index] = raw.decode(page, "replace")
    return "\n".join(lines), page


def has_foreign_bytes(raw: str) -> bool:
    """Whether text that was decoded with "surrogateescape" had bytes that are not UTF-8."""
    return bool(_ESCAPED.search(raw))


def main_code_page(data: bytes, guessed: str | None) -> str:
    """The one for new text. `guessed` is that of `decoded`, but a file may mix it with more lines in UTF-8."""
    if guessed is None:
        return UTF_8
    lines = [line.decode(errors="surrogateescape") for line in data.splitlines() if not line.isascii()]
    foreign = sum(map(has_foreign_bytes, lines))
    return UTF_8 if lines and 2 * foreign <= len(lines) else guessed


def encoded(text: str, code_page: str) -> bytes:
    """Raises `InvalidValueError` for a letter that the code page does not have."""
    try:
        return text.encode(code_page)
    except UnicodeEncodeError as error:
        letter = text[error.start]
        raise InvalidValueError(
            f"the file is in {code_page}, which cannot say {letter!r}; save it as UTF-8 and plan again"
        ) from None


def _code_page(lines: list[bytes]) -> str:
    """Western text has an accent here and there among ASCII letters. Any detector is unsure about that."""
    words = [word for line in lines for word in _FOREIGN_WORD.findall(line)]
    sample = b" ".join(words)
    is_mostly_ascii = 2 * sum(byte > 127 for byte in sample) <= len(sample)
    if is_mostly_ascii or all(len(word) < 4 for word in words):
        return _WESTERN
    from charset_normalizer import from_bytes

    # Detectors need a few dozen letters, so a short text is given several times.
    repeats = 200 // len(sample) + 1
    fits = from_bytes(b" ".join([sample] * repeats), cp_isolation=list(_PAGES))
    best = min(fits, key=lambda fit: 5 * fit.chaos - fit.coherence + _handicap(fit.encoding, str(fit)), default=None)
    return _PAGES.get(best.encoding, _WESTERN) if best else _WESTERN


def _handicap(page: str, text: str) -> float:
    """Short texts fit several pages. Many bytes are half-width kana in Japanese, which few people write."""
    handicap = 0.25 if page in _GREEK_HEBREW_AND_ARABIC else 0.0
    if _HALF_WIDTH.search(text):
        handicap += 1
    return handicap
