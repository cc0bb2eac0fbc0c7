"""Slips that would otherwise pass in silence."""

from pathlib import Path

import pytest

import rephase
from tests.planning.flight.cases import flight, orbit

GEO = (Path(__file__).parents[3] / "examples" / "data" / "geo.tle").read_text()


def codes(plan):
    return [warning.code for warning in plan.warnings]


@pytest.fixture(scope="module")
def relocation():
    start = {"elements": GEO, "satellite": "DEMOSAT 1"}
    return rephase.plan_flight(flight({"offset_deg": 1}, 20, start=start))


def test_files_are_named_after_the_satellite_of_the_start(relocation):
    assert relocation.object_name == "DEMOSAT 1"
    opm = " ".join(rephase.export_flight(relocation, "opm").text.split())
    assert f"OBJECT_NAME = DEMOSAT 1 OBJECT_ID = {relocation.object_id}" in opm


def test_a_replan_keeps_to_its_satellite_and_warns_of_another(relocation):
    def replanned(**start):
        request = {"plan": relocation, "start": {"elements": GEO} | start}
        return rephase.replan_flight(rephase.ReplanRequest.model_validate(request))

    same = replanned()
    assert same.object_name == "DEMOSAT 1"
    assert "another_satellite" not in codes(same)
    assert "another_satellite" in codes(replanned(satellite="DEMOSAT 2"))


@pytest.mark.parametrize(("year", "is_outside"), [(2025, False), (2026, True)])
def test_a_no_burn_window_outside_the_flight_earns_a_warning(year, is_outside):
    window = {"start": f"{year}-03-10T01:00Z", "end": f"{year}-03-10T02:00Z"}
    plan = rephase.plan_flight(flight({"offset_deg": 1}, 1, constraints={"no_burn": [window]}))
    assert ("no_burn_outside_flight" in codes(plan)) == is_outside


def test_a_deadline_that_the_plane_rules_out_says_so():
    with pytest.raises(rephase.InfeasibleError, match=r"match the plane.*target\.free"):
        rephase.plan_flight(flight(orbit(550, 53.1), 0.3, start=orbit()))
