"""What an estimate says of a real spacecraft: mass, altitude, drift, the node, and warnings."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rephase import ImpactError, InfeasibleError, RephasingRequest, estimate

MU, EARTH_KM, J2 = 398600.4418, 6378.137, 1.08262668e-3
CRAFT = {"mass_kg": 260, "thrust_n": 0.015}


def ask(orbit=None, craft=CRAFT, phase_deg=180, **more):
    orbit = orbit or {"altitude_km": 550}
    return estimate(RephasingRequest(orbit=orbit, spacecraft=craft, phase_deg=phase_deg, **more))


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("isp_s", [10.0, 1500.0])
def test_a_long_fastest_move_matches_a_flown_tangential_one(sign, isp_s):
    # Over many revolutions, thrusting along the track and then against it is all but optimal.
    radius, acceleration, half_delta_v = 12000e3, 4e-5, 20.0
    exhaust, mu = isp_s * 9.80665, MU * 1e9
    rate = math.sqrt(mu / radius**3)

    def rates(time, state, push):
        r, _, radial, along = state
        thrust = push * acceleration / (1 - acceleration * time / exhaust)
        return radial, along / r - rate, along**2 / r - mu / r**2, thrust - radial * along / r

    turn, end = (-exhaust / acceleration * math.expm1(-n * half_delta_v / exhaust) for n in (1, 2))
    options = {"method": "DOP853", "rtol": 1e-10, "max_step": 500}
    first = solve_ivp(rates, (0, turn), [radius, 0, 0, radius * rate], args=(-sign,), **options)
    second = solve_ivp(rates, (turn, end), first.y[:, -1], args=(sign,), **options)
    r, _, radial, along = first.y[:, -1]
    drift = math.sqrt(mu * (2 / r - (radial**2 + along**2) / mu) ** 3) - rate

    craft = {"mass_kg": 1000, "thrust_n": 0.04, "isp_s": isp_s}
    result = ask({"radius_km": 12000}, craft, math.degrees(second.y[1, -1]))
    assert result.time_of_flight_s == pytest.approx(end, rel=2e-3)
    assert result.propellant_kg == pytest.approx(0.04 / exhaust * result.time_of_flight_s)
    assert result.peak_drift_deg_day == pytest.approx(math.degrees(drift) * 86400, rel=0.01)
    excursion_km = np.ptp(np.r_[radius, first.y[0], second.y[0]]) / 1e3
    span_km = result.highest_altitude_km - result.lowest_altitude_km
    assert span_km == pytest.approx(excursion_km, rel=0.1)
    assert (result.highest_radius_km if sign > 0 else result.lowest_radius_km) == 12000


def test_propellant_needs_both_isp_and_mass():
    with_mass = ask(craft={"acceleration_m_s2": 1e-4, "isp_s": 100, "mass_kg": 50})
    without_mass = ask(craft={"acceleration_m_s2": 1e-4, "isp_s": 100})
    assert with_mass.propellant_kg > 0
    assert without_mass.propellant_kg is None
    assert without_mass.time_of_flight_s == with_mass.time_of_flight_s
    assert ask().propellant_kg is None


def test_a_duty_cycle_is_a_weaker_thruster():
    craft = CRAFT | {"isp_s": 300}
    assert ask(craft=craft | {"duty_cycle": 0.5}) == ask(craft=craft | {"thrust_n": 0.0075})


def test_a_move_needing_more_propellant_than_there_is_is_refused():
    craft = CRAFT | {"isp_s": 1500}
    needed = ask(craft=craft).propellant_kg
    assert ask(craft=craft | {"dry_mass_kg": 260 - 1.001 * needed}).propellant_kg == needed
    with pytest.raises(InfeasibleError, match="dry_mass_kg") as refusal:
        ask(craft=craft | {"dry_mass_kg": 260 - 0.999 * needed})
    assert refusal.value.facts["propellant_kg"] == needed


def test_a_move_through_the_body_is_refused_and_its_mirror_image_is_not():
    strong = {"acceleration_m_s2": 0.05}
    with pytest.raises(ImpactError, match="below the surface of Earth"):
        ask(craft=strong)
    assert ask(craft=strong, phase_deg=-180).lowest_altitude_km == pytest.approx(550)


@pytest.mark.parametrize(
    "craft", [{"acceleration_m_s2": 0.05}, CRAFT | {"isp_s": 1500, "dry_mass_kg": 259.9}]
)
def test_the_quoted_minimum_time_can_be_flown_when_the_fastest_move_cannot(craft):
    with pytest.raises(InfeasibleError) as refusal:
        ask(craft=craft, time_of_flight_s=60)
    shortest_s = refusal.value.facts["min_time_of_flight_s"]
    assert ask(craft=craft, time_of_flight_s=shortest_s).time_of_flight_s == shortest_s
    with pytest.raises(InfeasibleError):
        ask(craft=craft, time_of_flight_s=0.999 * shortest_s)


def test_an_unnamed_body_has_no_surface():
    orbit = {"radius_km": 6500, "mu_km3_s2": MU, "inclination_deg": 53}
    result = ask(orbit, {"acceleration_m_s2": 1e-3})
    assert result.lowest_radius_km < EARTH_KM
    assert (result.lowest_altitude_km, result.node_shift_deg, result.warnings) == (None, None, [])


def test_the_node_shift_is_the_difference_of_two_j2_regressions():
    def regression(a):
        return -1.5 * J2 * (EARTH_KM / a) ** 2 * math.sqrt(MU / a**3) * math.cos(math.radians(53))

    home, drift = EARTH_KM + 550, EARTH_KM + 549
    time = math.pi / (math.sqrt(MU / drift**3) - math.sqrt(MU / home**3))
    shift = (regression(drift) - regression(home)) * time
    result = ask({"altitude_km": 550, "inclination_deg": 53}, time_of_flight_days=30)
    assert result.node_shift_deg == pytest.approx(math.degrees(shift), rel=1e-3)

    sine, cosine = math.sin(math.radians(53)), math.cos(math.radians(53))
    normals = np.array([[sine * math.sin(o), sine * math.cos(o), cosine] for o in (0, shift)])
    turn_m_s = 1e3 * math.sqrt(MU / home) * np.linalg.norm(normals[0] - normals[1])
    assert result.node_correction_delta_v_m_s == pytest.approx(turn_m_s, rel=1e-3)
    assert codes(result) == ["node_shift"]
    assert codes(ask({"altitude_km": 550, "inclination_deg": 90})) == []
    assert ask().node_shift_deg is None


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"phase_deg": -180}, []),
        ({"altitude_floor_km": 530}, ["low_altitude"]),
        ({"altitude_floor_km": 530, "phase_deg": -180}, []),
        ({"orbit": {"altitude_km": 400}}, ["drag"]),
        ({"orbit": {"altitude_km": 220}}, ["low_altitude", "drag", "node_shift"]),
        ({"orbit": {"altitude_km": 220}, "altitude_floor_km": 0}, ["drag", "node_shift"]),
        ({"orbit": {"altitude_km": 100, "body": "moon"}, "phase_deg": 10}, []),
    ],
)
def test_low_passes_are_warned_of(change, expected):
    assert codes(ask(**change)) == expected


def test_the_long_way_round_is_flown_but_warned_of():
    result = ask(phase_deg=-270)
    assert codes(result) == ["long_way_round", "node_shift"]
    assert " 90 reaches" in result.warnings[0].message
    assert result.time_of_flight_s > ask(phase_deg=90).time_of_flight_s


@pytest.mark.parametrize("limit", [{}, {"time_of_flight_days": 2}, {"delta_v_budget_m_s": 1}])
def test_zero_phase_gives_an_empty_result(limit):
    result = ask(craft=CRAFT | {"isp_s": 1500}, phase_deg=0, **limit)
    assert (result.time_of_flight_s, result.delta_v_m_s, result.propellant_kg) == (0, 0, 0)
    assert (result.scaled.costates, result.warnings) == (None, [])
    assert result.lowest_altitude_km == result.highest_altitude_km == pytest.approx(550)


@pytest.mark.parametrize("plane", [{}, {"inclination_deg": 53}])
@pytest.mark.parametrize("body", ["earth", "mars"])
def test_the_node_warning_names_the_flight_estimate_where_there_is_one(body, plane):
    (warning,) = ask({"body": body, "altitude_km": 550} | plane, time_of_flight_days=30).warnings
    assert warning.code == "node_shift"
    assert ("A flight estimate gives" in warning.message) == (body == "earth")


def test_with_no_inclination_the_worst_node_shift_is_warned_of():
    def move(**orbit):
        fields = {"spacecraft": {"mass_kg": 260, "thrust_n": 0.015}, "time_of_flight_days": 30}
        return estimate(RephasingRequest(orbit=orbit, phase_deg=20, **fields))

    inclined = [move(altitude_km=550, inclination_deg=i) for i in range(0, 181, 5)]
    worst_m_s = max(each.node_correction_delta_v_m_s for each in inclined)
    (warning,) = move(altitude_km=550).warnings
    assert (warning.code, f"up to {worst_m_s:.3g} m/s" in warning.message) == ("node_shift", True)
    assert move(radius_km=42164).warnings == []
