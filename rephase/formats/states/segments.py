"""The states that a file gives, and the frames that they may be in."""

import re
from typing import NamedTuple

from rephase.formats import utc
from rephase.formats.elements.record import Caution
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation.frames import Frame

FRAME_NAMES: dict[Frame, str] = {
    "GCRF": r"GCR[FS]\d?",
    "ICRF": r"ICR[FS]\d?",
    "EME2000": r"(M?EME|EMEJ|J)(2000|2K)|(EARTH)?MJ2000EQ|EME00",
    "MOD": r"MOD(EARTH)?|MEANOFDATE",
    "TOD": r"TOD(EARTH)?|TRUEOFDATE|TETE",
    "TEME": r"TEME(OFDATE)?",
    "ITRF": r"(ITR[FS]?|SLRF?|GTRF|CGCS)\d{0,4}|IG[SBC]\d\d|WGS84|PZ90\d{0,2}|BDCS"
    r"|ECE?F|ECR|EARTHFIXED",
}
"""Without spaces or punctuation. The realisations of ITRF differ by centimetres."""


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
    """A row for each instant: position in km, then velocity in km/s.

    The velocities are NaN if the file has positions alone. `state_at` then finds the one it needs.
    """
    first: int
    last: int
    """The span that may be used. States outside it are there only to be interpolated."""
    method: str
    degree: int | None
    """The interpolation that the file recommends."""
    manoeuvres: int
    """How many the file lists that come after its states."""
    properties: Properties = Properties()
    catalog_number: int | None = None
    cautions: tuple[Caution, ...] = ()
    """Doubts about how the file was read, such as a frame that had to be assumed."""


def frame_named(name: str) -> Frame | None:
    """The frame that files call `name`, such as J2000 or ECEF."""
    bare = re.sub(r"[\W_]", "", name.upper())
    return next((each for each, names in FRAME_NAMES.items() if re.fullmatch(names, bare)), None)
