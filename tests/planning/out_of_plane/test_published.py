"""The examples of Serra, Arzelier and Rondepierre, and independently computed costs."""

import math

import pytest

from rephase.planning.out_of_plane import solve_out_of_plane
from tests.planning.out_of_plane.oracle import assert_certified, rendezvous
from tests.reference import cases

PROBA_3 = (37039.887, 0.80621, 2.042)
PROBA_3_CASE_1 = (*PROBA_3, 3 * math.pi, (-5000, 0.5), (20, 0.2))
PROBA_3_CASE_2 = (*PROBA_3, 4 * math.pi, (-5000, 0), (20, 0.2))
GTO = (24616, 0.73074, 0.1 * math.pi)
LAST_DIGIT = 1e-4


@pytest.mark.parametrize(
    ("problem", "cap", "case", "anomalies", "sizes", "cost", "standard"),
    [
        # Tables IV and V misprint 0.1629 as 0.1639, and so 0.8604 as 0.8614.
        (PROBA_3_CASE_1, None, "A", [2.5085, 3.7747], [-0.6975, 0.1629], 0.8604, 1.1298),
        (
            *(PROBA_3_CASE_1, 0.5, "A"),
            *([2.5085, 3.7747, 8.7917], [-0.34875, 0.1629, -0.34875], 0.8604, 1.1298),
        ),
        (PROBA_3_CASE_2, None, "B2", [2.7773], [-0.5323], 0.5323, 3.4811),
        ((*GTO, 5.2, (1e4, -3)), None, "A", [2.3902, 3.8930], [3.1060, -3.1668], 6.2728, 19.4229),
        ((*GTO, 3, (1e4, -3)), None, "C2", [1.8924, 3], [7.8311, -0.9261], 8.7572, 40.5572),
    ],
    ids=["Table IV", "Table V", "Table VI", "Table VIII", "Table IX"],
)
def test_the_papers_examples(problem, cap, case, anomalies, sizes, cost, standard):
    request = rendezvous(*problem, max_impulse_m_s=cap)
    plan = solve_out_of_plane(request)
    assert plan.case == case
    assert [each.anomaly_rad for each in plan.impulses] == pytest.approx(anomalies, abs=LAST_DIGIT)
    assert [each.delta_v_m_s for each in plan.impulses] == pytest.approx(sizes, abs=LAST_DIGIT)
    assert plan.delta_v_m_s == pytest.approx(cost, abs=LAST_DIGIT)
    assert plan.two_impulse_delta_v_m_s == pytest.approx(standard, abs=LAST_DIGIT)
    assert plan.warnings == []
    assert_certified(request, plan)


def test_the_example_of_corollary_1():
    plan = solve_out_of_plane(rendezvous(40000, 0.8, 3.4866, 5.9998, (0, 1)))
    assert plan.case == "boundary"
    # The paper's impulse is negative too, and its primer has the opposite sign.
    multipliers = [-plan.primer.lambda_1, -plan.primer.lambda_2]
    assert multipliers == pytest.approx([0.3382, -0.1411], abs=LAST_DIGIT)


@pytest.mark.parametrize("case", cases("out_of_plane"))
def test_reference_costs(case):
    *problem, cost = case.values()
    assert solve_out_of_plane(rendezvous(*problem)).delta_v_m_s == pytest.approx(cost, rel=1e-4)
