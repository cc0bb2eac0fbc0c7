"""Read CSV as people save it, and write it so that spreadsheets read it safely."""

import contextlib
import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import orjson

from rephase.errors import InvalidRequestError
from rephase.formats.angles import parse_longitude
from rephase.formats.headings import REMARKS, Heading, Headings, column_key
from rephase.formats.numbers import DecimalMark, decimal_marks, parse_number
from rephase.formats.text import clip, decode
from rephase.formats.units import Unit, field_unit, find_unit, split_quantity
from rephase.messages import Message
from rephase.solvers.elementwise import Array

_FORMULA_STARTS = frozenset("=+-@\u2010\u2012\u2013\u2014\u2015\u2212")
"""A spreadsheet evaluates text that starts with one of these. Some take any dash for a minus."""

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_PLAIN_BYTES = b"0123456789.,eE+-\n"
_SIDE = re.compile(r"^[ew]|(?:[ew]|st)$", re.IGNORECASE)
_THREE_DECIMALS = {mark: re.compile(rf"\{mark}\d{{3}}$", re.MULTILINE) for mark in ".,"}
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_MAX_TITLE_LINES = 100
_MAX_COLUMNS = 256  # Far above real use. Short rows are padded, so width costs memory.
_MAX_HEAD = 2**20  # The characters in which the header must lie.
_MAX_CELLS = 5_000_000  # 100,000 rows of Space-Track's 40 columns have four million.
_MAX_LINES = 2**20  # As in a spreadsheet.


@dataclass(frozen=True)
class Table:
    """The rows of a CSV file that are not empty, by column."""

    columns: dict[str, list[str]]
    """Trimmed cells, under the known name that the heading matches, or else `column_key`.

    Numbers are in the unit and the sense of that name, whichever the heading or the cell gave.
    """
    lines: list[int]
    """The line on which each row starts, from 1."""
    faults: dict[int, str | Message]
    """By row index, why a row's cells cannot be trusted to lie under their headings."""
    delimiter: str
    short_rows: list[int]
    """The indices of the rows that end before the header does, remarks aside."""

    def rows(self) -> Iterator[dict[str, str]]:
        """Each row's filled cells, by column. Raises `InvalidRequestError` at a row in `faults`."""
        for index, cells in enumerate(zip(*self.columns.values(), strict=True)):
            if index in self.faults:
                raise InvalidRequestError(self.faults[index])
            yield {name: cell for name, cell in zip(self.columns, cells, strict=True) if cell}

    def number(self, cell: str) -> float:
        """The number in a cell. Raises `InvalidRequestError` if there is none, or two readings."""
        return parse_number(cell, self.decimal_mark if "." in cell or "," in cell else ".")

    def plain_numbers(self, name: str) -> Array | None:
        """A column's numbers at speed, with NaN for empty cells. None if any needs `number`."""
        cells = self.columns[name]
        text = "\n".join(cells)
        others = text.encode(errors="replace").translate(None, _PLAIN_BYTES)
        if others or text.count("\n") != len(cells) - 1:
            return None
        for mark in ".,":
            if mark in text and _THREE_DECIMALS[mark].search(text) and self.decimal_mark != mark:
                return None
        # As JSON, a column is parsed several times faster than by `float`. Gaps can adjoin.
        listed = "," + text.replace(",", ".").replace("\n", ",") + ","
        listed = listed.replace(",,", ",null,").replace(",,", ",null,")
        try:
            return np.array(orjson.loads(f"[{listed[1:-1]}]"), dtype=float)
        except orjson.JSONDecodeError:
            return None

    @cached_property
    def decimal_mark(self) -> DecimalMark | None:
        """What the file's unambiguous numbers show, if they agree."""
        figures = [
            cells
            for name, cells in self.columns.items()
            if "name" not in name.lower() and name not in REMARKS
        ]
        marks = decimal_marks(itertools.chain.from_iterable(figures))
        if not marks:
            # A spreadsheet keeps 19.2 E as it was typed, so its point says little of the numbers.
            typed = filter(None, map(split_quantity, set().union(*figures)))
            marks = decimal_marks(number for number, _ in typed)
            marks -= set() if self.delimiter == "," else {"."}
        if marks:
            return marks.pop() if len(marks) == 1 else None
        has_commas = any("," in cell for cells in figures for cell in cells)
        return "." if self.delimiter == "," and not has_commas else None


