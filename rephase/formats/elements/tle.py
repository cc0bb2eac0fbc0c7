"""Two-line element sets, each with or without a name above it."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from rephase.formats.elements.record import (
    Caution,
    ElementSet,
    Entry,
    OtherTheorySet,
    fault,
    parse_catalog_number,
    passed_over,
    quoted,
)

DATA_LINE = re.compile(r"[12] [ 0-9A-Za-z][ 0-9]{3}[0-9][A-Za-z ] ?.{25}")
"""The start of line 1 or 2. It is loose, so that a damaged line is not taken for a name."""

_WIDTH = 69
_FIRST_YEAR = 1957
"""Two-digit years run from the first launch to 2056."""

_DECIMAL = re.compile(r" *[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+) *")
_DIGITS = re.compile(r" *[0-9]+")
_EXPONENTIAL = re.compile(r"([ +-])([ 0-9]{5})([ +0-])([ 0-9])")
_DESIGNATOR = re.compile(r"([0-9]{2})([0-9]{3})([A-Z]{1,3})")
_BROKEN_LINE = re.compile(r"[12] +[0-9A-Z][0-9]{4}|[12] [^.]*\.[^.]*\.|[12] [0-9]+$")
_PUNCTUATION = {
    "1": {18: " ", 24: ".", 33: " ", 35: ".", 44: " ", 53: " ", 62: " ", 64: " "},
    "2": {8: " ", 12: ".", 17: " ", 21: ".", 26: " ", 34: " ", 38: ".", 47: ".", 55: "."},
}
"""By line and column. Without a checksum, only these show that no character is lost."""

_SGP4_XP = "4"
_RESTORE = "copy the set again from its source, keeping its spaces"


class _Line(NamedTuple):
    number: int
    text: str
    record: str = ""
    """Its place, if it is a value in JSON or CSV."""

    @property
    def place(self) -> str:
        return self.record or f"line {self.number}"

    def field(self, name: str, first: int, last: int, form: re.Pattern[str]) -> re.Match[str]:
        """Columns `first` to `last`, counted from 1 as the format's definition does."""
        text = self.text[first - 1 : last]
        if (match := form.fullmatch(text)) is None:
            cause = "the {name} in columns {first} to {last} reads {text}"
            raise fault(
                self.place, cause, _RESTORE, name=name, first=first, last=last, text=quoted(text)
            )
        return match

    def decimal(self, name: str, first: int, last: int) -> float:
        return float(self.field(name, first, last, _DECIMAL)[0])


def checksum(line: str) -> int:
    """The last digit of the sum of the first 68 columns' digits, a minus counting as 1."""
    body = line[: _WIDTH - 1]
    return (sum(digit * body.count(str(digit)) for digit in range(10)) + body.count("-")) % 10


class _Block(NamedTuple):
    """A set's two lines, and the text directly before them."""

    above: _Line | None
    first: _Line
    second: _Line

    @property
    def is_set_apart(self) -> bool:
        """Whether more lies between the text and the set than between the set's own lines."""
        spacing = self.second.number - self.first.number
        return self.above is not None and self.first.number - self.above.number > spacing


def read_tle(lines: list[str]) -> Iterator[Entry]:
    """Every set. Blank lines, comments (#), rules, titles and footers are passed over."""
    blocks, outside = _blocks(lines)
    for line in outside:
        yield from passed_over(line.number, line.text)
    named = [block for block in blocks if block.above]
    always_apart = all(block.is_set_apart for block in named)
    for block in blocks:
        name = block.above.text if block.above else None
        if name is None or name.startswith("0 "):
            is_title = False
        elif len(blocks) == 1:
            is_title = block.is_set_apart and " " in name and not name.isupper()
        elif block.is_set_apart:
            is_title = len(named) < len(blocks) or not always_apart
        else:
            is_title = len(named) == 1 and block is blocks[0] and len(blocks) > 2
        yield from _entries(None if is_title else name, block.first, block.second)


def read_lines(place: str, name: str | None, first: str, second: str) -> Iterator[Entry]:
    """The set whose two lines are values of the record at `place`."""
    return _entries(name, _Line(1, _trimmed(first), place), _Line(2, _trimmed(second), place))


def _trimmed(text: str) -> str:
    return text.replace("\xa0", " ").strip()


