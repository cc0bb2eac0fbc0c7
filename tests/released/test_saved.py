"""What a release saved opens whole in every later one. The files are never made again."""

import io
import json
import zipfile
from pathlib import Path

import pytest

import rephase

SAVED = Path(__file__).with_name("saved")
PLANS, FLEETS = (sorted(SAVED.glob(f"*-{kind}*.json")) for kind in ("plan", "fleet"))


def as_far_as(saved, opened):
    """`opened`, without the members that later releases have added."""
    if isinstance(saved, dict):
        return {name: as_far_as(each, opened[name]) for name, each in saved.items()}
    if isinstance(saved, list):
        return [as_far_as(*pair) for pair in zip(saved, opened, strict=True)]
    return opened


@pytest.mark.parametrize("path", PLANS + FLEETS, ids=lambda path: path.stem)
def test_a_saved_result_opens_whole(path):
    model = rephase.FlightPlan if path in PLANS else rephase.FleetFlightPlan
    saved = json.loads(path.read_bytes())
    for opened in (model.model_validate(saved), model.model_validate_json(path.read_bytes())):
        assert as_far_as(saved, json.loads(opened.model_dump_json())) == saved


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_saved_plan_is_still_written_and_replanned(path):
    plan = rephase.FlightPlan.model_validate_json(path.read_bytes())
    text = rephase.export_flight(plan, "opm").text
    assert text.count("MAN_EPOCH_IGNITION") == len(plan.burns)
    if plan.target.longitude_deg is not None:
        # 55f9895 ignored a tolerance beside a longitude, so its burns do not meet one.
        plan = plan.model_copy(
            update={"target": plan.target.model_copy(update={"tolerances": None})}
        )
    again = rephase.replan_flight({"plan": plan, "start": {"state": plan.initial_state}})
    assert again.arrival_utc == plan.arrival_utc
    assert again.delta_v_m_s == pytest.approx(plan.delta_v_m_s, rel=0.02)


def test_a_tolerance_that_a_saved_plan_ignored_is_honoured_in_its_replan():
    plan = rephase.FlightPlan.model_validate_json((SAVED / "55f9895-plan-geo.json").read_bytes())
    again = rephase.replan_flight(
        {"plan": plan, "start": {"state": plan.initial_state}, "samples": 2}
    )
    assert again.history.inclination_deg[-1] <= plan.target.tolerances.inclination_deg + 1e-4


@pytest.mark.parametrize("path", FLEETS, ids=lambda path: path.stem)
def test_a_saved_fleet_is_still_written(path):
    fleet = rephase.FleetFlightPlan.model_validate_json(path.read_bytes())
    with zipfile.ZipFile(io.BytesIO(rephase.export_fleet(fleet, workers=1))) as archive:
        assert sum(name.endswith(".opm") for name in archive.namelist()) == len(fleet.members)