def read_table(data: bytes | str, known: Collection[str], *, max_rows: int | None = None) -> Table:
    """Read CSV whose header is the line near the top that holds the most `known` names.

    Headings match whatever their letter case and punctuation, and in any unit: `Thrust (mN)` fills
    `thrust_n`, with its cells converted. Unknown columns are kept, for the caller to refuse or
    ignore. Raises `InvalidRequestError` for a file with no such header.
    """
    text = decode(data) if isinstance(data, bytes) else data.removeprefix("\ufeff")
    names = Headings(known)
    if (found := _find_header(text, names)) is None:
        remedy = "start it with a line of column names, from {known}."
        raise InvalidRequestError(Message("The file has no header", remedy, known=", ".join(known)))
    header_line, delimiter, headings = found
    matched = [names.match(each) or Heading(column_key(each)) for each in headings]
    header = [each.field for each in matched]
    if repeated := [name for name in header if name and header.count(name) > 1]:
        cause, name = "Line {line} has two columns named {name}", clip(repeated[0])
        raise InvalidRequestError(Message(cause, "keep one.", line=header_line, name=name))
    file = io.StringIO(_within_limits(text, delimiter), newline="")
    body = itertools.islice(file, header_line, None)
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=False)
    cells: list[str] = []  # Row after row: a list for each would busy the garbage collector.
    lines: list[int] = []
    faults: dict[int, str | Message] = {}
    short_rows = []
    width, unnamed = len(header), [index for index, name in enumerate(header) if not name]
    needed = max((at for at, name in enumerate(header, 1) if name not in ("", *REMARKS)), default=0)
    end = header_line
    try:
        for row in reader:
            line, end = end + 1, header_line + reader.line_num
            if not any(map(str.strip, row)) or row == headings:
                continue
            if end > line and any(cell.count(delimiter) >= max(width - 1, 1) for cell in row):
                raise _open_quote(line, "a quoted cell runs on into the next rows")
            if len(lines) == max_rows:
                raise _too_many(max_rows, "rows")
            if len(row) != width or unnamed:
                if len(row) < needed:
                    short_rows.append(len(lines))
                row += [""] * (width - len(row))
                if "".join(row[width:] + [row[index] for index in unnamed]).strip():
                    faults[len(lines)] = Message(
                        "Line {line} has a cell under no heading",
                        "name its column, or put quotes round any cell that contains {mark!r}.",
                        line=line,
                        mark=delimiter,
                    )
                del row[width:]
            cells += map(str.strip, row)
            lines.append(line)
    except csv.Error as error:
        raise _open_quote(end + 1, str(error)) from None
    columns = {name: cells[at::width] for at, name in enumerate(header) if name}
    if len(lines) > 1 and short_rows == [len(lines) - 1] and not text.endswith(("\r", "\n")):
        faults[len(lines) - 1] = Message(
            "Line {line} is shorter than the others, and the file ends in it, as if cut off",
            "complete the row, or end it with a line break.",
            line=lines[-1],
        )
    table = Table(columns, lines, faults, delimiter, short_rows)
    for heading in matched:
        _convert_column(table, heading)
    return table


def known_columns(text: str, known: Collection[str]) -> list[str]:
    """Those of the `known` names that `read_table` would find, without reading the rows."""
    names = Headings(known)
    found = _find_header(text, names)
    return [each.field for each in map(names.match, found[2] if found else ()) if each]


