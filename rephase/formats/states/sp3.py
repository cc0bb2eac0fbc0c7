"""Read the orbits of an SP3 file, in versions a to d. Each satellite is named by its identifier."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rephase.formats.elements.record import Caution, fault, quoted
from rephase.formats.states.clocks import Clock, clock_named, later
from rephase.formats.states.ephemeris import Ephemeris, Row, assumed, known_frame
from rephase.formats.text import numbered_lines

_FIRST_LINE = re.compile(r"#([a-d])[PV][0-9]{4}\s", re.IGNORECASE)
_EPOCH = re.compile(r"\*\s+([0-9]{4})" + 4 * r"\s+([0-9]{1,2})" + r"\s+([0-9]{0,2}\.[0-9]+)")
_RECORD = re.compile(r"[PV]([A-Z]?)\s*([0-9]{1,2})" + 3 * r"\s*(-?[0-9]{0,7}\.[0-9]{6,}+)")
_PASSED_OVER = ("#", "+", "%", "/*", "EP", "EV", "EOF")

_FRAME_COLUMNS = slice(46, 51)
_FRAMES = {"IGS": "ITRF", "JGS": "ITRF"}
_MANOEUVRE_COLUMN = slice(78, 79)
_DM_PER_KM = 1e4
_BAD_VALUE = 999_999.0
"""It and all above mark a bad value, as zeros do an absent one."""

_GLONASS_TIME = Caution(
    "time_system_assumed",
    "The file's time system, GLO, is read as UTC. Some programs mean Moscow's time by it, which is "
    "three hours ahead: check that with its source.",
)


def read(text: str) -> Iterator[Ephemeris]:
    """Files may be joined, each with its own header."""
    lines: list[tuple[str, str]] = []
    for place, line in numbered_lines(text):
        if _FIRST_LINE.match(line):
            yield from _satellites(lines) if lines else ()
            lines = [(place, line)]
        elif lines:
            lines.append((place, line))
    yield from _satellites(lines) if lines else ()


def _satellites(lines: list[tuple[str, str]]) -> Iterator[Ephemeris]:
    header, time = _header(lines), None
    satellites: dict[str, Ephemeris] = {}
    for place, line in lines:
        if epoch := _EPOCH.fullmatch(line):
            time = _time(epoch, header.clock, place)
        elif time is not None and (record := _RECORD.match(line)):
            name = f"{record[1] or 'G'}{int(record[2]):02}"
            if name not in satellites:
                satellites[name] = replace(header, name=name, rows=[], boundaries=[])
            _add(satellites[name], record, time, place)
        elif line == "EOF":
            break
        elif not line.startswith(_PASSED_OVER):
            cause = "{line} is no record of SP3"
            raise fault(place, cause, "correct it, or copy the file again", line=quoted(line))
    for each in [each for each in satellites.values() if each.rows] or [header]:
        each.check_velocities()
        yield each


def _header(lines: list[tuple[str, str]]) -> Ephemeris:
    """What all the satellites share. Before version c, the time is always GPS's."""
    place, first = lines[0]
    frame, cautions = first[_FRAME_COLUMNS].strip(), []
    if frame in ("", "UNDEF"):
        frame, cautions = "ITRF", [assumed("frame", "Earth-fixed")]
    at, line = next((each for each in lines if each[1].startswith("%c")), (place, ""))
    system = "".join(line.split(maxsplit=4)[3:4]) if first[1].lower() in "cd" else "GPS"
    if system in ("", "ccc"):
        system, cautions = "GPS", [*cautions, assumed("time system", "GPS time")]
    elif system == "GLO":
        system, cautions = "UTC", [*cautions, _GLONASS_TIME]
    return Ephemeris(
        f"the file from {place}",
        known_frame(_FRAMES.get(frame, frame), place, "the coordinate system in columns 47 to 51"),
        clock_named(system, at, "the time system"),
        cautions=cautions,
    )


def _time(epoch: re.Match[str], clock: Clock, place: str) -> int:
    """Counted from midnight, as some writers round up to second 60, minute 60 or hour 24."""
    year, month, day, hour, minute = map(int, epoch.groups()[:5])
    if hour > 24 or minute > 60 or (second := float(epoch[6])) >= 61:
        raise fault(place, "{line} is no time of day", "correct it", line=quoted(epoch[0]))
    midnight = clock.date(f"{year:04}-{month:02}-{day:02}", place)
    return later(midnight, 3600 * hour + 60 * minute + second, place)


def _add(satellite: Ephemeris, record: re.Match[str], time: int, place: str) -> None:
    rows, line = satellite.rows, record.string
    vector = [float(each) for each in record.groups()[2:]]
    if line[0] == "P" and line[_MANOEUVRE_COLUMN] == "M":  # It came since the epoch before.
        satellite.boundaries.append(time - 1)
    if not 0 < max(map(abs, vector)) < _BAD_VALUE:
        return
    if line[0] == "P":
        rows.append(Row(place, time, vector))
    elif rows and rows[-1].time == time:
        velocity = [each / _DM_PER_KM for each in vector]
        rows[-1] = rows[-1]._replace(state=[*rows[-1].state[:3], *velocity])
