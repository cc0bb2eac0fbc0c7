"""The codes of moves on ideal orbits, of their files, and of the atlas."""

from pathlib import Path
from unittest import mock

import rephase
from rephase import estimate, export, refine
from tests.released.codes.registry import gives, raised, warned


def move(altitude_km=35786, acceleration_m_s2=1e-3, phase_deg=10, **fields):
    return {
        "orbit": {"altitude_km": altitude_km},
        "spacecraft": {"acceleration_m_s2": acceleration_m_s2},
        "phase_deg": phase_deg,
    } | fields


def file(kind, **fields):
    return export(move(epoch="2027-03-01", **fields), kind)


@gives("invalid_request", "out_of_range", "infeasible", "impact", "not_converged", "atlas_file")
def errors():
    return (
        raised(rephase.read_elements, "")
        | raised(rephase.Atlas.load().min_time, chi=-1.0)
        | raised(estimate, move(time_of_flight_s=60))
        | raised(estimate, move(300, 0.05, 120))
        | raised(refine, move(), time_limit_s=1e-9)
        | raised(rephase.Atlas.load, Path(__file__))
    )


@gives("drag", "long_way_round", "low_altitude", "node_shift")
def a_long_low_move():
    return warned(estimate(move(400, 1e-4, 200, altitude_floor_km=399, time_of_flight_days=30)))


@gives("strong_nonlinearity", "near_minimum_time", "sensitive_to_budget")
def doubtful_estimates():
    gentle = move(acceleration_m_s2=1e-4)
    deadline_s = 1.001 * estimate(gentle).time_of_flight_s
    return warned(
        estimate(move(acceleration_m_s2=1e-2, phase_deg=90)),
        estimate(gentle | {"time_of_flight_s": deadline_s}),
        estimate(move(delta_v_budget_m_s=26)),
    )


@gives("late_arrival", "coarse_trajectory")
def a_refinement_just_too_soon_and_in_few_samples():
    deadline_s = estimate(move(phase_deg=-10)).time_of_flight_s
    return warned(refine(move(phase_deg=-10, time_of_flight_s=deadline_s, samples=5)))


@gives("points_left_out")
def a_trade_through_the_surface():
    return warned(rephase.trade(move(300, 2e-2, 120)))


@gives("large_separation", "constant_acceleration")
def a_wide_and_thirsty_transfer():
    request = {
        "orbit": {"altitude_km": 500},
        "spacecraft": {"mass_kg": 100, "thrust_n": 10, "isp_s": 60},
        "initial_state": {"position_m": [0, -200e3, 0], "velocity_m_s": [0, 0, 0]},
        "final_state": {"position_m": [0, 0, 0], "velocity_m_s": [0, 0, 0]},
    }
    return warned(rephase.solve_relative(request))


@gives("nominal_mass", "nominal_propellant", "nonstandard_frame", "frame_not_in_gmat")
def files_that_readers_may_not_take():
    return warned(file("opm", frame="TEME"), file("oem", frame="GCRF", oem_version="1.0"))


@gives("custom_body")
def an_ephemeris_about_an_unnamed_body():
    return warned(file("oem", orbit={"mu_km3_s2": 62.6, "radius_km": 900}))


@gives("coarse_manoeuvres")
def a_file_with_too_few_manoeuvres():
    """No known move needs more than the limit allows, so it is lowered."""
    with mock.patch("rephase.planning.exports.blocks._MAX_SPLITS", 1):
        return warned(file("opm"))


@gives("satellites_pass", "members_drift", "move_warnings")
def a_low_fleet_with_a_runaway():
    satellites = [
        {"name": "A", "phase_deg": 0, "drift_deg_day": 5},
        {"name": "B", "phase_deg": 10},
    ]
    request = move(400, time_of_flight_days=10) | {"satellites": satellites}
    del request["phase_deg"]
    return warned(rephase.assign(request))
