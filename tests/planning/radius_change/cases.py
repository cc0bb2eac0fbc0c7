"""Transfers for the tests and the benchmark, and the check that flies them."""

import math

from rephase.planning.common.units import STANDARD_GRAVITY_M_S2, Units
from rephase.planning.radius_change import (
    RadiusChangeRequest,
    estimate_radius_change,
    refine_radius_change,
)
from rephase.solvers.radius_change.approximations import reference_radius
from tests.cartesian import fly

MU_SUN = 1.32712440041e11
EARTH_KM = 149.60e6
BODIES_KM = {  # The paper's Table 1.
    "Mercury": 57.91e6,
    "Venus": 108.21e6,
    "Mars": 227.92e6,
    "Ceres": 414.09e6,
    "Jupiter": 778.57e6,
    "Saturn": 1433.53e6,
    "Uranus": 2872.46e6,
}


def from_earth(final_radius_km, chi, isp_s=None, **fields):
    """χ is about the Earth's orbit."""
    gravity_m_s2 = 1e3 * MU_SUN / EARTH_KM**2
    acceleration_m_s2 = gravity_m_s2 * abs(final_radius_km / EARTH_KM - 1.0) / chi
    return RadiusChangeRequest(
        orbit={"radius_km": EARTH_KM, "mu_km3_s2": MU_SUN},
        spacecraft={"acceleration_m_s2": acceleration_m_s2, "isp_s": isp_s},
        final_radius_km=final_radius_km,
        **fields,
    )


def random_transfer(rng, max_ratio, max_chi, **fields):
    """Half lower, half burn up to 80% of their mass, and a third ask for the thrust.

    χ is about the intermediate orbit, and is crowded around the transition zone.
    """
    ratio = max_ratio ** float(rng.choice([-1.0, 1.0]) * rng.uniform(0.01, 1.0) ** 2)
    low, high = (1e-4, max_chi) if rng.uniform() < 0.5 else (2.0, 100.0)
    chi = low * (high / low) ** rng.uniform()
    request = from_earth(EARTH_KM * ratio, chi * reference_radius(ratio - 1.0) ** 3, **fields)
    steady = estimate_radius_change(request)
    acceleration_m_s2, isp_s = steady.acceleration_m_s2, None
    if rng.uniform() < 0.5:
        log_mass_ratio = math.log(5.0) * rng.uniform(0.05, 1.0) ** 2
        isp_s = min(max(steady.delta_v_m_s / (log_mass_ratio * STANDARD_GRAVITY_M_S2), 1.0), 1e8)
        acceleration_m_s2 *= -math.expm1(-log_mass_ratio) / log_mass_ratio
    if rng.uniform() < 1.0 / 3.0:
        pace = {"spacecraft": {"isp_s": isp_s}, "time_of_flight_s": steady.time_of_flight_s}
    else:
        pace = {"spacecraft": {"isp_s": isp_s, "acceleration_m_s2": acceleration_m_s2}}
    return RadiusChangeRequest(**request.model_dump() | pace)


def flown_miss(request, plan=None):
    """Fly the plan: the larger of its miss in radius over the gap, and in velocity over the ΔV."""
    plan = plan or refine_radius_change(request)
    units = Units.of(request.orbit)
    flown = fly(plan, units.length_km, units.length_km * (1e-3 * units.speed_m_s) ** 2)
    radius = Units.of(request.final_orbit).length_km / units.length_km
    circular = 1j * flown.position / abs(flown.position) / math.sqrt(radius)
    return max(
        abs((abs(flown.position) - radius) / (radius - 1.0)),
        abs(flown.velocity - circular) * units.speed_m_s / plan.delta_v_m_s,
    )
