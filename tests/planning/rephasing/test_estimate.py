"""Estimates against independent nonlinear optima, and their consistency with each other."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

import rephase
from rephase import InfeasibleError, OutOfRangeError, RephaseError, RephasingRequest
from rephase.atlas import default_atlas
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.equivalent import MoveStatus
from tests.reference import cases

TIME, DELTA_V = 2e-3, 5e-3
DAY = 86400.0
GEO, LEO = 42164.17, 6928.137


def doubts(result):
    """The warnings' codes, but for the node shift, which has no bearing on accuracy."""
    return [warning.code for warning in result.warnings if warning.code != "node_shift"]


def ask(radius_km, acceleration_m_s2, phase_deg, isp_s=None, **limit):
    return rephase.estimate(
        RephasingRequest(
            orbit={"radius_km": radius_km},
            spacecraft={"acceleration_m_s2": acceleration_m_s2, "isp_s": isp_s},
            phase_deg=phase_deg,
            **limit,
        )
    )


def mission(case):
    return case["radius_km"], case["acceleration_m_s2"], case["phase_deg"]


def random_missions(count):
    random = np.random.default_rng(7)
    for _ in range(count):
        radius = float(random.choice([8000.0, 29600.0, GEO]))
        phase = float(random.choice([-1, 1]) * 10 ** random.uniform(-2, 2.5))
        isp = random.choice([None, 60.0, 1500.0])
        yield radius, float(10 ** random.uniform(-5, -2.5)), phase, isp


@pytest.mark.parametrize("case", cases("nonlinear_min_time"))
def test_the_fastest_move_matches_the_reference(case):
    result = ask(*mission(case))
    assert result.objective == "min_time"
    assert result.time_of_flight_s == pytest.approx(case["time_of_flight_s"], rel=TIME)
    assert result.delta_v_m_s == pytest.approx(case["acceleration_m_s2"] * result.time_of_flight_s)
    assert doubts(result) == []


@pytest.mark.parametrize("case", cases("nonlinear_min_propellant"))
def test_a_deadline_matches_the_reference(case):
    result = ask(*mission(case), time_of_flight_s=case["time_of_flight_s"])
    assert result.objective == "min_propellant"
    assert result.time_of_flight_s == case["time_of_flight_s"]
    assert result.delta_v_m_s == pytest.approx(case["delta_v_m_s"], rel=DELTA_V)
    assert doubts(result) == []


@pytest.mark.parametrize("case", cases("nonlinear_min_propellant"))
def test_a_budget_matches_the_reference(case):
    result = ask(*mission(case), delta_v_budget_m_s=case["delta_v_m_s"])
    assert result.objective == "min_time_within_budget"
    assert result.delta_v_m_s == case["delta_v_m_s"]
    assert result.time_of_flight_s == pytest.approx(case["time_of_flight_s"], rel=TIME)


@pytest.mark.parametrize(
    ("move", "fastest_days", "fastest_m_s", "days", "m_s"),
    [
        ((GEO, 0.25 / 2000, 30), 5.58388, 60.306, 14, 12.8685),
        ((7152.8, 0.02 / 200, 32.73), 2.70012, 23.329, 14, 2.27319),
        ((LEO, 0.015 / 260, 180), 8.20134, 40.881, 30, 5.70499),
    ],
)
def test_everyday_moves_match_nonlinear_shooting(move, fastest_days, fastest_m_s, days, m_s):
    fastest = ask(*move)
    by_deadline = ask(*move, time_of_flight_days=days)
    within_budget = ask(*move, delta_v_budget_m_s=m_s)
    assert fastest.time_of_flight_s == pytest.approx(fastest_days * DAY, rel=TIME)
    assert fastest.delta_v_m_s == pytest.approx(fastest_m_s, rel=TIME)
    assert by_deadline.delta_v_m_s == pytest.approx(m_s, rel=DELTA_V)
    assert within_budget.time_of_flight_s == pytest.approx(days * DAY, rel=TIME)
    assert doubts(fastest) == doubts(by_deadline) == doubts(within_budget) == []


