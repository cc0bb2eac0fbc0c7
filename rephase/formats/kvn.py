"""What the orbit data messages of CCSDS 502.0-B-3 share in keyword = value notation (KVN).

All text passes through `plain`, so whatever it holds, it stays one value on one line.
"""

import textwrap
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import NamedTuple

NUMBER = "% .15e"
"""Sixteen digits, the most that the standard allows, however small the value."""

_MAX_LINE = 254
"""The standard's limit."""

_COMMENT_WIDTH = 92
_KEYWORD_WIDTH = len("INTERPOLATION_DEGREE")

# Readers take square brackets for units. The rest are the symbols in Rephase's own messages.
_SPELLINGS = str.maketrans(
    {"[": "(", "]": ")", "°": " deg", "Δ": "delta-", "−": "-", "–": "-", "²": "**2", "³": "**3"}
)


class Subject(NamedTuple):
    """What a message is about, and the frame of its states."""

    object_name: str
    object_id: str
    center_name: str
    ref_frame: str


def header(kind: str, notes: Iterable[str], version: str = "3.0") -> list[str]:
    """The opening lines of a message."""
    return [
        entry(f"CCSDS_{kind}_VERS", version),
        *comments(notes),
        entry("CREATION_DATE", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"),
        entry("ORIGINATOR", "REPHASE"),
    ]


def metadata(subject: Subject) -> list[str]:
    return [
        entry("OBJECT_NAME", subject.object_name),
        entry("OBJECT_ID", subject.object_id),
        entry("CENTER_NAME", subject.center_name),
        entry("REF_FRAME", subject.ref_frame),
        entry("TIME_SYSTEM", "UTC"),
    ]


def entry(keyword: str, text: str) -> str:
    """A line of text. The standard's word for a value that is not known stands in for none."""
    return f"{keyword:{_KEYWORD_WIDTH}} = {plain(text) or 'UNKNOWN'}"[:_MAX_LINE]


def quantity(keyword: str, value: float, unit: str | None = None) -> str:
    line = f"{keyword:{_KEYWORD_WIDTH}} = {NUMBER % (value + 0.0)}"
    return line if unit is None else f"{line} [{unit}]"


def units(keyword: str, names: Iterable[str]) -> str:
    """A line that gives the units of the columns of data."""
    return f"{keyword:{_KEYWORD_WIDTH}} = [{', '.join(names)}]"


def comments(paragraphs: Iterable[str]) -> list[str]:
    return [
        f"COMMENT {line}"
        for paragraph in paragraphs
        for line in textwrap.wrap(plain(paragraph), _COMMENT_WIDTH, break_on_hyphens=False)
    ]


def plain(text: str) -> str:
    """Printable ASCII: accents are dropped, line breaks become spaces, and the rest becomes ?."""
    decomposed = unicodedata.normalize("NFKD", text.translate(_SPELLINGS)).translate(_SPELLINGS)
    return "".join(
        character if " " <= character <= "~" else "?"
        for character in " ".join(decomposed.split())
        if not unicodedata.combining(character)
    )
