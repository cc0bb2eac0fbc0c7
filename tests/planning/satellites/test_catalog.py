"""Mean elements, planes and names."""

import math
from datetime import datetime

import erfa
import numpy as np
import pytest
from sgp4.api import Satrec, jday

from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.planning.satellites import plane_ring, read_elements
from tests.planning.satellites.samples import CONSTELLATION, GEO, as_json, demo

LEO = read_elements(CONSTELLATION)


def test_sets_at_their_nodes_are_spread_round_the_ring_at_one_epoch():
    ring = plane_ring(LEO, "demo 104")
    slots = [0, 1, 2, 3, 4, 6, 7, 8, 9, 10]
    assert [each.name for each in ring.members] == [f"DEMO {101 + slot}" for slot in slots]
    phases = [each.phase_deg for each in ring.members]
    assert phases == pytest.approx([slot * 360 / 11 for slot in slots], abs=0.1)
    assert [len(plane.members) for plane in LEO.planes] == [10, 8, 6, 1, 1, 1]


def test_the_tolerances_decide_what_shares_a_plane():
    assert len(read_elements(CONSTELLATION, radius_tolerance_km=200).planes[0].members) == 11
    assert len(read_elements(CONSTELLATION, plane_tolerance_deg=1e-5).planes) == 27
    with pytest.raises(OutOfRangeError, match="plane_tolerance_deg"):
        read_elements(CONSTELLATION, plane_tolerance_deg=math.nan)


def test_neighbours_do_not_chain_into_one_plane():
    fan = as_json(*(demo(k, RA_OF_ASC_NODE=0.3 * k) for k in range(40)))
    assert max(len(plane.members) for plane in read_elements(fan).planes) <= 4


def test_the_semi_major_axis_is_the_average_of_the_osculating_one():
    model = Satrec.twoline2rv(*CONSTELLATION.decode().splitlines()[1:3])
    states = [model.sgp4_tsince(t)[1:] for t in np.linspace(0, 1440 / 14.342, 200, endpoint=False)]
    axes = [1 / (2 / np.linalg.norm(r) - np.dot(v, v) / model.mu) for r, v in states]
    assert LEO.find("DEMO 101").semi_major_axis_km == pytest.approx(np.mean(axes), abs=0.05)


def test_longitudes_are_those_under_the_propagated_positions():
    lines, date = GEO.decode().splitlines(), jday(2027, 3, 4, 5, 0, 0)
    catalog = read_elements(GEO, epoch=datetime(2027, 3, 4, 5))
    for index in range(5):
        _, (x, y, _), _ = Satrec.twoline2rv(*lines[3 * index + 1 : 3 * index + 3]).sgp4(*date)
        longitude = math.degrees(erfa.anpm(math.atan2(y, x) - erfa.gmst82(*date)))
        assert catalog.satellites[index].longitude_deg == pytest.approx(longitude, abs=0.05)
    assert LEO.satellites[0].longitude_deg is None


def test_an_equatorial_ring_follows_longitude_whatever_the_nodes():
    ring = plane_ring(read_elements(GEO), 1)
    expected = [(each.longitude_deg + 101) % 360 for each in ring.members[1:]]
    assert [each.phase_deg for each in ring.members[1:]] == pytest.approx(expected, abs=1e-3)
    assert "DEMOSAT 7" in ring.warnings[0].message


def test_repeated_and_decayed_sets_are_accounted_for():
    older = demo(1, EPOCH="2027-02-01T00:00:00")
    falling = demo(2, MEAN_MOTION=16.2, BSTAR=0.01, EPOCH="2025-01-01T00:00:00")
    catalog = read_elements(as_json(older, demo(1), falling))
    assert catalog.find(1).element_age_days == 0
    assert [each.catalog_number for each in catalog.set_aside] == [1, 2]
    assert [each.code for each in catalog.warnings] == ["elements_set_aside"]
    with pytest.raises(InvalidRequestError, match="record 3 cannot be propagated"):
        catalog.find(2)


@pytest.mark.parametrize("name", [270901, "T0901", "demo-spare", " Spare", "2026-901M"])
def test_a_satellite_is_found_as_people_name_it(name):
    assert LEO.find(name).name == "DEMO SPARE"


@pytest.mark.parametrize(
    ("name", "words"),
    [("DEMO DEB", r"ambiguous.*90901.*90902"), ("DEMO 106", "nearest"), ("", "not in the file")],
)
def test_a_name_that_picks_no_one_satellite_is_refused(name, words):
    with pytest.raises(InvalidRequestError, match=words):
        LEO.find(name)


def test_digits_are_a_word_of_a_name_unless_they_are_a_catalogue_number():
    sets = [demo(5, OBJECT_NAME="DOVE 3 2417"), demo(6, OBJECT_NAME="DOVE 5 24A9")]
    catalog = read_elements(as_json(*sets))
    assert [catalog.find(each).catalog_number for each in (2417, "2417", 5)] == [5, 5, 5]


@pytest.mark.parametrize("seed", range(5))
def test_navigation_satellites_keep_to_their_planes(seed):
    """The nodes of a GPS plane spread over up to 18°. Two of Galileo's orbits are eccentric."""
    rng = np.random.default_rng(seed)
    gps = [(2.0056, 60 * plane, 9) for plane in range(6) for _ in range(5)]
    galileo = [(1.70475, 120 * plane, 2) for plane in range(3) for _ in range(9)]
    records = [
        demo(
            number,
            MEAN_MOTION=mean_motion + rng.uniform(-1e-4, 1e-4),
            INCLINATION=rng.uniform(53.2, 57.2),
            RA_OF_ASC_NODE=(node + rng.uniform(-spread, spread)) % 360,
            ECCENTRICITY=rng.uniform(0, 0.025),
        )
        for number, (mean_motion, node, spread) in enumerate(gps + galileo, 1)
    ]
    records += [demo(k, MEAN_MOTION=1.8552, INCLINATION=49, ECCENTRICITY=0.16) for k in (98, 99)]
    planes = read_elements(as_json(*records)).planes
    assert [len(plane.members) for plane in planes] == [9] * 3 + [5] * 6 + [1] * 2
    assert len(read_elements(as_json(*records), plane_tolerance_deg=0.5).planes) > 30
