"""Every field of a fleet's request, with each kind of slots, changes the plans or is refused."""

import json
from functools import cache

import pytest
from pydantic import ValidationError

from rephase import FleetFlightRequest, InvalidRequestError, plan_fleet
from tests.fields import changed, names, paths
from tests.planning.fleet_flight.plane import HEADER
from tests.planning.flight import test_fields as flight

SETS = HEADER + "".join(
    f"{90001 + k},{name},2025-03-10T00:00:00,{motion},{e},{tilt},{node},90,{anomaly},0\n"
    for k, (name, motion, e, tilt, node, anomaly) in enumerate(
        [
            ("ALPHA", 15.0, 0.0001, 53.0, 40.0, 0),
            ("BRAVO", 15.002, 0.0004, 53.01, 40.02, 179),
            ("SPARE", 15.03, 0.0001, 53.0, 40.0, 178),
            ("ELSEWHERE", 15.0, 0.0001, 53.0, 70.0, 0),
        ]
    )
)
CRAFT = {"mass_kg": 200, "thrust_n": 0.4}
EXACT = {"node_deg": 0, "inclination_deg": 0, "eccentricity": 0}


def shared(fields):
    """Those that a fleet has in common with a flight, with `spacecraft`'s also as one's own."""
    common = {k: v for k, v in fields.items() if k.startswith(("spacecraft", "forces", "constr"))}
    return common | {
        k.replace("spacecraft", "spacecraft_of"): v for k, v in common.items() if "spacecraft" in k
    }


VALUES = shared(flight.VALUES) | {
    "elements.text": SETS.replace(",179,", ",178,"),
    "elements.plane_of": "ELSEWHERE",
    "elements.without": ["BRAVO"],
    "elements.epoch": "2025-03-10T01:00:00Z",
    "elements.plane_tolerance_deg": 0.001,
    "elements.radius_tolerance_km": 50,
    "spares": ["SPARE"],
    "find_spares": True,
    "slot_count": 1,
    "time_of_flight_s": 1e5,
    "time_of_flight_days": 0.3,
    "arrive_by": "2025-03-11T06:00:00Z",
    "free": ["node"],
    "tolerances.node_deg": 1,
    "tolerances.inclination_deg": 1,
    "tolerances.eccentricity": 0.01,
    "warning_distance_km": 1e5,
}
BESIDE = shared(flight.BESIDE) | {"free": {"tolerances.node_deg": None}}


def answer(body, own_spacecraft):
    """The plans, without what merely repeats their request, or else the refusal."""
    if own_spacecraft:
        body = body | {"spacecraft": CRAFT, "spacecraft_of": {"BRAVO": body["spacecraft"]}}
    return _answer(json.dumps(body))


@cache
def _answer(text):
    try:
        fleet = plan_fleet(FleetFlightRequest.model_validate(json.loads(text)), workers=1)
    except (ValidationError, InvalidRequestError) as refusal:
        return refusal
    return [warning.code for warning in fleet.warnings] + [
        (each.name, each.slot, each.error and each.error.facts, each.plan and times_of(each.plan))
        for each in fleet.members
    ]


def times_of(plan):
    return [(round(burn.start_s, 4), round(burn.duration_s, 4)) for burn in plan.burns]


def base(slots):
    return {
        "elements": {"text": SETS, "plane_of": "ALPHA"},
        "slots": slots,
        "spacecraft": CRAFT,
        "time_of_flight_days": 0.25,
        "tolerances": EXACT,
    }


def test_every_field_has_a_value_to_try():
    assert sorted(paths(FleetFlightRequest)) == sorted([*VALUES, "slots"])
    assert answer(base("even"), False) != answer(base("present"), False)


@pytest.mark.parametrize("slots", ["even", "present"])
def test_every_field_changes_the_plans_or_is_refused(slots):
    ignored = []
    for path, value in VALUES.items():
        before = changed(base(slots), BESIDE.get(path, {}))
        after = changed(before, {path.replace("spacecraft_of", "spacecraft"): value})
        old, new = (answer(each, path.startswith("spacecraft_of")) for each in (before, after))
        assert isinstance(old, list), path
        if new == old or (isinstance(new, Exception) and not names(new, path)):
            ignored.append(f"{path}: {new}")
    assert not ignored, "\n".join(ignored)
