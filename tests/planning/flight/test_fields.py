"""Every field of a flight's request, with every form of target, changes the plan or is refused."""

import json
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError

from rephase import FlightRequest, InfeasibleError, InvalidRequestError, plan_flight
from tests.fields import changed, names, paths
from tests.planning.flight.cases import EPOCH, STATE
from tests.planning.flight.orbit_texts import oem, tle
from tests.satkit_flight import fly

SOON = "2025-03-10T00:00:05Z"
SETS = tle(1) + tle(2, 0.5, tilt_deg=53.01, bstar=1e-3) + tle(3, 0.7, tilt_deg=53.01)
NEAR = STATE | {"position_km": [6928.3, 20, 30], "velocity_km_s": [-0.04, 4.566, 6.057]}
ORBIT = {"epoch": EPOCH, "altitude_km": 550, "inclination_deg": 53, "eccentricity": 1e-4}
TIMES = np.arange(0.0, 30000.0, 300.0)

STARTS = {
    "state": {"state": STATE},
    "orbit": {"orbit": ORBIT},
    "elements": {"elements": SETS, "satellite": 1},
    "longitude": {"longitude_deg": 10, "epoch": EPOCH},
}


@cache
def forms():
    """A start and a target. Each target is a little off in phase, plane and eccentricity."""
    ephemeris = oem(TIMES, fly(EPOCH, NEAR["position_km"] + NEAR["velocity_km_s"], TIMES))
    other = ORBIT | {"inclination_deg": 53.01, "argument_of_latitude_deg": 0.5}
    return {
        "own slot": ("state", {"offset_deg": 0.5}),
        "altitude": ("state", {"altitude_km": 549}),
        "change of altitude": ("state", {"altitude_change_km": 2}),
        "state": ("state", {"state": NEAR}),
        "orbit": ("orbit", {"orbit": other}),
        "element set": ("elements", {"elements": SETS, "satellite": 2}),
        "satellite": ("elements", {"satellite": 2}),
        "ephemeris": ("state", {"elements": ephemeris}),
        "longitude": ("longitude", {"longitude_deg": 10.2}),
    }


def of_place(role):
    return {
        f"{role}.state.epoch": SOON,
        f"{role}.state.frame": "TOD",
        f"{role}.state.position_km": [6928.5, 0, 0],
        f"{role}.state.velocity_km_s": [0, 4.5651, 6.058],
        f"{role}.elements": tle(1, 0.1) + tle(2, 0.3),
        f"{role}.satellite": 3,
        f"{role}.orbit.epoch": SOON,
        f"{role}.orbit.altitude_km": 551,
        f"{role}.orbit.radius_km": 6929,
        f"{role}.orbit.inclination_deg": 53.02,
        f"{role}.orbit.raan_deg": 0.01,
        f"{role}.orbit.argument_of_latitude_deg": 0.2,
        f"{role}.orbit.eccentricity": 3e-4,
        f"{role}.orbit.argument_of_perigee_deg": 90,
        f"{role}.longitude_deg": 10.1,
        f"{role}.epoch": "2025-03-10T03:00:00Z",
    }


def of_surfaces(role):
    return {
        f"{role}.drag_area_m2": 20,
        f"{role}.drag_coefficient": 4,
        f"{role}.solar_area_m2": 100,
        f"{role}.reflectivity_coefficient": 2,
        f"{role}.mass_kg": 150,
    }


