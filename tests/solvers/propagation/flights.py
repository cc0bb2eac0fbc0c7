"""Orbits, burns and environments that the tests of the numerical flight share."""

import math

import numpy as np

from rephase.formats import utc
from rephase.solvers.propagation.environment import Environment
from rephase.solvers.propagation.flight import Craft, propagate
from rephase.solvers.propagation.gravity import MU_KM3_S2, RADIUS_KM
from tests import satkit_flight

EPOCH = utc.parse("2025-03-10T00:00:00Z")
DAY_S = 86400.0
MONTH_S = 30 * DAY_S
NO_BURNS = np.empty((0, 5))
INERT = Craft(0.0, 0.0, 0.0, 0.0)
SMALLSAT = Craft(0.015e-3 / 260, 1 / 14.709975, 2.2 * 4 / 260, 1.3 * 4 / 260)


def environment(last_s, degree=8, order=None, sun_and_moon=True, first_s=0.0):
    order = degree if order is None else order
    return Environment.of(
        EPOCH, first_s, last_s, degree=degree, order=order, sun_and_moon=sun_and_moon,
        f107_sfu=150.0, ap=4.0,
    )  # fmt: skip


def at_perigee(altitude_km, inclination_deg, eccentricity=0.0):
    radius, tilt = RADIUS_KM + altitude_km, math.radians(inclination_deg)
    speed = math.sqrt(MU_KM3_S2 * (1.0 + eccentricity) / radius)
    return np.array([radius, 0.0, 0.0, 0.0, speed * math.cos(tilt), speed * math.sin(tilt)])


def random_burns(count, span_s, duration_s=600.0):
    generator = np.random.default_rng(count)
    directions = generator.normal(size=(count, 3))
    return np.column_stack(
        [
            (np.arange(count) + generator.uniform(0.0, 0.5, count)) * span_s / count,
            duration_s * generator.uniform(0.5, 1.5, count),
            directions / np.linalg.norm(directions, axis=1, keepdims=True),
        ]
    )


def ours(state, times_s, craft=INERT, burns=NO_BURNS, **forces):
    return propagate(environment(times_s[-1], **forces), craft, 0.0, state, burns, times_s)


def satkits(state, times_s, craft=INERT, burns=NO_BURNS, degree=8, order=None, **forces):
    """The same flight as `ours`, in satkit."""
    acceleration, slowness = craft.acceleration_km_s2, craft.inverse_exhaust_s_km
    burnt_s = np.concatenate([[0.0], np.cumsum(burns[:, 1])])
    spent_km_s = acceleration * burnt_s
    if slowness:
        spent_km_s = -np.log1p(-slowness * spent_km_s) / slowness
    plan = [
        {"start_s": row[0], "duration_s": row[1], "delta_v_m_s": gain, "direction_rtn": row[2:]}
        for row, gain in zip(burns, 1e3 * np.diff(spent_km_s), strict=True)
    ]
    return satkit_flight.fly(
        EPOCH,
        state,
        times_s,
        plan,
        isp_s=1e3 / (satkit_flight.STANDARD_GRAVITY_M_S2 * slowness) if slowness else None,
        drag_area_m2=craft.drag_m2_kg,
        drag_coefficient=1.0,
        solar_area_m2=craft.solar_m2_kg,
        reflectivity_coefficient=1.0,
        gravity_degree=degree,
        gravity_order=order,
        **forces,
    )


def distance_m(a, b=0.0):
    """The greatest distance between the positions of two runs of states."""
    return 1e3 * np.linalg.norm((a - b)[..., :3], axis=-1).max()
