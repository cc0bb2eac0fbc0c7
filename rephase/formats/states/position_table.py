"""Read a table of positions, and perhaps velocities: CSV, or columns as in Intelsat's text."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from rephase.errors import InvalidRequestError
from rephase.formats.elements.detect import MAX_SETS, check_size
from rephase.formats.elements.record import fault, quoted
from rephase.formats.kinds import has_axes
from rephase.formats.numbers import DecimalMark, decimal_marks, parse_number
from rephase.formats.states import quantities, table_header
from rephase.formats.states.clocks import Clock
from rephase.formats.states.ephemeris import Ephemeris, Row
from rephase.formats.states.table_header import EXAMPLE, Header
from rephase.formats.text import numbered_lines

_HEAD_LINES = 200
"""In which the header must lie, and the numbers must show their decimal mark."""

_MAX_LINE = 5000
_REMARKS = ("#", "%", "!")
_DELIMITERS = ",;\t|"
_GAPS = (re.compile(r"\s{2,}"), re.compile(r"\s++(?![(\[])"))
"""Between headings that are set out in columns. A heading may have spaces of its own."""

_DIGIT = re.compile(r"[0-9]")
_PLAIN_NUMBERS = re.compile(r"(?:-?[0-9]++\.[0-9]++(?:,|$))+")
_ZONE = re.compile(r"(?:Z|UTC|:[0-9.]+ ?[+-][0-9:]+)$", re.IGNORECASE)
_SAME_PLACE_KM = 0.01


class _Layout(NamedTuple):
    line: int
    """The header's, among those that are not blank."""
    delimiter: str | None
    headings: list[str]


def read(text: str) -> Iterator[Ephemeris]:
    """Nothing, if no line is a header of positions."""
    lines = numbered_lines(text)
    head = list(islice(lines, _HEAD_LINES))
    if (layout := _layout([line[:_MAX_LINE] for _, line in head])) is None:
        return
    (place, _), *body = head[layout.line :]
    title = "\n".join(" ".join(line[:_MAX_LINE].split()) for _, line in head[: layout.line])
    headings = _with_units(layout, body[0][1] if body else "")
    header = table_header.read_header(headings, title, place)

    def rows(lines: Iterable[tuple[str, str]]) -> Iterator[tuple[str, list[str]]]:
        for at, line in _row_lines(lines, [line for _, line in head[: layout.line + 1]]):
            yield at, _cells(line, layout, header, at)

    figures = [cells[at] for _, cells in rows(body) for at in header.components]
    mark, clock = _decimal_mark(figures, layout), Clock(header.time_system or "UTC")
    satellites: dict[str | None, list[Row]] = {}
    for at, cells in rows(chain(body, lines)):
        name = header.name if header.names is None else cells[header.names]
        row = Row(at, _time(cells, header, clock, at), _state(cells, header, mark, at))
        _append(satellites.setdefault(name or None, []), row)
        check_size(len(satellites), MAX_SETS, "segments")
    for name, found in (satellites or {None: []}).items():
        ephemeris = Ephemeris(f"the table from {place}", header.frame, clock, found, name=name)
        ephemeris.check_velocities()
        yield ephemeris


def _row_lines(lines: Iterable[tuple[str, str]], above: list[str]) -> Iterator[tuple[str, str]]:
    """The header may come again, as it does in joined files, but only with the same words."""
    known, between, has_begun = set(above), set[str](), False
    for place, line in lines:
        if not _DIGIT.search(line) or line in known or line.startswith(_REMARKS):
            (between if has_begun else known).add(line)
            continue
        if between:
            if between - known and any(map(has_axes, between)):
                cause = "a second table begins, with another header"
                raise fault(place, cause, "give one at a time")
            between.clear()
        has_begun = True
        yield place, line


