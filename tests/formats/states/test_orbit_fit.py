"""Velocities from positions alone, against satkit's flight with drag, sunlight and thrust."""

from functools import cache, partial

import numpy as np
import pytest

from rephase.errors import InvalidRequestError
from rephase.formats.states import read_segments, state_at
from tests.formats.states.operators import instants, intelsat, ocm_kvn, sp3, stk, table
from tests.formats.states.samples import EPOCH, circle
from tests.satkit_flight import fly

LOW, NAVIGATION = tuple(circle(0, 6778.0)), tuple(circle(0, 26560.0))
GEO = (42164.0, 0.0, 0.0, 0.0, 3.0747, 0.003)
TRANSFER = (-20000.0, 15000.0, 3000.0, -3.0, -0.9, -0.2)
SP3 = partial(sp3, kinds="P")
CSV = partial(table, header="time_utc,x_itrf_km,y_itrf_km,z_itrf_km", width=3)


@cache
def flown(start, step_s, burn=None):
    """`burn` is a start, a duration and a ΔV."""
    times_s, burns = step_s * np.arange(0, 25, 0.5), []
    if burn:
        names = ("start_s", "duration_s", "delta_v_m_s", "direction_rtn")
        burns.append(dict(zip(names, (*burn, [0, 1, 0]), strict=True)))
    craft = {"mass_kg": 300, "drag_area_m2": 3, "solar_area_m2": 6}
    return times_s, fly(EPOCH, start, times_s, burns, gravity_degree=70, **craft)


def misses(write, flight, rows):
    """In m and mm/s, with the cautions. The file has the even rows of the flight."""
    times_s, states = flight
    segments = read_segments(write(times_s[::2], states[::2]))
    for row in rows:
        found = state_at(segments, instant := int(instants(times_s[row])))
        assert found.instant == instant
        position, velocity = np.linalg.norm((found.state - states[row]).reshape(2, 3), axis=1)
        yield 1e3 * position, 1e6 * velocity, [each.code for each in found.segment.cautions]


@pytest.mark.parametrize(
    ("write", "start", "step_s", "burn"),
    [
        (SP3, LOW, 10, None),
        (SP3, LOW, 60, None),
        (SP3, LOW, 60, (0, 1e4, 0.6)),
        (SP3, LOW, 60, (700, 1, 0.05)),
        (SP3, NAVIGATION, 900, None),
        (intelsat, GEO, 1800, None),
        (CSV, LOW, 120, None),
        (partial(stk, width=3), TRANSFER, 300, None),
        (partial(ocm_kvn, width=3, TRAJ_TYPE="CARTP"), LOW, 60, None),
    ],
)
def test_the_velocity_is_right_at_both_ends_and_between(write, start, step_s, burn):
    for position_m, velocity_mm_s, codes in misses(
        write, flown(start, step_s, burn), (0, 1, 36, 48)
    ):
        assert (position_m < 0.2, velocity_mm_s < 0.2, codes) == (True, True, [])


def rounded(decimals):
    return lambda times_s, states: stk(times_s, states.round(decimals), width=3)


@pytest.mark.parametrize(
    ("write", "flight", "rows"),
    [
        (SP3, (LOW, 900), (0, 48)),
        (rounded(2), (LOW, 60), (0, 48)),
        (SP3, (LOW, 60, (700, 1, 0.05)), (22, 24)),
    ],
    ids=["sparse", "coarse", "at an impulse"],
)
def test_a_doubtful_velocity_earns_a_caution(write, flight, rows):
    for _, velocity_mm_s, codes in misses(write, flown(*flight), rows):
        assert (velocity_mm_s < 100, codes) == (True, ["uncertain_velocity"])


@pytest.mark.parametrize(
    ("write", "step_s"),
    [
        (SP3, 3000),
        (rounded(0), 60),
        (lambda times_s, states: SP3(times_s[:2], states[:2]), 60),
        (partial(CSV, frame="GCRF"), 60),
        (partial(CSV, scale=1e3), 60),
        (partial(CSV, scale=1e-3), 60),
    ],
    ids=["sparse", "coarse", "two", "wrong frame", "too large", "too small"],
)
def test_positions_that_fix_no_velocity_are_refused(write, step_s):
    with pytest.raises(InvalidRequestError, match=r"elements, the positions near .* fit no orbit"):
        next(misses(write, flown(LOW, step_s), [0]))


def test_in_a_gap_the_nearest_position_is_taken():
    times_s, states = flown(LOW, 60)
    kept = (times_s <= 150) | (times_s >= 1290)
    found = state_at(read_segments(SP3(times_s[kept], states[kept])), int(instants(600)))
    assert found.instant == instants(150)
    assert found.state == pytest.approx(states[5], abs=1e-5)
