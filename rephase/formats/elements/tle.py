"""Two-line element sets, each with or without a name above it."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from rephase.formats.elements.record import ElementSet, fault, parse_catalog_number, quoted

DATA_LINE = re.compile(r"[12] [ 0-9A-Za-z][ 0-9]{3}[0-9][A-Za-z ] ?.{25}")
"""The start of line 1 or 2. It is loose, so that a damaged line is not taken for a name."""

_WIDTH = 69
_FIRST_YEAR = 1957
"""Two-digit years run from the first launch to 2056."""

_DECIMAL = re.compile(r" *[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+) *")
_DIGITS = re.compile(r" *[0-9]+")
_EXPONENTIAL = re.compile(r"([ +-])([ 0-9]{5})([ +0-])([ 0-9])")
_DESIGNATOR = re.compile(r"([0-9]{2})([0-9]{3})([A-Z]{1,3})")
_SGP4_XP = "4"
_RESTORE = "copy the set again from its source, keeping its spaces"


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def field(self, name: str, first: int, last: int, form: re.Pattern[str]) -> re.Match[str]:
        """Columns `first` to `last`, counted from 1 as the format's definition does."""
        text = self.text[first - 1 : last]
        if (match := form.fullmatch(text)) is None:
            cause = f"the {name} in columns {first} to {last} reads {quoted(text)}"
            raise fault(self.place, cause, _RESTORE)
        return match

    def decimal(self, name: str, first: int, last: int) -> float:
        return float(self.field(name, first, last, _DECIMAL)[0])


def checksum(line: str) -> int:
    """The last digit of the sum of the first 68 columns' digits, a minus counting as 1."""
    body = line[: _WIDTH - 1]
    return (sum(digit * body.count(str(digit)) for digit in range(10)) + body.count("-")) % 10


def read_tle(lines: list[str]) -> Iterator[ElementSet]:
    """Every set. Blank lines, comments (#) and a title above the first set are passed over."""
    stripped = (_Line(n, text.replace("\xa0", " ").strip()) for n, text in enumerate(lines, 1))
    content = (line for line in stripped if line.text and not line.text.startswith("#"))
    name: _Line | None = None
    started = False
    for line in content:
        if DATA_LINE.match(line.text):
            _check(line, "1")
            if (second := next(content, None)) is None:
                raise fault(line.place, "the file ends before this set's second line", _RESTORE)
            _check(second, "2")
            yield _element_set(name, line, second)
            name, started = None, True
        elif line.text.startswith(("1 ", "2 ")) and line.text.count(".") > 1:
            raise fault(line.place, "the columns of this line are out of place", _RESTORE)
        elif name is not None and started:
            break
        else:
            name = line
    if name is not None:
        cause = f"no element set follows {quoted(name.text)}"
        raise fault(name.place, cause, "add its two lines, or remove it")


def _check(line: _Line, kind: str) -> None:
    if not line.text.startswith(f"{kind} "):
        cause = f"a set's line {kind} should stand here, not {quoted(line.text)}"
        raise fault(line.place, cause, _RESTORE)
    if len(line.text) != _WIDTH:
        raise fault(line.place, f"it has {len(line.text)} characters, not {_WIDTH}", _RESTORE)
    if line.text[-1] != str(expected := checksum(line.text)):
        cause = f"the checksum is {quoted(line.text[-1])} but the line adds up to {expected}"
        raise fault(line.place, f"{cause}, so it is damaged", _RESTORE)


def _element_set(name: _Line | None, first: _Line, second: _Line) -> ElementSet:
    number = parse_catalog_number(first.text[2:7])
    if number is None or number != parse_catalog_number(second.text[2:7]):
        cause = f"the catalogue numbers {quoted(first.text[2:7])} and {quoted(second.text[2:7])}"
        raise fault(second.place, f"{cause} of the two lines are not one number", _RESTORE)
    if first.text[62] == _SGP4_XP:
        raise fault(first.place, "ephemeris type 4 is SGP4-XP", "use a set made for SGP4")
    return ElementSet(
        place=first.place,
        name=" ".join(name.text.removeprefix("0 ").split()) if name else None,
        catalog_number=number,
        object_id=_object_id(first.text[9:17].strip()),
        epoch=_epoch(first),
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
        raise fault(line.place, f"{year} has no day {day:g}", _RESTORE)
    return datetime(year, 1, 1) + timedelta(days=day - 1)


def _bstar(line: _Line) -> float:
    """-12345-4 stands for −0.12345e−4."""
    term = line.field("drag term", 54, 61, _EXPONENTIAL)
    sign, digits, exponent_sign, exponent = (part.replace(" ", "0") for part in term.groups())
    return float(f"{sign}.{digits}e{exponent_sign}{exponent}")
