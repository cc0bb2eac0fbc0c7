"""Plans in physical units: the paper's examples, their samples, warnings and refusals.

Equation numbers are those of Pontani.
"""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.relative_problems import RelativeProblem, cone_delta_v
from rephase.errors import (
    ImpactError,
    InfeasibleError,
    NotConvergedError,
    OutOfRangeError,
    RephaseError,
)
from rephase.planning.relative import (
    EllipseTransferRequest,
    RelativeRequest,
    solve_ellipse_transfer,
    solve_relative,
)

MU_M3_S2 = 398600.4418e9
RADIUS_M = 6778137.0
MEAN_MOTION = math.sqrt(MU_M3_S2 / RADIUS_M**3)
CHASER = {"orbit": {"altitude_km": 400}, "spacecraft": {"acceleration_m_s2": 0.01}}


def state(position_m=(0, 0, 0), velocity_m_s=(0, 0, 0)):
    return {"position_m": list(position_m), "velocity_m_s": list(velocity_m_s)}


APPROACH = CHASER | {
    "initial_state": state([-200, -1500, 100], [0, 0.3, 0]),
    "final_state": state([0, -50, 0]),
    "time_of_flight_s": 3000,
}
SHRINK = CHASER | {
    "initial_ellipse": {"semi_major_axis_m": 20000},
    "final_ellipse": {"semi_major_axis_m": 2000},
}
RENDEZVOUS = CHASER | {"initial_ellipse": {"semi_major_axis_m": 20000, "normal_amplitude_m": 3000}}


def approach(**fields):
    return solve_relative(RelativeRequest(**APPROACH | fields))


def from_ellipse(request, **fields):
    return solve_ellipse_transfer(EllipseTransferRequest(**request | fields))


def codes(plan):
    return [warning.code for warning in plan.warnings]


def fly(plan, linear=True):
    """The states at the samples' times, under linear or two-body gravity."""
    times, thrust = plan.trajectory.time_s, np.transpose(plan.trajectory.acceleration_m_s2)
    n = MEAN_MOTION

    def rates(t, s):
        x, y, z = s[:3]
        if linear:
            gravity = n * n * np.array([3 * x, 0, -z])
        else:
            r = np.array([RADIUS_M + x, y, z])
            gravity = n * n * r * [1, 1, 0] - MU_M3_S2 * r / np.linalg.norm(r) ** 3
        push = [np.interp(t, times, axis) for axis in thrust]
        return np.append(s[3:], gravity + push + 2 * n * np.array([s[4], -s[3], 0]))

    states = [plan.trajectory.position_m[0] + plan.trajectory.velocity_m_s[0]]
    for span in itertools.pairwise(times):
        flown = solve_ivp(rates, span, states[-1], rtol=1e-9, first_step=span[1] - span[0])
        states.append(flown.y[:, -1])
    return np.array(states)


def test_section_4_4():
    """The figures are those of an independent cone programme with 2000 steps."""
    plan = approach(
        orbit={"radius_km": 6813.136},
        spacecraft={"acceleration_m_s2": 7.583e-3},
        initial_state=state(),
        final_state=state([0, 70e3, 0], [35, 0, 0]),
        time_of_flight_s=93.33 * 60,
    )
    edges = [t for burn in plan.burns for t in (burn.start_s, burn.start_s + burn.duration_s)]
    assert edges == pytest.approx([0, 596, 1002, 2078, 3525, 4597, 5003, 5599.8], abs=3)
    assert plan.delta_v_m_s == pytest.approx(25.338, abs=1e-3)
    assert codes(plan) == ["large_separation"]


def test_samples_hold_both_ends_of_each_burn_and_fly_through_their_own_states():
    plan = approach(samples=400)
    times = np.array(plan.trajectory.time_s)
    size = np.linalg.norm(plan.trajectory.acceleration_m_s2, axis=1)
    assert (len(times), times[0], codes(plan)) == (400, 0.0, [])
    assert times[-1] == pytest.approx(3000)
    assert np.all(np.diff(times) > 0)
    burning = np.zeros(400, bool)
    for burn in plan.burns:
        edges = [burn.start_s, burn.start_s + burn.duration_s]
        first, last = (np.abs(times - edge).argmin() for edge in edges)
        assert times[[first, last]] == pytest.approx(edges, abs=1e-9)
        burning[first : last + 1] = True
    assert size == pytest.approx(0.01 * burning)
    flown = fly(plan)
    assert flown[:, :3] == pytest.approx(np.array(plan.trajectory.position_m), abs=0.01)
    assert flown[-1] == pytest.approx([0, -50, 0, 0, 0, 0], abs=0.01)
    miss_m = np.linalg.norm(fly(plan, linear=False)[-1, :3] - flown[-1, :3])
    assert plan.linearisation_error_m == pytest.approx(miss_m, rel=0.01)