def _layout(lines: list[str]) -> _Layout | None:
    """The last line above the rows that has headings for x, y and z."""
    layout = None
    for index, line in enumerate(lines):
        bare = line.lstrip("#%! ")
        splits = [_Layout(index, mark, _split(bare, mark)) for mark in _DELIMITERS]
        splits += [_Layout(index, None, gap.split(bare)) for gap in _GAPS]
        if found := [each for each in splits if table_header.has_positions(each.headings)]:
            layout = layout if layout and bare != line else found[0]
        elif layout and bare == line and len(re.findall(r"[0-9]+", line)) > 3:
            break
    return layout


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [" ".join(cell.split()) for cell in cells]


def _with_units(layout: _Layout, below: str) -> list[str]:
    """The headings, with what a line of units under them adds. It may leave out the time's."""
    headings, units = layout.headings, _split(below[:_MAX_LINE].lstrip("#%! "), layout.delimiter)
    if _DIGIT.search(below):
        return headings
    if len(units) == len(headings):
        return [f"{heading} ({unit})" for heading, unit in zip(headings, units, strict=True)]
    columns, units = table_header.state_columns(headings), list(filter(None, units))
    added = dict(zip(columns, units, strict=True)) if len(units) == len(columns) else {}
    return [f"{heading} ({added.get(at, '')})" for at, heading in enumerate(headings)]


def _cells(line: str, layout: _Layout, header: Header, place: str) -> list[str]:
    """One for each heading. Between spaces, those left over are the words of the epoch."""
    cells, width = _split(line[:_MAX_LINE], layout.delimiter), len(layout.headings)
    if layout.delimiter is None and len(cells) > width:
        epoch = slice(header.times[0], header.times[0] + len(cells) - width + 1)
        cells[epoch] = [" ".join(cells[epoch])]
    needed = 1 + max(*header.times, *header.components, header.names or 0)
    is_short = len(cells) < (needed if layout.delimiter else width)
    if is_short or any(cells[width:]) or len(line) > _MAX_LINE:
        cause = "{line} does not have a cell under each of the {width} headings"
        raise fault(place, cause, "correct it, or remove it", line=quoted(line), width=width)
    return cells


def _decimal_mark(figures: list[str], layout: _Layout) -> DecimalMark | None:
    """What the unambiguous numbers show, if they agree."""
    if marks := decimal_marks(figures):
        return marks.pop() if len(marks) == 1 else None
    return "." if layout.delimiter != ";" and "," not in "".join(figures) else None


def _time(cells: list[str], header: Header, clock: Clock, place: str) -> int:
    text = " ".join(cells[at] for at in header.times)
    if header.time_system is None and not _ZONE.search(text):
        cause = "neither the header nor the epoch {text} names a time system"
        raise fault(place, cause, "add it, " + EXAMPLE, text=quoted(text))
    if header.julian:
        return clock.julian_date(text.replace(",", "."), place, is_modified=header.julian == "mjd")
    if ":" not in text and "T" not in text:
        remedy = "write it like 2027-03-01T12:00:00.000"
        raise fault(place, "the epoch {text} is not a date and a time", remedy, text=quoted(text))
    return clock.date(text, place)


def _state(cells: list[str], header: Header, mark: DecimalMark | None, place: str) -> list[float]:
    texts = [cells[at] for at in header.components]
    try:
        if mark != "." or not _PLAIN_NUMBERS.fullmatch(",".join(texts)):
            texts = [repr(parse_number(text, mark)) for text in texts]
    except InvalidRequestError as error:
        remedy = error.remedy.removesuffix(".")
        raise fault(place, "{cause}", "{remedy}", cause=error.cause, remedy=remedy) from None
    return quantities.state(texts, place, header.units)


def _append(rows: list[Row], row: Row) -> None:
    is_repeat = rows and rows[-1].time == row.time
    if is_repeat and math.dist(rows[-1].state[:3], row.state[:3]) > _SAME_PLACE_KM:
        cause = "the row has the epoch of the one above, but another position"
        remedy = "give the seconds of each epoch, or a column headed name for several satellites"
        raise fault(row.place, cause, remedy)
    rows.append(row)
