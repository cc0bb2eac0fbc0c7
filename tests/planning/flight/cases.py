"""Flight requests that the tests and the benchmarks share, and reference costs for some."""

import math
from dataclasses import replace
from typing import NamedTuple

from rephase import FlightRequest
from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget
from rephase.solvers.flight.correction import ThrustShortfallError
from rephase.solvers.flight.objectives import steer

EPOCH = "2025-03-10T00:00:00Z"
J2 = {"gravity_degree": 2, "gravity_order": 0, "sun_and_moon": False}
TWO_BODY = {"gravity_degree": 0, "sun_and_moon": False}
SUNLIT = {"thrust_in_eclipse": False}
STATE = {"epoch": EPOCH, "position_km": [6928.1, 0, 0], "velocity_km_s": [0, 4.565, 6.058]}
SMALLSAT = {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500}


def orbit(altitude_km=550, inclination_deg=53, **others):
    size_and_tilt = {"altitude_km": altitude_km, "inclination_deg": inclination_deg}
    return {"orbit": {"epoch": EPOCH, **size_and_tilt, **others}}


def longitude(east_deg):
    return {"longitude_deg": east_deg, "epoch": EPOCH}


def flight(target, days=2, *, start=None, thrust=3e-4, **fields):
    """A request. `thrust` is an acceleration in m/s², or a whole spacecraft."""
    spacecraft = thrust if isinstance(thrust, dict) else {"acceleration_m_s2": thrust}
    given = {"start": start or {"state": STATE}, "target": target, "spacecraft": spacecraft}
    return FlightRequest.model_validate(given | {"time_of_flight_days": days} | fields)


def month(days=30, **areas):
    """Half a revolution along a 550 km orbit, on thrust in sunlight alone."""
    return flight({"offset_deg": 180}, days, thrust=SMALLSAT | areas, constraints=SUNLIT)


class Reference(NamedTuple):
    """A steered optimum from a separate program, with J2 alone and a cylindrical shadow."""

    request: FlightRequest
    delta_v_m_s: float


def _reference(delta_v_m_s, start, target, acceleration, days, **constraints):
    request = flight(
        target, days, start=start, thrust=acceleration, forces=J2, constraints=constraints
    )
    return Reference(request, delta_v_m_s)


_OPPOSITE = {"offset_deg": 180, "direction": "ahead"}
_NODE_FREE, _PHASE_FREE = {"free": ["node"]}, {"free": ["phase"]}
_LOW = orbit(450), {"offset_deg": 170, "direction": "ahead"} | _NODE_FREE, 1e-4, 8
_DEPLOYED = orbit(550, raan_deg=-10, argument_of_latitude_deg=math.degrees(1.0))

REFERENCES = {
    "node free": _reference(5.697, orbit(), _OPPOSITE | _NODE_FREE, 5.769e-5, 30),
    "node free, sunlit": _reference(5.793, orbit(), _OPPOSITE | _NODE_FREE, 5.769e-5, 30, **SUNLIT),
    "node matched": _reference(29.23, orbit(), _OPPOSITE, 5.769e-5, 30),
    "node matched, sunlit": _reference(33.17, orbit(), _OPPOSITE, 5.769e-5, 30, **SUNLIT),
    "450 km": _reference(29.92, *_LOW, **SUNLIT),
    "450 km, floor 413 km": _reference(31.58, *_LOW, **SUNLIT, altitude_floor_km=413),
    "450 km, floor 416 km": _reference(math.inf, *_LOW, **SUNLIT, altitude_floor_km=416),
    "deployment": _reference(83.47, orbit(400), _DEPLOYED, 2e-4, 60, **SUNLIT),
    "node +30°": _reference(
        514.6, orbit(800, 98), orbit(900, 99, raan_deg=30) | _PHASE_FREE, 3.5e-3, 100
    ),
    "node -80°": _reference(
        252.1, orbit(700, 49.9), orbit(1200, 50, raan_deg=-80) | _PHASE_FREE, 3.5e-3, 100
    ),
}


def relocation(thrust=1.25e-4, **target):
    """From 101°W to 137°W in 30 days."""
    return flight({"longitude_deg": -137} | target, 30, start=longitude(-101), thrust=thrust)


def seed_of(request):
    budget = SolverBudget()
    planner = Mission.of(request, None, budget).planner(budget)
    return planner.seed(86400.0 * request.time_of_flight_days)


def steered_with_cylinder_m_s(request):
    """The steered cost, infinite if there is none, with the penumbra narrowed to a cylinder."""
    try:
        seed = seed_of(request)
    except ThrustShortfallError:
        return math.inf
    # The cone widens by the Sun's angular radius from the terminator to where the orbit meets it.
    radius_km = sum(side.mean() for side in seed.steering.path.apsides) / 2.0
    widening_km = math.radians(0.27) * math.sqrt(radius_km**2 - 6378.137**2)
    steering = replace(seed.steering, shadow_margin=-widening_km)
    fine = steer(seed._replace(steering=steering), SolverBudget())
    return 1e3 * fine.delta_v if fine.is_feasible else math.inf
