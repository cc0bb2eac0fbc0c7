"""The files that we write read back as the plan, and those of operators give the same plan."""

from typing import get_args

import numpy as np
import pytest

import rephase
from rephase.formats import utc
from rephase.formats.states import read_segments, state_at
from rephase.formats.states.segments import Properties
from rephase.planning.exports.request import FlightFrame
from tests.formats.states import operators, samples
from tests.planning.flight.cases import SMALLSAT, flight
from tests.planning.flight.orbit_texts import opm, tle

AREAS = {"drag_area_m2": 2, "solar_area_m2": 3}


def planned(thrust=3e-4, **start):
    return rephase.plan_flight(flight({"offset_deg": 0.2}, 0.5, start=start, thrust=thrust))


def vector(state):
    return np.array(state.position_km + state.velocity_km_s)


@pytest.fixture(scope="module")
def plan():
    return planned(SMALLSAT | AREAS | {"thrust_n": 0.1}, elements=samples.opm_kvn())


@pytest.fixture(scope="module")
def massless():
    return planned(elements=samples.opm_kvn())


@pytest.mark.parametrize("frame", get_args(FlightFrame))
@pytest.mark.parametrize("format", ["oem", "ocm"])
def test_our_ephemeris_reads_back_at_both_ends(plan, format, frame):
    segments = read_segments(rephase.export_flight(plan, format, frame=frame).text)
    for wanted, state in ((None, plan.initial_state), (utc.parse("2030-01-01"), plan.final_state)):
        found = state_at(segments, wanted)
        assert found.instant == utc.parse(state.epoch)
        assert (np.abs(found.state - vector(state)) < np.repeat([1e-5, 1e-8], 3)).all()
        assert (found.segment.manoeuvres, found.segment.cautions) == (0, ())


@pytest.mark.parametrize("format", ["opm", "ocm"])
def test_our_files_give_back_the_spacecraft_but_no_placeholder(plan, massless, format):
    for each, properties in ((plan, Properties(260, 2, 2.2, 3, 1.3)), (massless, Properties())):
        read = read_segments(rephase.export_flight(each, format).text)[0]
        assert read.properties == properties
        assert read.manoeuvres == (len(each.burns) if format == "opm" else 0)


@pytest.mark.parametrize("name", ["meme", "ocm_kvn", "stk", "sp3", "separation", "table"])
def test_an_operators_file_gives_the_plan_that_an_opm_does(massless, name):
    plan = planned(elements=getattr(operators, name)())
    assert plan.delta_v_m_s == pytest.approx(massless.delta_v_m_s, rel=1e-4)
    assert vector(plan.final_state) == pytest.approx(vector(massless.final_state), abs=1e-2)


def test_the_service_lists_the_objects_of_any_file(service):
    def names(text):
        answer = service.post("/v1/flight/objects", content=text).json()
        return [each["name"] for each in answer["objects"]]

    assert names(tle(7) + tle(8) + tle(7, 1.0)) == ["7", "8"]
    assert names(opm([7000, 0, 0, 0, 7.5, 0])) == ["SAT"]
    assert service.post("/v1/flight/objects", content="nothing").status_code == 422