def _blocks(lines: list[str]) -> tuple[list[_Block], list[_Line]]:
    """The sets, and the text after the first of them that is no set's name."""
    numbered = (_Line(number, _trimmed(text)) for number, text in enumerate(lines, 1))
    content = (
        line for line in numbered if any(map(str.isalnum, line.text)) and line.text[0] != "#"
    )
    blocks: list[_Block] = []
    outside: list[_Line] = []
    text: list[_Line] = []
    for line in content:
        if DATA_LINE.match(line.text):
            _check_kind(line, "1")
            if (second := next(content, None)) is None:
                raise fault(line.place, "the file ends before this set's second line", _RESTORE)
            if blocks and len(text) > 1:
                if text[-1].number - text[-2].number == 1 and text[-2] is text[0]:
                    cause, name = "no element set follows {name}", quoted(text[0].text)
                    raise fault(text[0].place, cause, "add its two lines, or remove it", name=name)
                outside += text[:-1]
            blocks.append(_Block(text[-1] if text else None, line, second))
            text = []
        elif _BROKEN_LINE.match(line.text):
            cause = "the line is cut short, or its columns are out of place"
            raise fault(line.place, cause, _RESTORE)
        elif passed_over(line.number, line.text):
            text.append(line)
    return blocks, outside + text


def _entries(name: str | None, first: _Line, second: _Line) -> Iterator[Entry]:
    # One line alone without its checksum has more likely lost some other character.
    has_checksums = not len(first.text) == len(second.text) == _WIDTH - 1
    for kind, line in (("1", first), ("2", second)):
        _check_kind(line, kind)
        if has_checksums:
            _check_sum(line)
        elif any(line.text[column - 1] != mark for column, mark in _PUNCTUATION[kind].items()):
            raise fault(line.place, "the columns of this line are out of place", _RESTORE)
    if not has_checksums:
        message = (
            f"Element sets have no checksums, the first of them at {first.place}, so a changed "
            "digit would go unnoticed: check them against their source."
        )
        yield Caution("no_checksum", message)
    yield _element_set(name, first, second)


def _check_kind(line: _Line, kind: str) -> None:
    if not line.text.startswith(f"{kind} "):
        cause = "a set's line {kind} should stand here, not {text}"
        raise fault(line.place, cause, _RESTORE, kind=kind, text=quoted(line.text))


def _check_sum(line: _Line) -> None:
    if len(line.text) != _WIDTH:
        cause = "it has {count} characters, not {width}"
        raise fault(line.place, cause, _RESTORE, count=len(line.text), width=_WIDTH)
    if line.text[-1] != str(expected := checksum(line.text)):
        cause = "the checksum is {given} but the line adds up to {expected}, so it is damaged"
        raise fault(line.place, cause, _RESTORE, given=quoted(line.text[-1]), expected=expected)


def _element_set(name: str | None, first: _Line, second: _Line) -> ElementSet | OtherTheorySet:
    number = parse_catalog_number(first.text[2:7])
    if number is None or number != parse_catalog_number(second.text[2:7]):
        cause = "the catalogue numbers {both} of the two lines are not one number"
        both = " and ".join(quoted(line.text[2:7]) for line in (first, second))
        raise fault(second.place, cause, _RESTORE, both=both)
    name = " ".join(name.removeprefix("0 ").split()) if name else None
    identity = first.place, name, number, _object_id(first.text[9:17].strip()), _epoch(first)
    if first.text[62] == _SGP4_XP:
        return OtherTheorySet(*identity, "ephemeris type 4 is SGP4-XP")
    return ElementSet(
        *identity,
        mean_motion_rev_day=second.decimal("mean motion", 53, 63),
        eccentricity=int(second.field("eccentricity", 27, 33, _DIGITS)[0]) / 1e7,
        inclination_deg=second.decimal("inclination", 9, 16),
        raan_deg=second.decimal("node", 18, 25),
        argument_of_perigee_deg=second.decimal("argument of perigee", 35, 42),
        mean_anomaly_deg=second.decimal("mean anomaly", 44, 51),
        bstar=_bstar(first),
    )


def _full_year(two_digits: str) -> int:
    return _FIRST_YEAR + (int(two_digits) - _FIRST_YEAR) % 100


def _object_id(designator: str) -> str | None:
    match = _DESIGNATOR.fullmatch(designator)
    return f"{_full_year(match[1])}-{match[2]}{match[3]}" if match else designator or None


def _epoch(line: _Line) -> datetime:
    year = _full_year(line.field("year", 19, 20, _DIGITS)[0])
    day = line.decimal("day", 21, 32)
    if not 0 <= day < 367:
        raise fault(line.place, "{year} has no day {day:g}", _RESTORE, year=year, day=day)
    return datetime(year, 1, 1) + timedelta(days=day - 1)


def _bstar(line: _Line) -> float:
    """-12345-4 stands for −0.12345e−4."""
    term = line.field("drag term", 54, 61, _EXPONENTIAL)
    sign, digits, exponent_sign, exponent = (part.replace(" ", "0") for part in term.groups())
    return float(f"{sign}.{digits}e{exponent_sign}{exponent}")
