"""The nonlinear rows of Wu, Jiang and Baoyin's Tables 2 and 4, and independent solutions."""

import pytest

import rephase
from rephase.planning.atlas_queries.refine import ScaledRefineRequest, refine_scaled
from tests.reference import cases
from tests.requests import request

PRINTED = 0.51e-5  # Half a unit in the fifth decimal.

TABLE_2 = {
    "case 1": (0.1, -0.005, (0.33160, -0.43755, 0.04477), 0.45366),
    "case 2, S1": (0.001, -0.01, (3.74128, -1.17964, 3.69340), 5.01167),
    "case 2, S2": (0.01, -0.1, (3.62345, -1.07286, 3.57886), 5.06025),
    "case 2, S3": (0.1, -1.0, (2.68055, -0.28892, 2.61255), 5.55308),
    "case 3": (0.001, -1.0, (26.18922, 0.48488, -2.17376), 37.19677),  # λg is printed −2.17276.
}
TABLE_3 = {1: (0.5, -5.21e-5), 2: (8.0, -2.73e-2), 3: (50.0, -0.677)}
TABLE_4_SMOOTHED = {
    1: (3.83051, -5.05422, 0.37959, 10.21655, 0.61133),
    2: (0.64359, 0.16434, -0.03320, 0.10776, 0.36264),
    3: (0.59382, 0.00488, -0.08402, 0.01614, 0.20485),
}
TABLE_4_OPTIMAL = {
    1: (3.83034, -5.05401, 0.37956, 10.21612, 0.61131),
    2: (0.64163, 0.16384, -0.03338, 0.10743, 0.36233),
    3: (0.59265, 0.00488, -0.08439, 0.01611, 0.20481),
}


@pytest.mark.parametrize("row", TABLE_2)
def test_table_2(row):
    a_max, delta_t_f, costates, delta_l = TABLE_2[row]
    plan = refine_scaled(ScaledRefineRequest(a_max=a_max, delta_t_f=delta_t_f))
    assert plan.delta_l == pytest.approx(delta_l, abs=PRINTED)
    assert tuple(plan.costates.model_dump().values()) == pytest.approx((*costates, 1), abs=PRINTED)


@pytest.mark.parametrize("case", TABLE_3)
@pytest.mark.parametrize(
    ("smoothing", "table"),
    [(0.01, TABLE_4_SMOOTHED), (1e-6, TABLE_4_OPTIMAL), (0.0, TABLE_4_OPTIMAL)],
    ids=["nonlinear", "optimal", "bang-bang"],
)
def test_table_4(case, smoothing, table):
    delta_l, delta_t_f = TABLE_3[case]
    plan = refine_scaled(
        ScaledRefineRequest(a_max=0.001, delta_t_f=delta_t_f, delta_l=delta_l, smoothing=smoothing)
    )
    found = (*plan.costates.model_dump().values(), plan.burn_fraction)
    assert found == pytest.approx(table[case], abs=PRINTED)
    if table is TABLE_4_OPTIMAL:
        assert len(plan.burns) == {1: 2, 2: 4, 3: 4}[case]


@pytest.mark.parametrize("case", cases("nonlinear_min_time"))
def test_reference_minimum_time(case):
    plan = rephase.refine(request(case["radius_km"], case["acceleration_m_s2"], case["phase_deg"]))
    assert plan.time_of_flight_s == pytest.approx(case["time_of_flight_s"], rel=1e-6)


@pytest.mark.parametrize("case", cases("nonlinear_min_propellant"))
def test_reference_minimum_propellant(case):
    move = case["radius_km"], case["acceleration_m_s2"], case["phase_deg"]
    plan = rephase.refine(request(*move, time_of_flight_s=case["time_of_flight_s"]))
    assert plan.delta_v_m_s == pytest.approx(case["delta_v_m_s"], rel=1e-5)
    assert len(plan.burns) == case["burn_arcs"]


@pytest.mark.parametrize(
    ("move", "fastest_days", "fastest_m_s", "days", "cheapest_m_s"),
    [
        ((42164.17, 0.25 / 2000, 30), 5.58388, 60.306, 14, 12.8685),
        ((7152.8, 0.02 / 200, 32.73), 2.70012, 23.329, 14, 2.27319),
        ((6928.137, 0.015 / 260, 180), 8.20134, 40.881, 30, 5.70499),
    ],
)
def test_everyday_moves(move, fastest_days, fastest_m_s, days, cheapest_m_s):
    fastest = rephase.refine(request(*move))
    assert fastest.time_of_flight_s / 86400 == pytest.approx(fastest_days, abs=PRINTED)
    assert fastest.delta_v_m_s == pytest.approx(fastest_m_s, abs=0.51e-3)
    cheapest = rephase.refine(request(*move, time_of_flight_days=days))
    assert cheapest.delta_v_m_s == pytest.approx(cheapest_m_s, rel=1e-5)