def _convert_column(table: Table, heading: Heading) -> None:
    """Bring a column to its field's unit. What cannot be read stays, for `number` to refuse."""
    _, unit = field_unit(heading.field)
    if heading.unit is None or unit is None:
        return
    cells = table.columns[heading.field]
    if heading.unit == unit and not heading.is_westward:
        text = "".join(cells).encode(errors="replace")
        if "longitude" in heading.field or not text.translate(None, _PLAIN_BYTES):
            return
    mark = table.decimal_mark  # This settles it, before any cell is rewritten.
    converted = {}
    for cell in set(cells):
        with contextlib.suppress(InvalidRequestError):
            value = repr(_cell_value(cell, heading, unit, mark))
            converted[cell] = value if "e" in value else f"{value}e0"  # It has only one reading.
    cells[:] = [converted.get(cell, cell) for cell in cells]


def _cell_value(cell: str, heading: Heading, unit: Unit, mark: DecimalMark | None) -> float:
    """A cell's own unit or side comes before that of its heading."""
    sign = -1.0 if heading.is_westward else 1.0
    number, typed = split_quantity(cell) or (cell, "")
    given = find_unit(typed) if typed else heading.unit
    if "longitude" in heading.field:
        if _SIDE.search(cell):
            return parse_longitude(cell)
        if typed or heading.unit == unit:
            return sign * parse_longitude(cell)
    if given is None or given.dimension != unit.dimension:
        cause = '"{cell}" is not in a unit of {dimension}.'
        raise InvalidRequestError(Message(cause, cell=clip(cell), dimension=unit.dimension))
    return sign * given.convert(parse_number(number, mark), unit)


def _within_limits(text: str, delimiter: str) -> str:
    """`text` without the empty rows at its end. Counting first bounds what the reader holds."""
    filled = len(text.rstrip(f"{delimiter}\r\n"))
    rest = text[filled : filled + _MAX_COLUMNS]
    text = text[: filled + len(rest) - len(rest.lstrip(delimiter))]
    if text.count(delimiter) > _MAX_CELLS:
        raise _too_many(_MAX_CELLS, "cells")
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise _too_many(_MAX_LINES, "lines")
    return text


def _find_header(text: str, names: Headings) -> tuple[int, str, list[str]] | None:
    """The header's line, delimiter and cells."""
    file = io.StringIO(text[:_MAX_HEAD], newline="")
    delimiters, most, header = _DELIMITERS, 0, None
    for number, line in enumerate(itertools.islice(file, _MAX_TITLE_LINES), start=1):
        if declared := _SEP_LINE.fullmatch(line.strip("\r\n")):
            delimiters = declared[1].strip('"') or delimiters
            continue
        for delimiter in delimiters:
            start = line[: csv.field_size_limit()]
            cells = next(csv.reader([start], delimiter=delimiter, skipinitialspace=True))
            matches = sum(1 for cell in cells[:_MAX_COLUMNS] if names.match(cell))
            if matches > most:
                most, header = matches, (number, delimiter, cells[:_MAX_COLUMNS])
    return header


def _open_quote(line: int, why: str) -> InvalidRequestError:
    cause = "Line {line} cannot be read as CSV ({why})"
    message = Message(cause, "look for a quotation mark left open.", line=line, why=why)
    return InvalidRequestError(message)


def _too_many(limit: int, things: str) -> InvalidRequestError:
    cause = "The file has over {limit:,} {things}"
    return InvalidRequestError(Message(cause, "split it.", limit=limit, things=things))


def write_csv(columns: Mapping[str, Sequence[float | str | None]]) -> str:
    """RFC 4180, with a header row. Numbers read back exactly, and text is never a formula."""
    file = io.StringIO()
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    csv.writer(file).writerows(map(_cell, row) for row in rows)
    return file.getvalue()


def text_cell(text: str) -> str:
    """Text as it stands in a line of CSV: quoted if need be, and never a formula."""
    safe = str(_cell(text))
    return '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _is_formula(value) else value


def _is_formula(text: str) -> bool:
    """By the first character that shows. East Asian spreadsheets read a full-width ＝ as =."""
    for character in unicodedata.normalize("NFKC", text):
        if character.isprintable() and character != " ":
            return character in _FORMULA_STARTS
    return False
