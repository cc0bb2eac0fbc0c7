"""The state that an OPM or an OEM gives at an epoch."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import KroghInterpolator

from rephase.formats import utc
from rephase.formats.states.segments import Segment
from rephase.solvers.elementwise import Array
from rephase.solvers.propagation import frames

_TOLERANCE = np.repeat([1e-3, 1e-6], 3)
"""In km and km/s. A polynomial is trusted if leaving out its farthest state moves it less."""

_DEFAULT_DEGREE = 9
"""It meets that tolerance in low orbit with states four minutes apart."""

_MAX_DEGREE = 15
"""A higher one magnifies the rounding of the states near the ends of a segment."""

_MU_KM3_S2 = 398600.0
_MAX_STEP_RAD = 1.0
"""Of the orbit. States a whole revolution apart fit a smooth polynomial, but the wrong one."""

_Method: TypeAlias = Callable[[Array, Array], Array]
"""From times in seconds and their states to the state at time zero."""


class TimedState(NamedTuple):
    instant: int
    state: Array
    """In GCRF: position in km, then velocity in km/s."""
    segment: Segment


def state_at(segments: Sequence[Segment], instant: int | None = None) -> TimedState:
    """One object's state at `instant`, or else the nearest that the file has, with its own instant.

    That is so outside the segments, and where their states are too far apart to interpolate.
    Where two segments meet, the later holds. The default is an ephemeris's first state, and the
    newest of several lone ones.
    """
    if instant is None:
        are_lone = all(len(each.instants) == 1 for each in segments)
        instant = (max if are_lone else min)(each.first for each in segments)
    segment = _nearest(segments, instant)
    instant, state = _within(segment, min(max(instant, segment.first), segment.last))
    in_gcrf = frames.to_gcrf(segment.frame, segment.frame_epoch or instant, state)
    return TimedState(instant, in_gcrf, segment)


def _nearest(segments: Sequence[Segment], instant: int) -> Segment:
    return min(
        reversed(segments), key=lambda each: max(each.first - instant, instant - each.last, 0)
    )


def _within(segment: Segment, instant: int) -> tuple[int, Array]:
    times_s = (segment.instants - instant) / utc.SECOND
    nearest_first = np.argsort(np.abs(times_s), kind="stable")
    if times_s[nearest_first[0]] != 0 and _are_close(segment, nearest_first[:2]):
        for method, count in _methods(segment):
            rows = nearest_first[: max(count, 2)]
            state, rougher = (method(times_s[k], segment.states[k]) for k in (rows, rows[:-1]))
            if (np.abs(state - rougher) < _TOLERANCE).all():
                return instant, state
    is_usable = (segment.first <= segment.instants) & (segment.instants <= segment.last)
    row = nearest_first[np.argmax(is_usable[nearest_first])]
    return int(segment.instants[row]), segment.states[row]


def _are_close(segment: Segment, rows: NDArray[np.intp]) -> bool:
    step_s = np.ptp(segment.instants[rows]) / utc.SECOND
    radius_km = np.linalg.norm(segment.states[rows[0], :3])
    return bool(_MU_KM3_S2 * step_s**2 < _MAX_STEP_RAD**2 * radius_km**3)


def _methods(segment: Segment) -> Iterator[tuple[_Method, int]]:
    """Those to try, each with its number of states. The file's own comes first."""
    degree = min(segment.degree or _DEFAULT_DEGREE, _MAX_DEGREE)
    if segment.method == "HERMITE":
        yield _hermite, degree // 2 + 1
    elif segment.method == "LAGRANGE":
        yield _lagrange, degree + 1
    yield _lagrange, _DEFAULT_DEGREE + 1
    yield _hermite, _DEFAULT_DEGREE // 2 + 1


def _lagrange(times_s: Array, states: Array) -> Array:
    return np.asarray(KroghInterpolator(times_s, states)(0.0))


def _hermite(times_s: Array, states: Array) -> Array:
    """A time that is given twice takes the position and then its derivative."""
    polynomial = KroghInterpolator(np.repeat(times_s, 2), states.reshape(-1, 3))
    return np.ravel(polynomial.derivatives(0.0, der=2))
