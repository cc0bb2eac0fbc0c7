"""Split a file of OMMs into messages: JSON, XML, KVN or CSV."""

import json
import re
from collections.abc import Container, Iterator
from typing import NoReturn
from xml.parsers import expat

from rephase.formats.elements.omm import KEYWORDS, NAME_KEYS, NUMBERS, Omm, keyword
from rephase.formats.elements.record import Caution, fault, passed_over, quoted
from rephase.formats.table import read_table

_MAX_XML_DEPTH = 32
"""A message is seven elements deep."""

_SPACE = re.compile(r"[\s,]*")
_HUGE_TAG = re.compile(r"<[^<]{100000}")  # The parser would hold all its attributes at once.
_LINE_KEYS = [
    f"{start}{number}"
    for start in ("TLE_LINE", "TLE_LINE_", "TLE", "LINE", "LINE_")
    for number in "12"
]
_AGAIN = "download the file again"


class _Object(list[tuple[str, object]]):
    """A JSON object as its pairs, so that a repeated key is seen."""


def json_messages(text: str) -> Iterator[Omm]:
    """An array of objects, one object, or one object after another (JSON Lines)."""
    for count, record in enumerate(_json_records(text), 1):
        place = f"record {count}"
        if not isinstance(record, _Object):
            raise fault(place, "it is not a JSON object", "give an array of OMM objects")
        pairs = [(keyword(key), value) for key, value in record if value is not None]
        for key, value in pairs:
            if key in KEYWORDS and not isinstance(value, str):
                raise fault(place, "{key} is neither a number nor text", "give one value", key=key)
        yield Omm(place, [(key, value) for key, value in pairs if isinstance(value, str)])


def _json_records(text: str) -> Iterator[object]:
    decoder = json.JSONDecoder(
        object_pairs_hook=_Object, parse_float=str, parse_int=str, parse_constant=str
    )
    position = 0
    while (gap := _SPACE.match(text, position)) and gap.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise fault(place, "the JSON is broken ({why})", _AGAIN, why=error.msg) from None
        except RecursionError:
            raise fault("JSON", "it is nested too deeply", "give an array of objects") from None
        yield from value if type(value) is list and value else _unwrapped(value)


def _unwrapped(value: object) -> list[object]:
    """The records of a page such as {"count": 2, "results": [...]}, or else the value itself."""
    if isinstance(value, _Object) and not any(keyword(key) in NUMBERS for key, _ in value):
        arrays = [each for _, each in value if type(each) is list and each]
        if len(pages := [each for each in arrays if isinstance(each[0], _Object)]) == 1:
            return pages[0]
    return [value]


def xml_messages(
    text: str, kinds: Container[str] = ("OMM",), keywords: Container[str] = KEYWORDS
) -> Iterator[Omm]:
    """Each message of these `kinds`, at the root or inside an `<ndm>`, in any namespace.

    Its pairs are the elements that `keywords` names in capitals, in the order in which they close.
    """
    if _HUGE_TAG.search(text):
        raise fault("XML", "a tag or its text has over 100,000 characters", _AGAIN)
    reader = _XmlReader(kinds, keywords)
    piece = 1 << 20  # Messages are handed on piece by piece, so that too many are refused early.
    text = text.lstrip()
    for start in range(0, len(text), piece):
        try:
            reader.parser.Parse(text[start : start + piece], start + piece >= len(text))
        except (expat.ExpatError, UnicodeError) as error:
            raise fault(reader.place, "the XML is broken ({why})", _AGAIN, why=error) from None
        yield from reader.finished
        reader.finished.clear()


class _XmlReader:
    def __init__(self, kinds: Container[str], keywords: Container[str]) -> None:
        self._kinds, self._keywords = kinds, keywords
        self.finished: list[Omm] = []
        self._pairs: list[tuple[str, str]] = []
        self._text: list[str] = []
        self._first_place = ""
        self._unit: str | None = None
        self._depth = 0
        self.parser = expat.ParserCreate()
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append

    @property
    def place(self) -> str:
        return f"line {self.parser.CurrentLineNumber}"

    def _refuse_doctype(self, *_: object) -> NoReturn:
        """Entities can be declared only in a DTD, so none is ever expanded."""
        raise fault(self.place, "XML with a DTD or entities is not read", "remove the <!DOCTYPE>")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _MAX_XML_DEPTH:
            raise fault(self.place, "the XML is nested too deeply", "give a message or an <ndm>")
        self._text.clear()
        self._unit = attributes.get("units")
        if _local_name(tag) in self._kinds:
            self._pairs, self._first_place = [], self.place

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if (name := _local_name(tag)) in self._kinds:
            self.finished.append(Omm(self._first_place, self._pairs))
            self._pairs = []
        elif name in self._keywords:
            unit = f" [{self._unit}]" if self._unit else ""
            self._pairs.append((name, "".join(self._text) + unit))


def _local_name(tag: str) -> str:
    return tag.rpartition(":")[2].upper()


def kvn_messages(lines: list[str]) -> Iterator[Omm | Caution]:
    """A message ends where a keyword comes round again, or at the next `CCSDS_OMM_VERS`."""
    values: dict[str, str] = {}
    first = 0
    last = max((number for number, line in enumerate(lines, 1) if "=" in line), default=0)
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.upper().startswith(("COMMENT", "#")):
            continue
        left, equals, value = line.partition("=")
        if number > last:
            yield from passed_over(number, line)
            break
        if not equals and first and passed_over(number, line):
            remedy = "write KEYWORD = value"
            raise fault(f"line {number}", "{line} has no =", remedy, line=quoted(line))
        key = keyword(left)
        if values and (key in values or key == "CCSDS_OMM_VERS"):
            yield Omm(f"the set from line {first}", values.items())
            values = {}
        if key in KEYWORDS:
            first = first if values else number
            values[key] = value
    if values:
        yield Omm(f"the set from line {first}", values.items())


def csv_messages(text: str, max_rows: int) -> Iterator[Omm]:
    """One message to a row, under a header of keywords."""
    table = read_table(text, [*sorted(KEYWORDS), *NAME_KEYS, *_LINE_KEYS], max_rows=max_rows)
    if table.short_rows:  # Its last cell may be cut too: .12E-3 to .12.
        place = f"line {table.lines[table.short_rows[0]]}"
        raise fault(place, "the row has fewer cells than the header, as if cut off", _AGAIN)
    for line, row in zip(table.lines, table.rows(), strict=True):
        # No element reaches a thousand, so a comma in one can only be a decimal mark.
        figures = {key: row[key].replace(",", ".") for key in NUMBERS if key in row}
        yield Omm(f"line {line}", (row | figures).items())