@pytest.mark.parametrize(
    ("a_max", "phase", "delta_l", "warned"),
    [
        (0.1, 0.005, 0.45366, False),
        (0.001, 0.01, 5.01167, False),
        (0.01, 0.1, 5.06025, False),
        (0.1, 1.0, 5.55308, True),
        (0.001, 1.0, 37.19677, False),
    ],
)
def test_table_2_of_wu_et_al_is_matched_or_warned_of(a_max, phase, delta_l, warned):
    result = rephase.estimate(
        RephasingRequest(
            orbit={"radius_km": 1, "mu_km3_s2": 1},
            spacecraft={"acceleration_m_s2": 1e3 * a_max},
            phase_deg=math.degrees(phase),
        )
    )
    assert [warning.code for warning in result.warnings] == ["strong_nonlinearity"] * warned
    assert result.time_of_flight_s == pytest.approx(delta_l - phase, rel=0.02 if warned else TIME)


def test_an_estimate_is_within_tolerance_of_refinement_or_says_that_it_may_not_be():
    warned = set()
    for radius, acceleration, phase, isp in random_missions(60):
        base = {
            "orbit": {"radius_km": radius, "mu_km3_s2": 398600.4418},
            "spacecraft": {"acceleration_m_s2": acceleration, "isp_s": isp},
            "phase_deg": phase / 2,
        }
        fastest = rephase.refine(RephasingRequest(**base))
        asked = [({}, fastest)]
        for factor in (1.01, 5.0):
            deadline = {"time_of_flight_s": factor * fastest.time_of_flight_s}
            plan = rephase.refine(RephasingRequest(**base, **deadline))
            asked += [(deadline, plan), ({"delta_v_budget_m_s": plan.delta_v_m_s}, plan)]
        for limit, plan in asked:
            result = rephase.estimate(RephasingRequest(**base, **limit))
            warned |= set(doubts(result))
            if not doubts(result):
                assert result.time_of_flight_s == pytest.approx(plan.time_of_flight_s, rel=TIME)
                assert result.delta_v_m_s == pytest.approx(plan.delta_v_m_s, rel=DELTA_V)
    assert warned == {"strong_nonlinearity", "near_minimum_time", "sensitive_to_budget"}


def test_a_very_short_move_ahead_raises_the_orbit_as_it_would_in_free_space():
    result = ask(GEO, 1e-2, 1e-4)
    rate = -3 * (result.delta_v_m_s / 2) / (GEO * 1e3)  # dn = −3 dv/r
    assert result.time_of_flight_s == pytest.approx(
        2 * math.sqrt(math.radians(1e-4) * GEO * 1e3 / 1e-2), rel=1e-4
    )
    assert result.peak_drift_deg_day == pytest.approx(math.degrees(rate) * DAY, rel=0.01)


def test_costates_are_those_of_the_paper_and_change_sign_behind():
    # Table 2 of Wu et al., case 2, linear: χ = 10.
    acceleration = 1e-6 * 398600.4418e3 / GEO**2
    ahead = ask(GEO, acceleration, math.degrees(1e-5)).scaled
    behind = ask(GEO, acceleration, -math.degrees(1e-5)).scaled
    expected = np.array([3.75470, -1.19191, 3.70636, 1.0])
    assert (ahead.chi, behind.chi, ahead.delta_t_f) == pytest.approx((10, 10, -1e-5))
    assert list(ahead.costates.model_dump().values()) == pytest.approx(expected, abs=1e-3)
    assert list(behind.costates.model_dump().values()) == pytest.approx(-expected, abs=1e-3)


