"""Turn the bytes of a text file into text, however it was saved."""

import codecs
import re
from collections.abc import Iterator

from rephase.errors import InvalidRequestError
from rephase.messages import Message

_MARKS = (  # The mark of UTF-32 starts with that of UTF-16, so it goes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
LINE_END = re.compile(r"\r\n?|\n")
_SAMPLE_BYTES = 4096
# Western European words have an accent here and there. Other alphabets fill whole words.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{3}")
_UTF_8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")  # Read as Western, é would turn into Ã©.
_REMEDY = "Save it as UTF-8 text (in a spreadsheet, as CSV UTF-8)."


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, or else Windows-1252 if it reads as Western European text.

    Byte-order marks are dropped and line ends are kept. Raises `InvalidRequestError` for a file
    that is not text, or whose code page cannot be told.
    """
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            cause = "The file starts as {encoding}, but is damaged or not text at byte {byte}."
            message = Message(cause, _REMEDY, encoding=encoding.upper(), byte=error.start)
            raise InvalidRequestError(message) from None
        text = _western(data)
    if "\0" in text:
        raise _not_text()
    return text.replace("\ufeff", "").removesuffix("\x1a")  # Joined files have inner marks.


def numbered_lines(text: str) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, trimmed, after its place: "line 7"."""
    for number, line in enumerate(map(str.strip, LINE_END.split(text)), 1):
        if line:
            yield f"line {number}", line


def clip(text: str, limit: int = 60) -> str:
    """A user's text, made short and printable enough to quote in a message."""
    short = text if len(text) <= limit else text[:limit] + "…"
    return short.encode(errors="backslashreplace").decode()


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that accompanies each digit and Latin letter.
    even, odd = (data[start:_SAMPLE_BYTES:2] for start in (0, 1))
    if odd.count(0) > len(odd) / 4 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 4 > odd.count(0):
        return "utf-16-be"
    return None


def _western(data: bytes) -> str:
    if b"\0" in data:
        raise _not_text()
    if foreign := _NOT_WESTERN.search(data) or _UTF_8_LETTER.search(data):
        position = foreign.start()
    else:
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError as error:
            position = error.start
    cause = (
        "The encoding of line {line} is ambiguous: the file is neither all UTF-8 nor all Western "
        "European, and names no code page."
    )
    raise InvalidRequestError(Message(cause, _REMEDY, line=len(data[: position + 1].splitlines())))


def _not_text() -> InvalidRequestError:
    return InvalidRequestError(
        Message("The file is not text, and may be a workbook or an archive.", _REMEDY)
    )
