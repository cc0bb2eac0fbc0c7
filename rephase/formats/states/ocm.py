"""Read the Cartesian trajectories of an Orbit Comprehensive Message: CCSDS 502.0-B-3, section 6."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from rephase.formats.elements.detect import MAX_SETS, check_size
from rephase.formats.elements.record import Caution, fault, parse_catalog_number, quoted
from rephase.formats.states import quantities
from rephase.formats.states.clocks import clock_named, later
from rephase.formats.states.encodings import BEGIN, DATA, Entry, Values, entries
from rephase.formats.states.ephemeris import (
    FRAMES_OF_DATE,
    Ephemeris,
    Row,
    assumed,
    check_centre,
    is_flown,
    known_frame,
)
from rephase.formats.states.segments import Properties

_PROPERTIES = ("WET_MASS", "DRAG_CONST_AREA", "DRAG_COEFF_NOM", "SRP_CONST_AREA", "SOLAR_RAD_COEFF")
_AREAS = ("DRAG_CONST_AREA", "SRP_CONST_AREA")
_BOX_AREAS = ("AREA_ALONG_OEB_MAX", "AREA_ALONG_OEB_INT", "AREA_ALONG_OEB_MIN")
_OF_MESSAGE = {
    *("OBJECT_NAME", "INTERNATIONAL_DESIGNATOR", "CATALOG_NAME", "OBJECT_DESIGNATOR"),
    *("TIME_SYSTEM", "EPOCH_TZERO", *_PROPERTIES, *_BOX_AREAS),
}
_OF_BLOCK = {
    *("CENTER_NAME", "TRAJ_REF_FRAME", "TRAJ_FRAME_EPOCH", "TRAJ_TYPE", "TRAJ_UNITS"),
    *("USEABLE_START_TIME", "USEABLE_STOP_TIME", "INTERPOLATION", "INTERPOLATION_DEGREE"),
    *("ORB_AVERAGING", "MAN_COMPOSITION"),
}
_XML_LINES = ("TRAJLINE", "MANLINE")
_TAGS = {*_OF_MESSAGE, *_OF_BLOCK, *_XML_LINES, "TRAJ", "MAN"}

_WIDTHS = {"CARTP": 3, "CARTPV": 6, "CARTPVA": 9}
_NORAD_CATALOGUE = re.compile(r"CSPOC|JSPOC|NORAD|SATCAT|SPACE.?TRACK|SPCS|SDS", re.IGNORECASE)
_MAX_COLUMNS = 100

_PARTIAL_AREAS = Caution(
    "text_passed_over",
    "The file's areas are passed over, as those of AREA_ALONG_OEB depend on the attitude and the "
    "constant ones are only what is added to them. Give the mean areas yourself.",
)
_OTHER_TRAJECTORIES = Caution(
    "text_passed_over", "The file's trajectories that are not Cartesian are passed over."
)


@dataclass
class _Block:
    place: str
    values: Values = field(default_factory=Values)
    lines: list[Entry] = field(default_factory=list)


@dataclass
class _Message:
    place: str
    values: Values = field(default_factory=Values)
    trajectories: list[_Block] = field(default_factory=list)
    manoeuvres: list[_Block] = field(default_factory=list)


def read(text: str) -> Iterator[Ephemeris]:
    for message in _messages(text):
        yield from _Reader(message).ephemerides()


def _messages(text: str) -> Iterator[_Message]:
    """KVN opens each block by its name, whereas XML gives the name as it closes."""
    message, block = None, _Block("")
    for entry in entries(text, ("OCM",), _TAGS):
        place, key, value = entry
        if key == BEGIN or message is None:
            yield from [message] if message else []
            message, block = _Message(f"the message from {place}"), _Block(place)
        elif key in _OF_MESSAGE:
            message.values.add(key, value, message.place)
        elif key in _OF_BLOCK:
            block.values.add(key, value, block.place)
        elif key == DATA:
            block.lines.append(entry)
        elif key in _XML_LINES:
            at = f"{key[:-4].lower()}Line {len(block.lines) + 1} in {message.place}"
            block.lines.append(Entry(at, key, value.strip()))
        elif key in ("TRAJ", "MAN"):
            (message.trajectories if key == "TRAJ" else message.manoeuvres).append(block)
            block = _Block(block.place)
        elif key.endswith(("_START", "_STOP")) and not value:
            block = _Block(f"the block from {place}")
            if key in ("TRAJ_START", "MAN_START"):
                (message.trajectories if key == "TRAJ_START" else message.manoeuvres).append(block)
    yield from [message] if message else []


class _Reader:
    def __init__(self, message: _Message) -> None:
        self._message, values = message, message.values
        if not message.trajectories:
            raise fault(message.place, "the OCM has no trajectory", "give one with a TRAJ block")
        values.require(["EPOCH_TZERO"], message.place, "give a whole OCM")
        self._clock = clock_named(values.get("TIME_SYSTEM", "UTC"), message.place)
        self._zero = self._clock.date(values["EPOCH_TZERO"], message.place, "EPOCH_TZERO")

    def ephemerides(self) -> Iterator[Ephemeris]:
        message, values = self._message, self._message.values
        check_size(len(message.trajectories), MAX_SETS, "segments")
        cartesian = [block for block in message.trajectories if _type(block) in _WIDTHS]
        found = [self._trajectory(block) for block in cartesian or message.trajectories]
        last = max((each.rows[-1].time for each in found if each.rows), default=0)
        to_come = sum(
            not is_flown(*burn, last) for b in message.manoeuvres for burn in self._burns(b)
        )
        properties, cautions = _properties(values, message.place)
        if len(found) < len(message.trajectories):
            cautions.append(_OTHER_TRAJECTORIES)
        if "TIME_SYSTEM" not in values:
            cautions.append(assumed("time system", "UTC"))
        designator = values.get("OBJECT_DESIGNATOR")
        is_norad = _NORAD_CATALOGUE.search(values.get("CATALOG_NAME", "NORAD"))
        for each in found:
            yield replace(
                each,
                name=values.get("OBJECT_NAME", designator),
                object_id=values.get("INTERNATIONAL_DESIGNATOR"),
                catalog_number=parse_catalog_number(designator or "") if is_norad else None,
                manoeuvres=to_come,
                properties=properties,
                cautions=each.cautions + cautions,
            )

    def _trajectory(self, block: _Block) -> Ephemeris:
        place, values = block.place, block.values
        check_centre(values.get("CENTER_NAME", "EARTH"), place)
        frame = known_frame(values.get("TRAJ_REF_FRAME", "ICRF"), place, "TRAJ_REF_FRAME")
        width, units = _columns(block)

        def time(key: str) -> int | None:
            return self._time(values[key], place, key) if key in values else None

        return Ephemeris(
            place,
            frame,
            self._clock,
            [self._row(line, width, units) for line in block.lines],
            frame_epoch=time("TRAJ_FRAME_EPOCH") if frame in FRAMES_OF_DATE else None,
            first=time("USEABLE_START_TIME"),
            last=time("USEABLE_STOP_TIME"),
            method=values.get("INTERPOLATION", ""),
            degree=values.get("INTERPOLATION_DEGREE", ""),
            cautions=[] if "TRAJ_REF_FRAME" in values else [assumed("frame", "ICRF")],
        )

    def _row(self, line: Entry, width: int, units: Sequence[str]) -> Row:
        cells = quantities.row(line.value, 1 + width, line.place)
        state = quantities.state(cells[1:], line.place, units)
        return Row(line.place, self._time(cells[0], line.place), state)

    def _burns(self, block: _Block) -> Iterator[tuple[int, float]]:
        """The ignition and the duration of each. The time is always the first column."""
        names = block.values.get("MAN_COMPOSITION", "").upper().split(",", _MAX_COLUMNS)
        column = next((at for at, name in enumerate(names) if name.strip() == "MAN_DURA"), None)
        for place, _, line in block.lines:
            cells = line.split(maxsplit=_MAX_COLUMNS) or [""]
            duration = cells[column] if column and column < len(cells) else "0"
            yield self._time(cells[0], place), quantities.number("MAN_DURA", duration, place, "s")

    def _time(self, text: str, place: str, name: str = "the epoch") -> int:
        """A date, or the seconds since EPOCH_TZERO."""
        if quantities.is_number(text):
            return later(self._zero, quantities.number(name, text, place, "s"), place)
        return self._clock.date(text, place, name)


def _properties(values: Values, place: str) -> tuple[Properties, list[Caution]]:
    if values.keys().isdisjoint(_BOX_AREAS):
        return quantities.properties(values, _PROPERTIES, place)
    whole = {key: text for key, text in values.items() if key not in _AREAS}
    properties, cautions = quantities.properties(whole, _PROPERTIES, place)
    return properties, [*cautions, _PARTIAL_AREAS]


def _type(block: _Block) -> str:
    return block.values.get("TRAJ_TYPE", "CARTPV").upper()


def _columns(block: _Block) -> tuple[int, Sequence[str]]:
    """How many numbers follow each time, and their units."""
    place, values = block.place, block.values
    for key, allowed in (("TRAJ_TYPE", list(_WIDTHS)), ("ORB_AVERAGING", ["OSCULATING"])):
        if key in values and values[key].upper() not in allowed:
            name, known = quoted(values[key]), " or ".join(allowed)
            raise fault(place, "{key} is {name}", "use {known}", key=key, name=name, known=known)
    width = _WIDTHS[_type(block)]
    if "TRAJ_UNITS" not in values:
        return width, quantities.KILOMETRES
    units = [unit.strip("[] ") for unit in values["TRAJ_UNITS"].split(",", _MAX_COLUMNS)]
    if len(units) != width:
        cause = "TRAJ_UNITS has {count} units, and TRAJ_TYPE needs {width}"
        raise fault(place, cause, "give one for each number", count=len(units), width=width)
    quantities.check_units(units, place, "TRAJ_UNITS")
    return width, units
