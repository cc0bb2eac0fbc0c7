"""The ephemeris holds the plan, obeys Newton, and interpolates as it says it does."""

import itertools

import numpy as np
import pytest
from astropy import units

from rephase import OutOfRangeError, export, refine
from rephase.atlas import default_atlas
from rephase.planning.rephasing import solution
from rephase.solvers.nonlinear.sampling import arc_lengths, sample
from tests.planning.exports.reading import (
    LEO,
    MOVES,
    SMALLSAT,
    miss,
    move,
    open_oem,
    propagate,
    read_arcs,
    relative_error,
    slot,
)

each_move = pytest.mark.parametrize("wanted", MOVES.values(), ids=MOVES)


@each_move
def test_segments_are_the_burns_and_coasts_from_slot_to_slot(wanted):
    plan, arcs = refine(wanted), read_arcs(export(wanted, "oem").text)
    burns = [(arc.time_s[0], np.ptp(arc.time_s)) for arc in arcs if arc.is_burn]
    planned = [(burn.start_s, burn.duration_s) for burn in plan.burns]
    np.testing.assert_allclose(burns, planned, rtol=1e-9, atol=1e-6)
    for before, after in itertools.pairwise(arcs):
        assert before.time_s[-1] == after.time_s[0]
        assert relative_error(before.states[-1], after.states[0]) < 1e-9
    assert arcs[-1].time_s[-1] == pytest.approx(plan.time_of_flight_s, rel=1e-10, abs=1e-6)
    assert relative_error(arcs[0].states[0], slot(wanted, 0, 0)) < 1e-14
    assert miss(wanted, arcs[-1].states[-1], arcs[-1].time_s[-1]) < 1e-7


@pytest.mark.parametrize("name", ["geo-deadline", "no-mass", "short-burns"])
def test_coasts_obey_newton(name):
    coasts = [arc for arc in read_arcs(export(MOVES[name], "oem").text) if not arc.is_burn]
    assert coasts
    for coast in coasts:
        flown = propagate(coast.states[0], np.ptp(coast.time_s))
        assert relative_error(flown, coast.states[-1]) < 1e-9


@each_move
def test_another_reader_interpolates_the_true_path(wanted, tmp_path):
    text = export(wanted, "oem").text
    _, extremal, scale = solution.solve(wanted, default_atlas(), 60.0)
    lengths = arc_lengths(extremal)
    segments = zip(np.flatnonzero(lengths), open_oem(text, tmp_path), read_arcs(text), strict=True)
    for index, segment, arc in segments:
        assert len(arc.time_s) > segment.metadata["INTERPOLATION_DEGREE"] == 7
        # The hardest places: the two ends, and wherever the step changes.
        steps = np.diff(arc.time_s)
        changes = np.argsort(-np.abs(np.diff(np.log(steps))))[:4]
        for step in {0, len(steps) - 1, *changes, *(changes + 1)}:
            share = (arc.time_s[step] + 0.4 * steps[step] - arc.time_s[0]) / np.ptp(arc.time_s)
            true = sample(extremal, np.array([index]), np.array([share * lengths[index]]))
            elapsed_s = true.time[0] * scale.time_s - arc.time_s[0]
            state = segment(segment.useable_start_time + elapsed_s * units.s)
            angle = np.degrees(true.longitude[0])
            outward, forward = (
                part / np.linalg.norm(part) for part in np.split(slot(wanted, 0, angle), 2)
            )
            velocity = true.radial_speed * outward + true.transverse_speed * forward
            expected = [true.radius * outward * scale.length_km, velocity * scale.speed_m_s / 1e3]
            found = np.concatenate([state.position, state.velocity])
            assert relative_error(found, np.concatenate(expected)) < 2e-8


@pytest.mark.parametrize("acceleration_m_s2", [1.0, 300.0, 1e4])
def test_burns_of_microseconds_still_make_a_valid_file(acceleration_m_s2, tmp_path):
    craft = {"acceleration_m_s2": acceleration_m_s2}
    wanted = move(spacecraft=craft, phase_deg=0.001, time_of_flight_days=3)
    text = export(wanted, "oem").text
    for segment in open_oem(text, tmp_path):
        assert len(list(segment.states)) > segment.metadata["INTERPOLATION_DEGREE"] > 0
    last = read_arcs(text)[-1]
    assert last.time_s[-1] == 3 * 86400
    np.testing.assert_allclose(last.states[-1, :3], slot(wanted, 3 * 86400, 0.001)[:3], atol=1e-5)


def test_a_year_in_low_orbit_fits():
    wanted = move(LEO, SMALLSAT, 90, time_of_flight_days=365)
    arcs = read_arcs(export(wanted, "oem").text)
    assert max(np.diff(arc.time_s).max() for arc in arcs) < 145
    assert miss(wanted, arcs[-1].states[-1], 365 * 86400) < 1e-7


def test_two_years_are_refused_and_the_remedy_works():
    wanted = move(LEO, SMALLSAT, 90, time_of_flight_days=730)
    with pytest.raises(OutOfRangeError, match="opm") as refusal:
        export(wanted, "oem")
    assert refusal.value.facts["states"] > refusal.value.facts["max_states"]
    assert "MAN_DV_2" in export(wanted, "opm").text


def test_no_move_is_a_revolution_that_can_be_interpolated(tmp_path):
    wanted = move(LEO, phase_deg=0)
    (segment,) = open_oem(export(wanted, "oem").text, tmp_path)
    for time_s in (0, 70, 3000, 5700):
        state = segment(segment.useable_start_time + time_s * units.s)
        found = np.append(state.position, state.velocity)
        assert relative_error(found, slot(wanted, time_s, 0)) < 2e-8


@pytest.mark.parametrize("version", ["1.0", "2.0", "3.0"])
def test_each_version_is_read(version, tmp_path):
    file = export(move(time_of_flight_days=3, oem_version=version), "oem")
    assert open_oem(file.text, tmp_path).version == version
    assert "Two-body" in file.text
    assert file.warnings == []