def test_strong_thrust_gives_the_impulsive_cost_of_vallado_example_6_8():
    result = ask(12756.274, 100.0, 20, time_of_flight_s=464.666 * 60)
    assert result.delta_v_m_s == pytest.approx(106.48, rel=DELTA_V)
    # The phasing orbit has the period 232.333 min and its apogee on the circle.
    perigee_km = 2 * (398600.4418 * (232.333 * 60 / math.tau) ** 2) ** (1 / 3) - 12756.274
    assert 12756.274 - result.lowest_radius_km == pytest.approx(12756.274 - perigee_km, rel=0.2)


@pytest.mark.parametrize("phase_deg", [0.01, -1e-14])
def test_a_tiny_move_in_a_year_costs_the_impulsive_limit_at_any_thrust(phase_deg):
    expected = 2 / 3 * LEO * 1e3 * math.radians(abs(phase_deg)) / (365 * DAY)
    for acceleration in (1e-4, 1e-2, 10.0):
        result = ask(LEO, acceleration, phase_deg, time_of_flight_days=365)
        assert result.delta_v_m_s == pytest.approx(expected, rel=2e-4, abs=0)


def test_the_three_objectives_agree_with_each_other():
    for move in random_missions(150):
        fastest = ask(*move)
        generous = ask(*move, delta_v_budget_m_s=1.01 * fastest.delta_v_m_s)
        assert generous.time_of_flight_s == fastest.time_of_flight_s
        assert generous.delta_v_m_s == fastest.delta_v_m_s
        for factor in (1.001, 1.3, 20.0):
            slower = ask(*move, time_of_flight_s=factor * fastest.time_of_flight_s)
            assert slower.delta_v_m_s < fastest.delta_v_m_s
            within_budget = ask(*move, delta_v_budget_m_s=slower.delta_v_m_s)
            again = ask(*move, time_of_flight_s=within_budget.time_of_flight_s)
            assert again.delta_v_m_s == pytest.approx(slower.delta_v_m_s, rel=DELTA_V / 10)


def test_the_minimum_time_that_a_refusal_quotes_is_accepted():
    for move in random_missions(150):
        fastest = ask(*move)
        for factor in (1e-3, 0.5, 1 - 1e-9):
            with pytest.raises(InfeasibleError, match="time_of_flight_s is too short") as refusal:
                ask(*move, time_of_flight_s=factor * fastest.time_of_flight_s)
            assert refusal.value.facts == {"min_time_of_flight_s": fastest.time_of_flight_s}
        for limit in (
            {"time_of_flight_s": fastest.time_of_flight_s},
            {"time_of_flight_days": fastest.time_of_flight_s / DAY},
        ):
            assert ask(*move, **limit).delta_v_m_s == pytest.approx(fastest.delta_v_m_s, rel=1e-3)


def test_arrays_give_what_floats_give_and_a_bad_row_spoils_no_other():
    random = np.random.default_rng(3)
    a_max = 10 ** random.uniform(-9, 0, 300)
    delta_t_f = random.choice([-1, 1], 300) * 10 ** random.uniform(-8, 0.7, 300)
    inverse_exhaust_speed = random.choice([0.0, 0.5, 50.0], 300)
    atlas, statuses = default_atlas(), set()
    for solve, limit in [
        (equivalent.fastest, []),
        (equivalent.by_deadline, [10 ** random.uniform(-4, 7, 300)]),
        (equivalent.within_budget, [10 ** random.uniform(-9, 0, 300)]),
    ]:
        columns = [a_max, delta_t_f, *limit, inverse_exhaust_speed]
        together = solve(atlas, *columns)
        alone = [solve(atlas, *row) for row in np.transpose(columns).tolist()]
        for name in ("status", "time_of_flight", "delta_v"):
            expected = [getattr(move, name) for move in alone]
            np.testing.assert_allclose(getattr(together, name), expected, rtol=1e-7)
        statuses |= set(together.status)
    assert statuses == set(MoveStatus)


