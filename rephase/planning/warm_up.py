"""Compile every kernel ahead of its first use. Also: python -m rephase.planning.warm_up"""

from rephase.atlas import Atlas, default_atlas
from rephase.planning import relative
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.flight import FlightRequest, estimate_flight, plan_flight
from rephase.planning.radius_change import RadiusChangeRequest, refine_radius_change
from rephase.planning.rephasing.models import RephasingRequest
from rephase.planning.rephasing.refine import refine
from rephase.solvers.compilation import stop_interpreting

_ORBIT, _SPACECRAFT = Orbit(radius_km=42164.17), Spacecraft(acceleration_m_s2=1e-4)

_FLIGHT = {
    "start": {
        "orbit": {"epoch": "2025-03-10T00:00:00Z", "altitude_km": 550, "inclination_deg": 53}
    },
    "target": {"offset_deg": 1, "free": ["node"]},
    "spacecraft": {
        "mass_kg": 260,
        "thrust_n": 0.03,
        "isp_s": 1500,
        "drag_area_m2": 4,
        "solar_area_m2": 4,
    },
    "constraints": {"thrust_in_eclipse": False},
}
"""With no deadline, so that the search for the shortest time runs too."""

_STATE = {
    "epoch": "2025-03-10T00:00:00Z",
    "position_km": [6928.0, 0.0, 0.0],
    "velocity_km_s": [0.0, 4.565, 6.058],
}
"""Of that orbit. The propagator's kernels turn a state into mean elements."""


def warm_up(atlas: Atlas) -> None:
    """Solve one small problem of each kind, which compiles its kernels or loads them."""
    warm_up_two_body(atlas)
    warm_up_estimate()
    warm_up_flight()


def warm_up_estimate() -> None:
    """The part of `warm_up` that is for flight estimates."""
    stop_interpreting()
    flight = _FLIGHT | {"start": {"state": _STATE}, "time_of_flight_days": 3}
    estimate_flight(FlightRequest.model_validate(flight))


def warm_up_flight() -> None:
    """The part of `warm_up` that is for flight plans."""
    stop_interpreting()
    plan_flight(FlightRequest.model_validate(_FLIGHT))


def warm_up_two_body(atlas: Atlas) -> None:
    """The part of `warm_up` that is for everything else."""
    stop_interpreting()
    atlas.min_time(chi=10.0, exact=True)
    atlas.min_propellant(8.0, eta=0.6, exact=True)
    common = {"orbit": _ORBIT, "spacecraft": _SPACECRAFT, "samples": 20}
    move = common | {"phase_deg": 10, "time_of_flight_days": 10}
    refine(RephasingRequest.model_validate(move), atlas)
    rise = common | {"final_radius_km": 42464.17}
    refine_radius_change(RadiusChangeRequest.model_validate(rise), atlas)
    relative.warm_up()


if __name__ == "__main__":
    warm_up(default_atlas())
