"""Read an STK ephemeris (.e) of Cartesian positions, with or without velocities."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from rephase.formats.elements.record import fault, quoted
from rephase.formats.states import quantities
from rephase.formats.states.clocks import Clock, later
from rephase.formats.states.encodings import Values
from rephase.formats.states.ephemeris import (
    Ephemeris,
    FileFrame,
    Row,
    assumed,
    check_centre,
    known_frame,
)
from rephase.formats.text import numbered_lines

_KEYWORDS = {
    name.lower(): name
    for name in (
        *("ScenarioEpoch", "CentralBody", "CoordinateSystem", "CoordinateSystemEpoch"),
        *("DistanceUnit", "TimeFormat", "TimeScale"),
        *("InterpolationMethod", "InterpolationSamplesM1", "InterpolationOrder"),
    )
}
_CARTESIAN = re.compile(r"ephemeris(eci|ecf)?timepos(vel)?(acc)?")
_OTHER_TABLES = ("covariancetime", "stateerrortransition")

_FRAMES = {"fixed": "ITRF", "inertial": "ICRF", "ecf": "ITRF", "eci": "J2000"}
_FRAMES_OF_EPOCH = {"meanofepoch": "MOD", "trueofepoch": "TOD", "temeofepoch": "TEME"}
_UNITS = {"nauticalmiles": "nmi"}

_ELAPSED = {"EpSec": "s", "EpMin": "min", "EpHr": "h", "EpDay": "d"}
_GREGORIAN = {"UTCG": "UTC", "TAIG": "TAI", "TDTG": "TT", "TDBG": "TDB", "GPSG": "GPS"}
_TIME_FORMATS = (*_ELAPSED, *_GREGORIAN, "ISO-YMD", "ISO-YD", "JDate", "ModJDate")


@dataclass
class _File:
    place: str
    values: Values = field(default_factory=Values)
    table: str = ""
    """The keyword above the rows, which says what they hold."""
    rows: list[tuple[str, str]] = field(default_factory=list)
    boundaries: list[tuple[str, str]] = field(default_factory=list)


def read(text: str) -> Iterator[Ephemeris]:
    file = _split(text)
    place, values = file.place, file.values
    if not (layout := _CARTESIAN.fullmatch(file.table.lower())):
        cause = "its table is {name}" if file.table else "it has no table of states"
        remedy = "give EphemerisTimePosVel or EphemerisTimePos"
        raise fault(place, cause, remedy, name=quoted(file.table))
    check_centre(values.get("CentralBody", "Earth"), place, "CentralBody")
    clock, words, time_of = _times(values, place)
    system = values.get("CoordinateSystem", layout[1])
    frame, frame_epoch = _frame(system or "Fixed", values, place)
    unit = values.get("DistanceUnit", "m")
    quantities.check_units([unit := _UNITS.get(unit.lower(), unit)], place, "DistanceUnit")
    rows = []
    for at, line in file.rows:
        cells = quantities.row(line, words + 3 * (1 + bool(layout[2]) + bool(layout[3])), at)
        # A velocity is in the unit of distance, each second.
        state = [
            quantities.number(key, cell, at, "km", unit)
            for key, cell in zip(quantities.COMPONENTS, cells[words:], strict=False)
        ]
        rows.append(Row(at, time_of(" ".join(cells[:words]), at), state))
    ephemeris = Ephemeris(
        place,
        frame,
        clock,
        rows,
        frame_epoch=frame_epoch,
        boundaries=[time_of(" ".join(line.split()), at) for at, line in file.boundaries],
        method=values.get("InterpolationMethod", ""),
        degree=_degree(values),
        cautions=[] if system else [assumed("frame", "Earth-fixed")],
    )
    ephemeris.check_velocities()
    yield ephemeris


def _split(text: str) -> _File:
    file = _File("line 1")
    lines: list[tuple[str, str]] | None = None
    for place, line in numbered_lines(text):
        word, value, *_ = [*line.partition("#")[0].split(maxsplit=1), "", ""]
        key, block = word.lower(), value.strip().lower()
        if key == "begin" and block == "ephemeris":
            if file.table:
                cause = "a second ephemeris begins, and neither names its satellite"
                raise fault(place, cause, "give one file at a time")
            file.place = f"the ephemeris from {place}"
        elif key in ("begin", "end") or key.startswith(_OTHER_TABLES):
            lines = file.boundaries if (key, block) == ("begin", "segmentboundarytimes") else None
        elif key in _KEYWORDS:
            file.values.add(_KEYWORDS[key], value, place)
        elif key.startswith("ephemeris") and not file.table:
            file.table, lines = word, file.rows
        elif key and lines is not None and not key.startswith(("covariance", "numberof")):
            lines.append((place, f"{word} {value}"))
    return file


def _times(values: Values, place: str) -> tuple[Clock, int, Callable[[str, str], int]]:
    """The clock, the number of words in a time, and its reader."""
    given = values.get("TimeFormat", "EpSec")
    name = next((each for each in _TIME_FORMATS if each.lower() == given.lower()), None)
    if name is None:
        remedy, known = "use one of {known}", ", ".join(_TIME_FORMATS)
        raise fault(place, "TimeFormat is {name}", remedy, name=quoted(given), known=known)
    if (scale := values.get("TimeScale", "TAI")).upper() != "TAI":
        raise fault(place, "TimeScale is {name}", "count seconds of TAI", name=quoted(scale))
    clock = Clock(_GREGORIAN.get(name, "UTC"))
    if name.endswith("JDate"):
        return clock, 1, partial(clock.julian_date, is_modified=name == "ModJDate")
    if name not in _ELAPSED:
        return clock, 4 if name in _GREGORIAN else 1, clock.date
    values.require(["ScenarioEpoch"], place, "add the date from which its times count")
    zero = _utc_date(values, "ScenarioEpoch", place)

    def elapsed(text: str, at: str) -> int:
        return later(zero, quantities.number("the time", text, at, "s", _ELAPSED[name]), at)

    return clock, 1, elapsed


def _frame(name: str, values: Values, place: str) -> tuple[FileFrame, int | None]:
    """With the time at which it is frozen, if it is."""
    frozen = _FRAMES_OF_EPOCH.get(name.lower())
    frame = known_frame(frozen or _FRAMES.get(name.lower(), name), place, "CoordinateSystem")
    if not frozen:
        return frame, None
    values.require(["CoordinateSystemEpoch"], place, "add the date of its frame")
    return frame, _utc_date(values, "CoordinateSystemEpoch", place)


def _utc_date(values: Values, key: str, place: str) -> int:
    return Clock("UTC").date(values[key].removesuffix(" UTCG"), place, key)


def _degree(values: Values) -> str:
    """STK counts the states less one, and each of Hermite's adds two to the degree."""
    count = values.get("InterpolationSamplesM1", values.get("InterpolationOrder", ""))
    is_hermite = values.get("InterpolationMethod", "").lower() == "hermite"
    return str(2 * int(count) + 1) if is_hermite and re.fullmatch("[0-9]", count) else count