@pytest.mark.parametrize(
    ("move", "limit", "field"),
    [
        ((LEO, 1e-4, 10), {"time_of_flight_days": 1e6}, "time_of_flight_days"),
        ((GEO, 1.0, 1e-9), {"time_of_flight_s": 5}, "time_of_flight_s"),
        ((LEO, 1e-4, 10), {"delta_v_budget_m_s": 1e-6}, "delta_v_budget_m_s"),
        ((GEO, 1e3, -90), {"delta_v_budget_m_s": 1e6}, "delta_v_budget_m_s"),
        ((LEO, 1e-13, 10), {}, "spacecraft.acceleration_m_s2"),
        ((GEO, 1e-2, 1e-9), {}, "spacecraft.acceleration_m_s2"),
        ((GEO, 50.0, -90), {}, "spacecraft.acceleration_m_s2"),
        ((GEO, 50.0, -90, 900.0), {}, "spacecraft.acceleration_m_s2"),
    ],
)
def test_a_range_error_quotes_the_true_range_of_the_users_field(move, limit, field):
    def with_value(value):
        return ask(*move, **{field: value}) if limit else ask(move[0], value, *move[2:])

    with pytest.raises(OutOfRangeError, match=field) as refusal:
        ask(*move, **limit)
    assert refusal.value.field == field
    facts, given = refusal.value.facts, limit.get(field, move[1])
    edge, inward = (
        (facts["valid_min"], 1.001) if given < facts["valid_min"] else (facts["valid_max"], 0.999)
    )
    with_value(edge * inward)
    with pytest.raises(OutOfRangeError):
        with_value(edge / inward)


def test_burning_nearly_the_whole_spacecraft_is_refused():
    with pytest.raises(OutOfRangeError, match="isp_s"):
        ask(GEO, 1e-3, 90, isp_s=2.0)


def test_absurd_magnitudes_end_in_a_result_or_a_clear_error():
    random = np.random.default_rng(11)
    extremes = [5e-324, 1e-300, 1e-15, 1e-12, 1e-6, 1e-3, 1.0, 1e6, 1e12, 1e15, 1e308]

    def size(ordinary):
        return ordinary if random.random() < 0.6 else float(random.choice(extremes))

    answered, refusals = 0, []
    for _ in range(10_000):
        limits = [{}, {"time_of_flight_s": size(1e6)}, {"delta_v_budget_m_s": size(5.0)}]
        try:
            request = RephasingRequest(
                orbit={"radius_km": size(GEO), "mu_km3_s2": size(4e5)},
                spacecraft={"mass_kg": size(1e3), "thrust_n": size(0.2), "isp_s": size(1e3)},
                phase_deg=float(random.choice([-1, 1])) * size(30.0),
                **random.choice(limits),
            )
        except ValidationError:
            continue
        try:
            rephase.estimate(request)  # The result model refuses NaN and infinity.
        except RephaseError as error:
            refusals.append(error)
        else:
            answered += 1
    assert all(math.isfinite(fact) for error in refusals for fact in error.facts.values())
    assert answered > 100


@pytest.mark.parametrize("example", RephasingRequest.model_json_schema()["examples"])
def test_the_documented_examples_work(example):
    assert rephase.estimate(RephasingRequest(**example)).delta_v_m_s > 0


def test_every_public_name_loads():
    assert all(getattr(rephase, name) is not None for name in rephase.__all__)
    assert not hasattr(rephase, "anything_else")


def test_the_valid_range_of_a_deadline_is_in_the_unit_that_was_given():
    with pytest.raises(OutOfRangeError) as refusal:
        ask(GEO, 1e-4, 30, time_of_flight_days=1e7)
    sidereal_days = (1e6 - math.radians(30)) / math.tau  # The atlas ends at 1e6 rad.
    assert refusal.value.facts["valid_max"] == pytest.approx(sidereal_days * 86164.09 / DAY)
