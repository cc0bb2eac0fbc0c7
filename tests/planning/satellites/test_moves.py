"""Moves by name, in the library and over HTTP."""

import json
import math

import numpy as np
import pytest
from pydantic import ValidationError
from sgp4.api import Satrec, jday

from rephase.errors import InfeasibleError, InvalidRequestError
from rephase.planning.satellites import SatelliteMove, read_elements, resolve_move
from tests.planning.satellites.samples import CONSTELLATION, GEO, as_json, demo

LEO, BELT = read_elements(CONSTELLATION), read_elements(GEO)
SLOT = 360 / 11


def resolve(catalog, satellite, **goal):
    return resolve_move(catalog, SatelliteMove(satellite=satellite, **goal))


@pytest.mark.parametrize(
    ("catalog", "satellite", "goal", "phase"),
    [
        (LEO, "DEMO 101", {"to_satellite": 90103}, 2 * SLOT),
        (LEO, "DEMO 101", {"to_satellite": "DEMO 111"}, -SLOT),
        (LEO, "DEMO 101", {"to_satellite": "DEMO 111", "direction": "ahead"}, 10 * SLOT),
        (LEO, "DEMO 101", {"to_satellite": "DEMO 105", "offset_deg": 60}, 4 * SLOT - 300),
        (LEO, "DEMO 101", {"to_satellite": "DEMO 101", "direction": "behind"}, 0),
        (LEO, "DEMO 101", {"offset_deg": 270}, 270),
        (LEO, "DEMO 101", {"offset_deg": 270, "direction": "short"}, -90),
        (BELT, "DEMOSAT 1", {"to_longitude_deg": "137°W"}, -36),
        (BELT, "DEMOSAT 1", {"to_longitude_deg": 223, "direction": "east"}, 324),
        (BELT, "DEMOSAT 5", {"to_longitude_deg": -137}, 51),
        (BELT, "DEMOSAT 1", {"to_satellite": "DEMOSAT 2"}, -24),
    ],
)
def test_the_phase(catalog, satellite, goal, phase):
    assert resolve(catalog, satellite, **goal).phase_deg == pytest.approx(phase, abs=0.1)


def test_differences_have_their_first_order_sizes_and_costs():
    other = demo(2, INCLINATION=53, RA_OF_ASC_NODE=40.5, ARG_OF_PERICENTER=270, MEAN_MOTION=14.33)
    move = resolve(read_elements(as_json(demo(1, INCLINATION=53), other)), 1, to_satellite=2)
    plane, radius, eccentricity = move.differences
    i, speed = math.radians(53), 7463
    assert move.phase_deg == pytest.approx(0.5 * math.cos(i) - 180, abs=1e-4)
    assert plane.delta_v_m_s == pytest.approx(speed * math.radians(0.5) * math.sin(i), rel=1e-3)
    assert radius.delta_v_m_s == pytest.approx(speed * 0.012 / 14.342 / 3, rel=2e-3)
    assert eccentricity.delta_v_m_s == pytest.approx(speed * 0.0004 / 2, rel=1e-3)
    assert len(move.warnings) == 4


@pytest.mark.parametrize(
    ("catalog", "satellite", "goal", "error", "words"),
    [
        (LEO, 90101, {"to_satellite": 90201}, InfeasibleError, "plane differs by 59.*m/s"),
        (LEO, 90101, {"to_satellite": "SPARE"}, InfeasibleError, "radius differs by 14"),
        (LEO, 90101, {"offset_deg": 1, "max_eccentricity": 1e-4}, InfeasibleError, "circular"),
        (LEO, 90101, {"to_longitude_deg": 0}, InvalidRequestError, "is for GEO"),
        (BELT, 91008, {"to_longitude_deg": 0}, InfeasibleError, "radius differs by 317"),
        (LEO, 90101, {}, ValidationError, "no goal"),
        (LEO, 90101, {"to_satellite": 1, "to_longitude_deg": 0}, ValidationError, "only one"),
    ],
)
def test_what_rephasing_cannot_do_is_refused(catalog, satellite, goal, error, words):
    with pytest.raises(error, match=words):
        resolve(catalog, satellite, **goal)


@pytest.mark.parametrize(("number", "code"), [(91006, "inclined_orbit"), (91007, "stale_elements")])
def test_warnings_concern_the_satellite_that_moves(number, code):
    assert [each.code for each in resolve(BELT, number, to_longitude_deg=0).warnings] == [code]


def test_the_returned_request_exports_from_where_sgp4_puts_the_satellite(service):
    body = {
        "elements": GEO.decode(),
        "epoch": "2027-03-02T03:00:00Z",
        "satellite": "DEMOSAT 6",
        "to_longitude_deg": "35 W",
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
        "time_of_flight_days": 20,
    }
    move = service.post("/v1/elements/move", json=body).json()
    response = service.post("/v1/rephasing/export", json=move["request"] | {"frame": "TEME"})
    arrival, oem = json.loads(response.headers["rephase-arrival"]), response.text
    assert arrival["longitude_deg"] == pytest.approx(-35, abs=1e-3)
    assert "WARNING nonstandard_frame" in oem
    assert "DEMOSAT 6" in oem
    first = next(line for line in oem.splitlines() if line.startswith("2027-03-02T03:00:00"))
    model = Satrec.twoline2rv(*GEO.decode().splitlines()[16:18])
    ours, theirs = np.array(first.split()[1:4], float), model.sgp4(*jday(2027, 3, 2, 3, 0, 0))[1]
    scale = np.linalg.norm(ours) / np.linalg.norm(theirs)  # For the set's own rate.
    assert scale == pytest.approx(1.0, abs=3e-5)
    assert np.linalg.norm(ours / scale - theirs) < 1e-5


def test_the_parse_route_takes_any_content_type(service):
    for headers in ({}, {"Content-Type": "application/json"}):
        response = service.post("/v1/elements/parse", content=CONSTELLATION, headers=headers)
        assert response.json() == LEO.model_dump()
    refusal = service.post("/v1/elements/parse?epoch=soon", content=GEO)
    assert (refusal.status_code, refusal.json()["code"]) == (422, "invalid_request")
