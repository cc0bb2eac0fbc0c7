"""The manoeuvres make the move, and are ones that the spacecraft can fly."""

import itertools
import math
import re

import numpy as np
import pytest

from rephase import export, refine
from rephase.planning.exports import blocks as splitting
from tests.planning.exports.reading import (
    LEO,
    MOVES,
    delta_v_km_s,
    elapsed_s,
    fly_opm,
    miss,
    move,
    read_opm,
    relative_error,
    slot,
    state_of,
)


def estimated_miss(opm):
    return float(re.search(r"manoeuvres is (\S+) of the move", " ".join(opm.header.comment))[1])


@pytest.mark.parametrize("wanted", MOVES.values(), ids=MOVES)
def test_flying_the_manoeuvres_reaches_the_slot(wanted):
    opm, arrival_s = read_opm(wanted), refine(wanted).time_of_flight_s
    assert not opm.validate()
    flown = miss(wanted, fly_opm(opm, arrival_s), arrival_s)
    assert flown < 1e-4
    assert flown < estimated_miss(opm) + 1e-7


@pytest.mark.parametrize("name", [name for name in MOVES if name != "no-mass"])
def test_each_manoeuvre_is_the_real_thruster_at_full_thrust(name):
    craft, plan = MOVES[name].spacecraft, refine(MOVES[name])
    data = read_opm(MOVES[name]).segment.data
    exhaust_m_s, mass = craft.isp_s * 9.80665, data.spacecraft_parameters.mass
    assert mass == craft.mass_kg
    for each in data.maneuver_parameters:
        assert each.man_ref_frame == "RTN"
        thrust_n = -each.man_delta_mass * exhaust_m_s / each.man_duration
        assert thrust_n == pytest.approx(craft.thrust_n * craft.duty_cycle, rel=1e-3)
        rocket_m_s = -exhaust_m_s * math.log1p(each.man_delta_mass / mass)
        assert 1e3 * np.linalg.norm(delta_v_km_s(each)) == pytest.approx(rocket_m_s, rel=1e-12)
        mass += each.man_delta_mass
    assert craft.mass_kg - mass == pytest.approx(plan.propellant_kg, rel=2e-3)
    for before, after in itertools.pairwise(data.maneuver_parameters):
        end_s = elapsed_s(before.man_epoch_ignition) + before.man_duration
        assert end_s <= elapsed_s(after.man_epoch_ignition) + 1e-9


def test_tiny_values_are_not_rounded_away():
    craft = {"mass_kg": 1, "thrust_n": 1e-5, "isp_s": 3000}
    wanted = move(spacecraft=craft, phase_deg=1e-5, time_of_flight_days=30)
    blocks = read_opm(wanted).segment.data.maneuver_parameters
    assert all(-1e-9 < block.man_delta_mass < 0 for block in blocks)
    total_m_s = sum(1e3 * np.linalg.norm(delta_v_km_s(block)) for block in blocks)
    assert total_m_s == pytest.approx(refine(wanted).delta_v_m_s, rel=1e-6)


@pytest.mark.parametrize(
    ("craft", "mass_kg", "codes"),
    [
        ({"acceleration_m_s2": 1e-4}, 1, ["nominal_mass", "nominal_propellant"]),
        ({"acceleration_m_s2": 1e-4, "isp_s": 1500}, 1, ["nominal_mass"]),
        ({"mass_kg": 900, "thrust_n": 0.1}, 900, ["nominal_propellant"]),
    ],
)
def test_placeholders_are_declared(craft, mass_kg, codes):
    wanted = move(spacecraft=craft)
    file, data = export(wanted, "opm"), read_opm(wanted).segment.data
    assert [warning.code for warning in file.warnings] == codes
    assert re.findall(r"COMMENT WARNING (\w+):", file.text) == codes
    assert data.spacecraft_parameters.mass == mass_kg
    assert all(block.man_delta_mass < 0 for block in data.maneuver_parameters)


def test_running_out_of_splits_is_a_warning_with_a_fair_estimate(monkeypatch):
    monkeypatch.setattr(splitting, "_MAX_SPLITS", 3)
    wanted = MOVES["geo-fastest"]
    assert [warning.code for warning in export(wanted, "opm").warnings] == ["coarse_manoeuvres"]
    opm, arrival_s = read_opm(wanted), refine(wanted).time_of_flight_s
    assert 1e-4 < miss(wanted, fly_opm(opm, arrival_s), arrival_s) < estimated_miss(opm)


def test_no_move_has_no_manoeuvre():
    wanted = move(LEO, {"acceleration_m_s2": 1e-4}, 0)
    opm = read_opm(wanted)
    assert opm.segment.data.maneuver_parameters == []
    assert relative_error(state_of(opm), slot(wanted, 0, 0)) < 1e-14