def test_too_few_samples_warn_and_the_advice_is_enough():
    (warning,) = approach(time_of_flight_s=None, samples=12).warnings
    assert warning.code == "coarse_trajectory"
    assert not approach(time_of_flight_s=None, samples=int(warning.message.split()[-2])).warnings


def test_propellant_follows_the_rocket_equation_at_constant_acceleration():
    craft = {"mass_kg": 100, "thrust_n": 2, "duty_cycle": 0.5, "isp_s": 5}
    plan = approach(spacecraft=craft)
    assert plan.delta_v_m_s == pytest.approx(approach().delta_v_m_s)
    assert plan.propellant_kg == pytest.approx(100 * (1 - math.exp(-plan.delta_v_m_s / 49.03325)))
    assert codes(plan) == ["constant_acceleration"]
    with pytest.raises(InfeasibleError, match="dry_mass_kg"):
        approach(spacecraft=craft | {"dry_mass_kg": 99.9})


def test_an_impossible_deadline_gives_a_minimum_time_that_succeeds():
    with pytest.raises(InfeasibleError) as refusal:
        approach(time_of_flight_s=None, time_of_flight_days=0.001)
    least_s = refusal.value.facts["min_time_of_flight_s"]
    assert refusal.value.field == "time_of_flight_days"
    assert least_s == approach(time_of_flight_s=None).time_of_flight_s
    assert approach(time_of_flight_s=least_s).delta_v_m_s == pytest.approx(0.01 * least_s)


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"time_of_flight_s": 1e12}, OutOfRangeError),
        ({"spacecraft": {"acceleration_m_s2": 1e-15}, "time_of_flight_s": None}, OutOfRangeError),
        ({"initial_state": state([1e-200, 0, 0]), "final_state": state()}, OutOfRangeError),
        (
            {"initial_state": state([-5e5, 0, 0]), "spacecraft": {"acceleration_m_s2": 9}},
            ImpactError,
        ),
    ],
)
def test_refusals(fields, error):
    with pytest.raises(error):
        approach(**fields)


