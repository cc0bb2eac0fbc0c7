"""The states of an OPM or an OEM, with the frame and the time system that they are in."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rephase.formats import utc
from rephase.formats.elements.record import Caution, fault, quoted
from rephase.formats.states.encodings import COMPONENTS, SegmentText, StateText, segment_texts
from rephase.formats.text import clip
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation.frames import Frame

_FRAME_NAMES: dict[Frame, str] = {
    "GCRF": r"GCR[FS]\d?",
    "ICRF": r"ICR[FS]\d?",
    "EME2000": r"(M?EME|EMEJ|J)(2000|2K)|(EARTH)?MJ2000EQ",
    "MOD": r"MOD(EARTH)?|MEANOFDATE",
    "TOD": r"TOD(EARTH)?|TRUEOFDATE|TETE",
    "TEME": r"TEME(OFDATE)?",
    "ITRF": r"ITR[FS]\d{0,4}|IG[SB]\d\d|WGS84|ECEF",
}
"""Without spaces or punctuation. The realisations of ITRF differ by centimetres."""

_FRAMES_OF_DATE = ("MOD", "TOD", "TEME")
_EARTH = ("EARTH", "399")
_TIME_SYSTEMS = ("UTC", *utc.BEHIND_TAI)
_MAX_NAME = 200

_MAX_COMPONENT = 1e12
"""Far outside any orbit, and small enough that nothing made from it overflows."""

_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?) ?(?:\[ ?([^\] ]*) ?\])?"
)
_PLAIN = str.maketrans("−d", "-e")  # Fortran writes an exponent with a D.


class Properties(NamedTuple):
    """What a file says of the spacecraft itself, under the names that a request has for it."""

    mass_kg: float | None = None
    drag_area_m2: float | None = None
    drag_coefficient: float | None = None
    solar_area_m2: float | None = None
    reflectivity_coefficient: float | None = None


class Segment(NamedTuple):
    """States of one object about the Earth that may be interpolated together."""

    name: str | None
    object_id: str | None
    frame: Frame
    frame_epoch: int | None
    """The instant at which a frame of date is frozen, if it is."""
    instants: utc.Instants
    """Increasing."""
    states: Array
    """A row for each instant: position in km, then velocity in km/s."""
    first: int
    last: int
    """The span that may be used. States outside it are there only to be interpolated."""
    method: str
    degree: int | None
    """The interpolation that the file recommends."""
    manoeuvres: int
    """How many an OPM lists."""
    properties: Properties = Properties()
    catalog_number: int | None = None
    cautions: tuple[Caution, ...] = ()
    """Doubts about how the file was read, such as a frame that had to be assumed."""


def read_segments(text: str) -> list[Segment]:
    """The segments of a `file_text`: none, if it is neither an OPM nor an OEM.

    A damaged one refuses the file, naming its place.
    """
    return [segment for written in segment_texts(text) for segment in _segments(written)]


def _segments(written: SegmentText) -> list[Segment]:
    """One segment, but split wherever an epoch repeats, as it does at an impulse."""
    place, values = written.place, written.values
    if missing := [key for key in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM") if key not in values]:
        raise fault(place, "it has no {keys}", "give a whole OPM or OEM", keys=", ".join(missing))
    if values["CENTER_NAME"].upper() not in _EARTH:
        name = quoted(values["CENTER_NAME"])
        raise fault(place, "CENTER_NAME is {name}", "give states about EARTH", name=name)
    frame = _frame(values["REF_FRAME"], place)
    parse = _date_parser(values["TIME_SYSTEM"], place)
    if not written.states:
        raise fault(place, "it has no state", "give a whole OPM or OEM")

    def date(key: str) -> int | None:
        return _instant(parse, key, values[key], place) if key in values else None

    instants = np.array([_instant(parse, "the epoch", s.epoch, s.place) for s in written.states])
    states = np.array([_state(each) for each in written.states])
    steps = np.diff(instants)
    if (steps < 0).any():
        late = written.states[np.argmax(steps < 0) + 1]
        raise fault(late.place, "its epoch is before the one above", "put the states in order")
    start, stop = date("USEABLE_START_TIME"), date("USEABLE_STOP_TIME")
    frame_epoch = date("REF_FRAME_EPOCH") if frame in _FRAMES_OF_DATE else None
    degree = values.get("INTERPOLATION_DEGREE", "")
    repeats = np.flatnonzero(steps == 0) + 1
    pieces = [
        Segment(
            name=_name(values.get("OBJECT_NAME")),
            object_id=_name(values.get("OBJECT_ID")),
            frame=frame,
            frame_epoch=frame_epoch,
            instants=times,
            states=rows,
            first=max(int(times[0]), start or 0),
            last=min(int(times[-1]), stop or int(times[-1])),
            method=values.get("INTERPOLATION", "").upper(),
            degree=int(degree) if re.fullmatch(r"[0-9]{1,2}", degree) else None,
            manoeuvres=written.manoeuvres,
        )
        for times, rows in zip(np.split(instants, repeats), np.split(states, repeats), strict=True)
    ]
    if usable := [piece for piece in pieces if piece.first <= piece.last]:
        return usable
    cause = "USEABLE_START_TIME and USEABLE_STOP_TIME leave none of its span"
    raise fault(place, cause, "correct them")


def frame_named(name: str) -> Frame | None:
    """The frame that files call `name`, such as J2000 or ECEF."""
    bare = re.sub(r"[\W_]", "", name.upper())
    return next((each for each, names in _FRAME_NAMES.items() if re.fullmatch(names, bare)), None)


def _frame(name: str, place: str) -> Frame:
    if frame := frame_named(name):
        return frame
    raise fault(
        place,
        "REF_FRAME is {name}",
        "use one of {known}",
        name=quoted(name),
        known=", ".join(_FRAME_NAMES),
    )


def _date_parser(name: str, place: str) -> Callable[[str], int]:
    if name.upper() not in _TIME_SYSTEMS:
        raise fault(
            place,
            "TIME_SYSTEM is {name}",
            "use one of {known}",
            name=quoted(name),
            known=", ".join(_TIME_SYSTEMS),
        )
    return utc.parser(name.upper())


def _instant(parse: Callable[[str], int], name: str, text: str, place: str) -> int:
    try:
        return parse(text.replace("/", "-"))
    except ValueError as reason:
        cause = "{name} {text} cannot be read, as {reason}"
        raise fault(
            place,
            cause,
            "write it like 2027-03-01T12:00:00.000",
            name=name,
            text=quoted(text),
            reason=reason,
        ) from None


def _state(written: StateText) -> list[float]:
    state = []
    for key, text in zip(COMPONENTS, written.components, strict=True):
        unit = "km/s" if key.endswith("_DOT") else "km"
        match = _QUANTITY.fullmatch(text.lower().translate(_PLAIN))
        if not (match and match[2] in (None, unit) and abs(float(match[1])) < _MAX_COMPONENT):
            remedy = "write a number with a decimal point, in {unit}"
            raise fault(
                written.place, "{key} is {text}", remedy, key=key, text=quoted(text), unit=unit
            )
        state.append(float(match[1]))
    return state


def _name(text: str | None) -> str | None:
    return text and clip(unicodedata.normalize("NFC", text), _MAX_NAME)
