"""The state that a file's segments give at an epoch."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import KroghInterpolator

from rephase.formats import utc
from rephase.formats.elements.record import Caution, fault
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

_TRUSTED_FIT_MM_S = 1.0
"""An error of this much in a velocity is 260 m a day along a low orbit."""

_USABLE_FIT_MM_S = 100.0

_Method: TypeAlias = Callable[[Array, Array], Array]
"""From times in seconds and their states to the state at time zero."""


class TimedState(NamedTuple):
    instant: int
    state: Array
    """In GCRF: position in km, then velocity in km/s."""
    segment: Segment
    """The one that it came from, with any doubt about this very state among its `cautions`."""


def state_at(segments: Sequence[Segment], instant: int | None = None) -> TimedState:
    """One object's state at `instant`, or else the nearest that the file has, with its own instant.

    That is so outside the segments, and where their states are too far apart to interpolate.
    Where two segments meet, the later holds. The default is an ephemeris's first state, and the
    newest of several lone ones.

    Positions alone are fitted with an orbit, and are refused if that leaves the velocity unknown.
    """
    if instant is None:
        are_lone = all(len(each.instants) == 1 for each in segments)
        instant = (max if are_lone else min)(each.first for each in segments)
    segment = _nearest(segments, instant)
    instant = min(max(instant, segment.first), segment.last)
    if np.isnan(segment.states[0, 3]):
        return _fitted(segment, instant)
    instant, state = _within(segment, instant)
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
    row = _nearest_usable(segment, nearest_first)
    return int(segment.instants[row]), segment.states[row]


def _fitted(segment: Segment, instant: int) -> TimedState:
    from rephase.formats.states.orbit_fit import fitted_state

    nearest_first = np.argsort(np.abs(segment.instants - instant), kind="stable")
    around = np.searchsorted(segment.instants, instant) + np.array([-1, 0])
    if not _are_close(segment, around.clip(0, len(segment.instants) - 1)):
        instant = int(segment.instants[_nearest_usable(segment, nearest_first)])
    fit, place = fitted_state(segment, instant), f"the positions near {utc.label(instant)}Z"
    if fit is None or (error_mm_s := 1e6 * fit.error_km_s) > _USABLE_FIT_MM_S:
        cause = "they are too few, too far apart or too coarse to give a velocity, or fit no orbit"
        remedy = "check their frame and their unit, or give a file with velocities"
        raise fault(place, cause, remedy)
    if error_mm_s > _TRUSTED_FIT_MM_S:
        message = (
            f"The file has no velocities, and {place} fix one only to about {error_mm_s:.2g} mm/s. "
            f"That is up to {3e-6 * 86400 * error_mm_s:.2g} km a day along the orbit: for less, "
            "give a file with velocities."
        )
        caution = Caution("uncertain_velocity", message)
        segment = segment._replace(cautions=(*segment.cautions, caution))
    return TimedState(instant, fit.state, segment)


def _nearest_usable(segment: Segment, nearest_first: NDArray[np.intp]) -> int:
    is_usable = (segment.first <= segment.instants) & (segment.instants <= segment.last)
    return int(nearest_first[np.argmax(is_usable[nearest_first])])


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