def test_the_time_limit_stops_the_work():
    with pytest.raises(NotConvergedError, match="transfer reached its time limit"):
        solve_relative(RelativeRequest(**APPROACH), time_limit_s=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_absurd_magnitudes_get_a_plan_or_a_reason(seed):
    random = np.random.default_rng(seed)

    def size(low, high):
        return float(10.0 ** random.uniform(low, high))

    def vector():
        return (random.uniform(-1, 1, 3) * size(-20, 15) * random.integers(2, size=3)).tolist()

    try:
        plan = approach(
            orbit={"radius_km": size(-3, 12), "mu_km3_s2": size(-15, 15)},
            spacecraft={"acceleration_m_s2": size(-15, 6)},
            initial_state=state(vector(), vector()),
            final_state=state(vector(), vector()),
            time_of_flight_s=size(-9, 18) if seed % 2 else None,
            samples=20,
        )
    except RephaseError as error:
        assert isinstance(error, InfeasibleError | OutOfRangeError), error  # noqa: PT017
    else:
        assert plan.residual <= 1e-9


def ellipse_state(semi_major_axis_m, normal_m, phase):
    """Eqs. 9 to 11, in units of the mean motion and the acceleration."""
    c1, cos, sin = 0.5 * semi_major_axis_m, math.cos(phase), math.sin(phase)
    ends = [c1 * cos, -2 * c1 * sin, normal_m * cos, -c1 * sin, -2 * c1 * cos, -normal_m * sin]
    return np.array(ends) * MEAN_MOTION**2 / 0.01


@pytest.mark.parametrize(
    ("example", "normal_m", "final_m"), [(SHRINK, 0, 2e3), (RENDEZVOUS, 3e3, 0)]
)
def test_section_4_2(example, normal_m, final_m):
    """The paper gives only plots, so both twins are flown, and rivals tried on a cone programme."""
    plan = from_ellipse(example, samples=300)
    twin = plan.mirror
    assert twin.burns == plan.burns
    assert twin.departure_phase_deg == pytest.approx(plan.departure_phase_deg + 180)
    assert (
        twin.trajectory.acceleration_m_s2 == (-np.array(plan.trajectory.acceleration_m_s2)).tolist()
    )
    for each in (plan, twin):
        start = ellipse_state(2e4, normal_m, math.radians(each.departure_phase_deg))
        flown = fly(each)
        assert flown[0, :3] == pytest.approx(start[:3] * 0.01 / MEAN_MOTION**2)
        assert flown[-1, :3] == pytest.approx(each.final_state.position_m, abs=1.0)
        assert math.hypot(2 * flown[-1, 0], flown[-1, 1]) == pytest.approx(final_m, abs=1.0)

    x, y, _ = plan.final_state.position_m
    departure, arrival = math.radians(plan.departure_phase_deg), math.atan2(-y, 2 * x)

    def possible(share, departure, arrival):
        ends = ellipse_state(2e4, normal_m, departure), ellipse_state(final_m, 0, arrival)
        duration = share * plan.time_of_flight_s * MEAN_MOTION
        return cone_delta_v(RelativeProblem("", *ends, duration), 80) < math.inf

    assert possible(1.002, departure, arrival)
    for turn in (0.0, 0.1, -0.1, *np.arange(0.4, 3.0, 0.4)):
        for lead in (0.0, 0.3, -0.3, 2.0, -2.0) if final_m else (0.0,):
            assert not possible(0.998, departure + turn, arrival + turn + lead)


def test_no_fixed_departure_is_cheaper_than_the_free_one():
    plan = from_ellipse(RENDEZVOUS, time_of_flight_s=4000)
    for turn in (0.0, 0.02, -0.02, *np.arange(0.3, 3.1, 0.3)):
        start = ellipse_state(2e4, 3e3, math.radians(plan.departure_phase_deg) + turn)
        rival = cone_delta_v(RelativeProblem("", start, np.zeros(6), 4000 * MEAN_MOTION), 300)
        excess = rival * 0.01 / MEAN_MOTION / plan.delta_v_m_s - 1
        assert -1e-6 < excess < (math.inf if turn else 1e-3)


@pytest.mark.parametrize("acceleration_m_s2", [1.0, 1e3])
def test_strong_thrust_changes_ellipse_where_the_two_cross(acceleration_m_s2):
    """Equal ellipses cross where only their radial speeds differ, by n × offset / 2."""
    plan = from_ellipse(
        SHRINK,
        spacecraft={"acceleration_m_s2": acceleration_m_s2},
        initial_ellipse={"semi_major_axis_m": 2000, "centre_m": 700},
    )
    assert plan.delta_v_m_s == pytest.approx(350 * MEAN_MOTION, rel=1e-6)


def test_ellipses_without_a_mirror_without_a_move_and_without_time():
    offset = from_ellipse(SHRINK, final_ellipse={"semi_major_axis_m": 2000, "centre_m": 5000})
    x, y, _ = offset.final_state.position_m
    assert offset.mirror is None
    assert math.hypot(2 * x, y - 5000) == pytest.approx(2000)
    assert from_ellipse(SHRINK, final_ellipse=SHRINK["initial_ellipse"]).burns == []
    with pytest.raises(InfeasibleError) as refusal:
        from_ellipse(SHRINK, time_of_flight_s=600)
    least_s = refusal.value.facts["min_time_of_flight_s"]
    assert from_ellipse(SHRINK, time_of_flight_s=least_s).delta_v_m_s == pytest.approx(
        0.01 * least_s, rel=1e-4
    )


@pytest.mark.parametrize(
    ("fields", "code", "named"),
    [
        ({"time_of_flight_s": 10}, "infeasible", "min_time_of_flight_s"),
        ({"time_of_flight_days": 1}, "invalid_request", "only one"),
        ({"final_state": state([0, 0])}, "invalid_request", "final_state.position_m"),
        ({"final_state": state([0, "1", 0])}, "invalid_request", "final_state.position_m"),
        ({"final_state": state([0, 1e300, 0])}, "invalid_request", "final_state.position_m"),
    ],
)
def test_the_route_explains_a_refusal(service, fields, code, named):
    response = service.post("/v1/relative/solve", json=APPROACH | fields)
    assert (response.status_code, response.json()["code"]) == (422, code)
    assert named in response.json()["detail"]
