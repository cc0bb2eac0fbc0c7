"""Split a file of CCSDS messages into keywords and lines of data: KVN or XML."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rephase.formats.elements.encodings import xml_messages
from rephase.formats.elements.omm import keyword
from rephase.formats.elements.record import fault
from rephase.formats.text import numbered_lines

BEGIN, DATA, COMMENT = "begin", "data", "COMMENT"
"""The keys of the start of a message, of a line of KVN that has no keyword, and of a comment."""

_VERSION = re.compile(r"CCSDS_(\w+)_VERS")
_MARK = re.compile(r"[A-Z]+_(?:START|STOP)")


class Entry(NamedTuple):
    """A keyword and its value. A mark such as META_START has none, nor has a group of XML."""

    place: str
    key: str
    value: str = ""


class Values(dict[str, str]):
    """The keywords of one block."""

    def add(self, key: str, text: str, place: str) -> None:
        value = " ".join(text.split())
        if value and self.setdefault(key, value) != value:
            raise fault(place, "{key} has two values", "give it once", key=key)

    def require(self, keys: Collection[str], place: str, remedy: str, subject: str = "it") -> None:
        if missing := ", ".join(key for key in keys if key not in self):
            raise fault(place, "{subject} has no {keys}", remedy, subject=subject, keys=missing)


def entries(text: str, kinds: Collection[str], tags: Collection[str]) -> Iterator[Entry]:
    """Those of each message of these `kinds`. Of XML, only the `tags`, as each closes.

    The kind "" stands for KVN above any header.
    """
    if not text.lstrip().startswith("<"):
        yield from _kvn_entries(text, kinds)
        return
    for message in xml_messages(text, kinds, tags):
        yield Entry(message.place, BEGIN)
        yield from (Entry(message.place, key, value) for key, value in message.pairs)


def _kvn_entries(text: str, kinds: Collection[str]) -> Iterator[Entry]:
    is_wanted = "" in kinds
    for place, line in numbered_lines(text):
        if line[:7].upper() == COMMENT:
            entry = Entry(place, COMMENT, line[7:])
        elif line.startswith("#"):
            continue
        else:
            left, equals, value = line.partition("=")
            key = keyword(left[:100]) if equals or line[0].isalpha() else ""
            entry = (
                Entry(place, key, value)
                if equals or _MARK.fullmatch(key)
                else Entry(place, DATA, line)
            )
        if version := _VERSION.fullmatch(entry.key):
            entry, is_wanted = Entry(place, BEGIN), version[1] in kinds
        if is_wanted:
            yield entry