VALUES = {
    **of_place("start"),
    **of_place("target"),
    "start.state.epoch": "2025-03-10T06:00:00Z",
    **of_surfaces("target"),
    **of_surfaces("spacecraft"),
    "target.altitude_km": 551,
    "target.altitude_change_km": 1,
    "target.offset_deg": 0.3,
    "target.delay_s": 5,
    "target.node_offset_deg": 0.01,
    "target.direction": "behind",
    "target.free": ["phase"],
    "target.tolerances.node_deg": 1,
    "target.tolerances.inclination_deg": 0.001,
    "target.tolerances.eccentricity": 1e-5,
    "target.eccentricity_vector": [2e-4, 0],
    "target.passive": True,
    "spacecraft.thrust_n": 0.3,
    "spacecraft.acceleration_m_s2": 2e-3,
    "spacecraft.isp_s": 100,
    "spacecraft.dry_mass_kg": 199.9999,
    "spacecraft.duty_cycle": 0.5,
    "time_of_flight_s": 1e5,
    "time_of_flight_days": 1.1,
    "arrive_by": "2025-03-11T06:00:00Z",
    "delta_v_budget_m_s": 20,
    "max_drift_deg_day": 1.5,
    "forces.gravity_degree": 12,
    "forces.gravity_order": 0,
    "forces.sun_and_moon": False,
    "forces.f107_sfu": 250,
    "forces.ap": 80,
    "constraints.thrust_in_eclipse": False,
    "constraints.no_burn.start": EPOCH,
    "constraints.no_burn.end": "2025-03-10T06:00:00Z",
    "constraints.altitude_floor_km": 40000,
    "constraints.min_burn_s": 1500,
    "constraints.max_burn_s": 200,
    "constraints.min_coast_s": 9000,
    "constraints.max_duty.burn_s": 300,
    "constraints.max_duty.in_any_s": 6000,
    "constraints.thrust_axes": "along_track",
    "constraints.thrust_margin": 0.5,
    "samples": 3,
}

PASSIVE = {"target.mass_kg": 200, "target.drag_area_m2": 5, "target.solar_area_m2": 5}
DUTY = {"constraints.max_duty": {"burn_s": 400, "in_any_s": 3000}}
WINDOW = {"constraints.no_burn": [{"start": "2025-03-10T01:00:00Z", "end": "2025-03-10T02:00:00Z"}]}
DRAG = {"spacecraft.drag_area_m2": 5}
BESIDE = {
    **dict.fromkeys(of_surfaces("target"), PASSIVE),
    "target.direction": {
        "target.direction": "ahead",
        "target.offset_deg": 180,
        "spacecraft.thrust_n": 2,
        "time_of_flight_days": 4,
    },
    "spacecraft.drag_coefficient": DRAG,
    "spacecraft.reflectivity_coefficient": {"spacecraft.solar_area_m2": 50},
    "spacecraft.dry_mass_kg": {"spacecraft.isp_s": 100},
    "forces.f107_sfu": DRAG,
    "forces.ap": DRAG,
    "constraints.no_burn.start": WINDOW,
    "constraints.no_burn.end": WINDOW,
    "constraints.max_duty.burn_s": DUTY,
    "constraints.max_duty.in_any_s": DUTY,
}
"""Other fields, without which one would only be refused."""

OF_THE_AIR = (
    "spacecraft.drag_area_m2",
    "spacecraft.drag_coefficient",
    "forces.f107_sfu",
    "forces.ap",
)


@cache
def answer(text):
    """The figures of a plan that do not merely repeat its request, or else the refusal."""
    try:
        plan = plan_flight(FlightRequest.model_validate(json.loads(text)))
    except InfeasibleError as refusal:
        return np.array(list(refusal.facts.values()))
    except (ValidationError, InvalidRequestError) as refusal:
        return refusal
    burns = [(burn.start_s, burn.duration_s, *burn.direction_rtn) for burn in plan.burns]
    samples = plan.trajectory.time_s if plan.trajectory else []
    return np.array([plan.time_of_flight_s, *np.ravel(burns), *samples])


def test_every_field_has_a_value_to_try():
    assert sorted(paths(FlightRequest)) == sorted(VALUES)


@pytest.mark.parametrize("form", forms())
def test_every_field_changes_the_plan_or_is_refused(form):
    start, target = forms()[form]
    base = {
        "start": STARTS[start],
        "target": target,
        "spacecraft": {"mass_kg": 200, "thrust_n": 0.02 if form == "longitude" else 0.4},
        "time_of_flight_days": 2 if form == "longitude" else 0.25,
    }
    assert len(answer(json.dumps(base))) > 5
    ignored = []
    for path, value in VALUES.items():
        if form == "longitude" and path in OF_THE_AIR:  # GEO has none.
            continue
        before = changed(base, BESIDE.get(path, {}))
        old, new = (answer(json.dumps(each)) for each in (before, changed(before, {path: value})))
        if isinstance(new, Exception):
            if not names(new, path):
                ignored.append(f"{path}: {new}")
        elif isinstance(old, Exception) or (
            old.shape == new.shape and np.allclose(old, new, 0, 1e-4)
        ):
            ignored.append(path)
    assert not ignored, "\n".join(ignored)
