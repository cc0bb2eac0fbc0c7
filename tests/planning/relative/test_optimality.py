"""The solver against a cone programme, closed forms, and its own symmetries.

Equation numbers are those of Pontani.
"""

import math

import numpy as np
import pytest

from benchmarks.relative import compare, flown_miss, request_for
from benchmarks.relative_problems import KINDS, RelativeProblem, cone_delta_v, problem, transition
from rephase.errors import InfeasibleError
from rephase.planning.relative import solve_relative
from rephase.solvers.budget import SolverBudget
from rephase.solvers.relative.min_propellant import cheapest
from rephase.solvers.relative.primer import steering
from rephase.solvers.relative.transfer import RelativeTransfer

SAMPLE = [problem(7, index) for index in range(len(KINDS))]
BRIEF = [case for case in SAMPLE if case.duration < 60.0]
REST = np.zeros(6)


def kind_of(case):
    return case.kind


def between(initial, final, duration=None):
    return RelativeProblem("", np.array(initial, float), np.array(final, float), duration)


def solve(case, **fields):
    return solve_relative(request_for(case, **fields))


@pytest.mark.parametrize("case", SAMPLE, ids=kind_of)
def test_the_cost_is_that_of_a_cone_programme_and_the_plan_flies(case):
    found = compare(case, steps=600)
    assert -1e-5 < found.excess < 1e-3
    assert found.gap < 1e-5
    assert found.miss < 1e-4


@pytest.mark.parametrize("case", BRIEF, ids=kind_of)
def test_the_minimum_time_is_where_a_cone_programme_becomes_feasible(case):
    plan = solve(case, time_of_flight_s=None, samples=4000)
    least = plan.time_of_flight_s
    assert flown_miss(plan, case) < 1e-4
    assert cone_delta_v(case._replace(duration=0.999 * least), 300) == math.inf
    assert cone_delta_v(case._replace(duration=1.001 * least), 300) < 1.001 * least
    for slack in (0.0, 1e-9, 1e-6):
        barely = solve(case, time_of_flight_s=least * (1.0 + slack))
        assert barely.delta_v_m_s == pytest.approx(least, rel=1e-2)
        assert barely.duality_gap <= 1e-5


def test_a_brief_hop_takes_the_time_of_a_double_integrator():
    plan = solve(between(REST, [3e-10, 0, 4e-10, 0, 0, 0]))
    assert plan.time_of_flight_s == pytest.approx(2.0 * math.sqrt(5e-10), rel=1e-7)


def test_out_of_plane_burns_straddle_every_node():
    """Ten equal burns of length w change the amplitude by 20 sin(w/2)."""
    width = 0.4
    plan = solve(between([0, 0, 20 * math.sin(0.5 * width), 0, 0, 0], REST, 10 * math.pi))
    starts = 0.5 * (math.pi - width) + math.pi * np.arange(10)
    assert [burn.start_s for burn in plan.burns] == pytest.approx(starts, abs=1e-8)
    assert [burn.duration_s for burn in plan.burns] == pytest.approx([width] * 10, abs=1e-8)


@pytest.mark.parametrize("height", [1e-20, 1e-8, 1e-2, 1.0])
def test_a_constant_primer_costs_a_hohmann_transfer_in_few_burns(height):
    duration = 200.0
    plan = solve(between(REST, height * np.array([1, -120, 0, 0, -1.5, 0]), duration))
    assert plan.delta_v_m_s == pytest.approx(0.5 * height, rel=1e-6)
    assert len(plan.burns) <= 6


def test_possible_times_come_in_windows_and_the_first_is_found():
    """The far side of a wide oscillation comes round only every 2π."""
    case = between([0, 0, 100, 0, 0, 0], [0, 0, -101, 0, 0, 0])
    first = solve(case).time_of_flight_s
    assert math.pi - 0.05 < first < math.pi
    assert cone_delta_v(case._replace(duration=6.0), 200) == math.inf
    with pytest.raises(InfeasibleError, match="windows") as refusal:
        solve(case, time_of_flight_s=6.0)
    assert refusal.value.facts["min_time_of_flight_s"] == first
    following = refusal.value.facts["next_time_of_flight_s"]
    assert 3 * math.pi - 0.1 < following < 3 * math.pi
    assert solve(case, time_of_flight_s=following).delta_v_m_s == pytest.approx(following, rel=1e-4)


def test_the_first_window_is_not_missed_after_many_revolutions():
    case = between([60, 0, 5, 0, -120, 8], [-8, -36, 18, -18, 16, 0])
    first = solve(case).time_of_flight_s
    assert first > 4 * math.tau
    assert cone_delta_v(case._replace(duration=1.001 * first), 600) < math.inf
    for earlier in np.arange(first - 2 * math.tau, first, 0.05):
        assert (
            cheapest(RelativeTransfer.between(case.initial, case.final, earlier), SolverBudget())
            is None
        )


def test_equal_states_take_no_time_and_a_free_drift_no_thrust():
    state = np.array([1.0, 2.0, 3.0, -1.0, 0.5, 0.2])
    still = solve(between(state, state), samples=10)
    assert (still.time_of_flight_s, still.burns, still.trajectory.time_s) == (0.0, [], [0.0])
    drifting = between(state, transition(2.0) @ state, 2.0)
    coast = solve(drifting, samples=10)
    assert (coast.delta_v_m_s, coast.burns, coast.duality_gap) == (0.0, [], 0.0)
    assert coast.trajectory.position_m[-1] == pytest.approx(drifting.final[:3])
    assert 0.0 < solve(drifting, time_of_flight_s=None).time_of_flight_s < 2.0
    assert solve(between(state, state, 30.0)).delta_v_m_s > 1.0


@pytest.mark.parametrize(
    "case",
    [
        between([0.1, 0, 0, 0.2, 0.1, 0], [0.1, 3, 0, -0.2, 0.1, 0], 5.0),
        between(REST, [0, 8, 0, 0.5, 0, 0], math.tau),
        *(problem(3, 8 + 10 * index) for index in range(3)),
    ],
)
def test_the_halved_problem_has_the_answer_of_the_whole(case):
    if case.kind:
        demand = RelativeTransfer.between(*case[1:]).demand * [0, 1, 0, 1, 0, 1]
        transfer = RelativeTransfer.at_middle(REST, demand, case.duration)
    else:
        transfer = RelativeTransfer.between(*case[1:])
    assert transfer.halved
    assert 2 * len(transfer.unknowns) == len(transfer.whole().unknowns)
    half, whole = cheapest(transfer, SolverBudget()), cheapest(transfer.whole(), SolverBudget())
    assert half.delta_v == pytest.approx(whole.delta_v, rel=1e-8)
    assert np.array(half.burns) == pytest.approx(np.array(whole.burns), abs=1e-5)
    # Eq. 44, for the solution that was not told of it.
    assert whole.burns.starts == pytest.approx(-whole.burns.ends[::-1], abs=1e-5)
    early, late = steering(whole.primer, np.array([-0.3, 0.3]) * case.duration).direction
    assert early == pytest.approx(late * [1, -1, 1], abs=1e-5)


def test_equation_43_alone_does_not_make_a_plan_symmetric():
    case = between(REST, [0, 1, 0, 0.5, 0, 0], 4.0)
    assert not RelativeTransfer.between(*case[1:]).halved
    plan = solve(case)
    assert plan.delta_v_m_s == pytest.approx(cone_delta_v(case, 400), rel=1e-4)
    assert plan.burns[-1].duration_s > 2.0 * plan.burns[0].duration_s
