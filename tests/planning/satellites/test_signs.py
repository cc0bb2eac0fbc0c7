"""Signs and edges of element sets, against SGP4 itself and Kepler's third law."""

import re

import numpy as np
import pytest
from sgp4.api import Satrec

from rephase import InfeasibleError, SatelliteMove, read_elements, resolve_move
from tests.planning.satellites.samples import LINE_1, LINE_2, as_json, demo, sealed


def resolve(*records, **goal):
    return resolve_move(read_elements(as_json(*records)), SatelliteMove(satellite=1, **goal))


@pytest.mark.parametrize("gain_rev_day", [0.01, -0.01])
def test_the_faster_satellite_is_lower_and_drifts_ahead(gain_rev_day):
    own, goal = demo(1, MEAN_MOTION=14.3 + gain_rev_day), demo(2, MEAN_MOTION=14.3)
    move = resolve(own, goal, to_satellite=2)
    (message,) = (each.message for each in move.warnings if each.code == "goal_drifts")
    drift_deg_day = float(re.search(r"drifts (\S+)° a day", message)[1])
    assert drift_deg_day == pytest.approx(360 * gain_rev_day, rel=0.01)
    (climb_km,) = (each.size for each in move.differences if each.kind == "radius")
    assert climb_km == pytest.approx(2 / 3 * 7170 * gain_rev_day / 14.3, rel=0.01)


@pytest.mark.parametrize("direction", ["east", "west"])
@pytest.mark.parametrize("inclination_deg", [53, 89, 98, 143])
def test_east_is_the_way_that_earth_turns(inclination_deg, direction):
    line_2 = sealed(f"{LINE_2[:8]}{inclination_deg:8.4f}{LINE_2[16:]}")
    _, position, velocity = Satrec.twoline2rv(LINE_1, line_2).sgp4_tsince(0)
    flies_east = np.cross(position, velocity)[2] > 0
    move = resolve(demo(1, INCLINATION=inclination_deg), offset_deg=30, direction=direction)
    assert move.phase_deg == pytest.approx(30 if flies_east == (direction == "east") else -330)


def test_a_satellite_that_keeps_its_longitude_is_at_the_synchronous_radius():
    def drift_deg_day(record):
        days = ("2027-03-01T12:00:00", "2027-03-11T12:00:00")
        start, end = (read_elements(as_json(record), epoch=day).find(1) for day in days)
        return (end.longitude_deg - start.longitude_deg) / 10

    records = (demo(1, INCLINATION=0.01, BSTAR=0, MEAN_MOTION=n) for n in (1.0026, 1.0028))
    for record in records:
        move = resolve(record, to_longitude_deg=0)
        (climb_km,) = (each.size for each in move.differences if each.kind == "radius")
        # The Sun and the Moon, which the radius leaves out, are worth about 0.5 km.
        assert climb_km == pytest.approx(2 / 3 * 42164 * drift_deg_day(record) / 361, abs=1)


def test_an_eccentric_goal_is_refused_like_an_eccentric_satellite():
    with pytest.raises(InfeasibleError, match=r"eccentricity of 0\.02") as refusal:
        resolve(demo(1), demo(2, ECCENTRICITY=0.02), to_satellite=2)
    assert refusal.value.field == "to_satellite"


@pytest.mark.parametrize(
    ("day", "is_stale"), [("02-21", True), ("02-23", False), ("03-07", False), ("03-09", True)]
)
def test_elements_are_stale_a_week_either_side_of_their_epoch(day, is_stale):
    catalog = read_elements(as_json(demo(1)), epoch=f"2027-{day}T12:00:00")
    assert ("stale_elements" in [each.code for each in catalog.warnings]) == is_stale


@pytest.mark.parametrize("node_deg", [40, 130, 250])
def test_a_plane_lies_between_its_members(node_deg):
    members = (demo(k, RA_OF_ASC_NODE=node_deg + k / 10, INCLINATION=53 + k / 10) for k in (0, 2))
    (plane,) = read_elements(as_json(*members)).planes
    assert (plane.raan_deg, plane.inclination_deg) == pytest.approx(
        (node_deg + 0.1, 53.1), abs=1e-3
    )


@pytest.mark.parametrize(("digits", "year"), [("98", 1998), ("57", 1957), ("56", 2056)])
def test_two_digit_years_start_with_the_first_launch(digits, year):
    line_1 = sealed(LINE_1[:9] + digits + LINE_1[11:])
    assert read_elements(f"{line_1}\n{LINE_2}\n").satellites[0].object_id == f"{year}-901A"
