"""One object's states as any format gives them, and their division into segments."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from rephase.formats import utc
from rephase.formats.elements.record import Caution, fault, quoted
from rephase.formats.states.clocks import Clock
from rephase.formats.states.segments import FRAME_NAMES, Properties, Segment, frame_named
from rephase.formats.text import clip
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation import frames

FileFrame: TypeAlias = frames.Frame | Literal["TDR"]
"""TDR turns with the Earth about the true pole: it is ITRF but for polar motion."""

FRAMES_OF_DATE = ("MOD", "TOD", "TEME")

MIN_POSITIONS = 3
"""Two fix an orbit, and the third checks it."""

_TDR_NAMES = re.compile(r"TDR|GRC|GTOD|EFG|PEF|PSEUDOFIXED")
_EARTH = ("EARTH", "399")
_MAX_NAME = 200

_MU_KM3_S2 = 398600.0
_MAX_VELOCITY_GAP = 0.01
"""Of the orbital speed. The Earth's turning is a twentieth of it in low orbit."""


class Row(NamedTuple):
    place: str
    time: int
    state: Sequence[float]
    """Position in km and, if the file has it, velocity in km/s."""


@dataclass
class Ephemeris:
    """The members are a `Segment`'s, but all times are those of the file's `clock`."""

    place: str
    frame: FileFrame
    clock: Clock
    rows: list[Row] = field(default_factory=list)
    name: str | None = None
    object_id: str | None = None
    catalog_number: int | None = None
    frame_epoch: int | None = None
    first: int | None = None
    last: int | None = None
    boundaries: list[int] = field(default_factory=list)
    """No interpolation may cross these, nor a time that repeats, as it does at an impulse."""
    method: str = ""
    degree: str = ""
    manoeuvres: int = 0
    properties: Properties = field(default_factory=Properties)
    cautions: list[Caution] = field(default_factory=list)

    def segments(self) -> Iterator[Segment]:
        times, states = self._arrays()
        instants = self.clock.instants(times)
        if self.frame == "TDR":
            pole = frames._polar_motion(instants)
            states = (states.reshape(-1, 2, 3) @ pole.mT).reshape(-1, 6)
        start, stop, frame_epoch = (
            time and self.clock.instant(time) for time in (self.first, self.last, self.frame_epoch)
        )
        is_empty = True
        for rows in self._pieces(times, has_velocities=not np.isnan(states[0, 3])):
            first, last = (int(instants[rows][end]) for end in (0, -1))
            first, last = max(first, start or first), min(last, stop or last)
            if first <= last:
                is_empty = False
                yield Segment(
                    name=_name(self.name),
                    object_id=_name(self.object_id),
                    frame="ITRF" if self.frame == "TDR" else self.frame,
                    frame_epoch=frame_epoch,
                    instants=instants[rows],
                    states=states[rows],
                    first=first,
                    last=last,
                    method=self.method.upper(),
                    degree=int(self.degree) if re.fullmatch(r"[0-9]{1,2}", self.degree) else None,
                    manoeuvres=self.manoeuvres,
                    properties=self.properties,
                    catalog_number=self.catalog_number,
                    cautions=tuple(self.cautions),
                )
        if is_empty:
            cause = "USEABLE_START_TIME and USEABLE_STOP_TIME leave none of its span"
            raise fault(self.place, cause, "correct them")

    def check_velocities(self) -> None:
        """Refuse velocities that are in another unit or frame than the positions."""
        times, states = self._arrays()
        steps_s, radii_km = np.diff(times) / utc.SECOND, np.linalg.norm(states[1:, :3], axis=1)
        means = 0.5 * (states[1:, 3:] + states[:-1, 3:])
        gaps_km = np.linalg.norm(np.diff(states[:, :3], axis=0) - means * steps_s[:, None], axis=1)
        arcs_rad = steps_s * np.sqrt(_MU_KM3_S2 / np.maximum(radii_km, 1.0) ** 3)
        # A chord differs from the mean of its ends' velocities by a twelfth of the arc's cube.
        is_off = gaps_km > radii_km * arcs_rad * (_MAX_VELOCITY_GAP + arcs_rad**2)
        if 2 * is_off.sum() > len(is_off):
            cause = "the velocities are not the rates of the positions"
            remedy = "check their unit and their frame, or remove them"
            raise fault(self.rows[np.argmax(is_off)].place, cause, remedy)

    def _arrays(self) -> tuple[utc.Instants, Array]:
        """If any row lacks a velocity, none has one."""
        if not self.rows:
            raise fault(self.place, "it has no state", "give the whole file")
        times = np.array([row.time for row in self.rows])
        if (is_early := np.diff(times) < 0).any():
            early = self.rows[np.argmax(is_early) + 1]
            raise fault(early.place, "its epoch is before the one above", "put the states in order")
        width = min(len(row.state) for row in self.rows)
        states = np.full((len(times), 6), np.nan)
        states[:, :width] = [row.state[:width] for row in self.rows]
        return times, states

    def _pieces(self, times: utc.Instants, *, has_velocities: bool) -> Iterator[slice]:
        """A lone row at a boundary belongs to both sides."""
        inner = [time for time in self.boundaries if times[0] < time < times[-1]]
        repeats = times[1:][np.diff(times) == 0]
        edges = np.unique(np.array([*inner, *repeats], dtype=np.int64))
        at, after = (np.searchsorted(times, edges, side) for side in ("left", "right"))
        begins = np.append(0, np.maximum(at, after - 1))
        ends = np.append(np.minimum(at + 1, after), len(times))
        sizes = ends - begins
        least = 1 if has_velocities else min(MIN_POSITIONS, sizes.max())
        return map(slice, begins[sizes >= least], ends[sizes >= least])


def file_frame(name: str) -> FileFrame | None:
    return "TDR" if _TDR_NAMES.fullmatch(re.sub(r"[\W_]", "", name.upper())) else frame_named(name)


def known_frame(name: str, place: str, key: str) -> FileFrame:
    if frame := file_frame(name):
        return frame
    known, name = ", ".join([*FRAME_NAMES, "TDR"]), quoted(name)
    raise fault(place, "{key} is {name}", "use one of {known}", key=key, name=name, known=known)


def check_centre(name: str, place: str, key: str = "CENTER_NAME") -> None:
    if name.upper() not in _EARTH:
        raise fault(place, "{key} is {name}", "give states about EARTH", key=key, name=quoted(name))


def is_flown(ignition: int, duration_s: float, time: int) -> bool:
    """Whether a state at `time` includes a manoeuvre. Its end may be a millisecond late."""
    return ignition < time and (time - ignition) / utc.SECOND > duration_s - 1e-3


def assumed(what: Literal["frame", "time system"], name: str) -> Caution:
    """The doubt about a file that leaves `what` to its format's default."""
    message = f"The file names no {what}, so it is read as {name}, which is its format's default."
    return Caution(f"{what.replace(' ', '_')}_assumed", message)


def _name(text: str | None) -> str | None:
    return text and clip(unicodedata.normalize("NFC", text), _MAX_NAME)
