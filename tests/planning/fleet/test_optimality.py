"""Matrices, assignments and offsets agree with brute force."""

import numpy as np
import pytest

from rephase import RephasingRequest, estimate
from rephase.errors import InfeasibleError
from rephase.planning.fleet import FleetRequest, assign, cost_matrix, order
from tests.planning.fleet.oracle import achieved, best_cost, pair_costs, random_fleet, slots_at


@pytest.fixture(autouse=True)
def pay_nothing_for_order(monkeypatch):
    """test_order.py checks what keeping the satellites' order may add to the optimum."""
    monkeypatch.setattr(order, "DELTA_V_TOLERANCE", 0.0)


@pytest.mark.parametrize(("days", "thrust_n"), [(None, 0.02), (5, 0.02), (40, 0.02), (0.3, 30)])
def test_the_matrix_holds_the_cheaper_of_two_single_estimates(days, thrust_n):
    slots_deg = [*range(0, 360, 9), 179.99, 180.01]
    fleet = random_fleet(
        0,
        1,
        satellites=[{"name": "A", "phase_deg": 0}, {"name": "B", "phase_deg": -41, "mass_kg": 300}],
        spacecraft={"mass_kg": 200, "thrust_n": thrust_n, "isp_s": 1500},
        slots=slots_at(*slots_deg),
        time_of_flight_days=days,
    )
    matrix, expected = cost_matrix(fleet), pair_costs(fleet, slots_deg)
    found = np.array(matrix.delta_v_m_s if days else matrix.time_of_flight_s, dtype=float)
    np.testing.assert_allclose(np.nan_to_num(found, nan=np.inf), expected, rtol=1e-9)
    assert (np.not_equal(matrix.unreachable, None) == np.isinf(expected)).all()


@pytest.mark.parametrize("days", [None, 12])
@pytest.mark.parametrize(("size", "count"), [(1, 1), (5, 5), (6, 6), (3, 6), (6, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_no_permutation_is_better(seed, size, count, days):
    slots_deg = np.random.default_rng(100 + seed).uniform(-180, 180, count).tolist()
    fleet = random_fleet(seed, size, slots=slots_at(*slots_deg), time_of_flight_days=days)
    result = assign(fleet)
    assert achieved(fleet, result) == pytest.approx(best_cost(fleet, slots_deg), rel=1e-7)
    assert len(result.empty_slots) == max(count - size, 0)
    for move in result.moves:
        miss = (move.from_phase_deg + move.phase_deg - move.to_phase_deg + 180) % 360 - 180
        assert miss == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("days", [None, 10])
@pytest.mark.parametrize(("seed", "size", "count"), [(1, 4, 4), (2, 3, 5), (3, 4, 3)])
def test_no_offset_of_a_fine_scan_is_better(seed, size, count, days):
    fleet = random_fleet(seed, size, slot_count=count, time_of_flight_days=days)
    candidate = np.arange(count) * 360 / count
    scan = [best_cost(fleet, (candidate + x).tolist()) for x in np.linspace(0, 360 / count, 150)]
    result = assign(fleet)
    assert achieved(fleet, result) <= min(scan) * (1 + 1e-7)
    at_offset = best_cost(fleet, (candidate + result.slot_offset_deg).tolist())
    assert achieved(fleet, result) == pytest.approx(at_offset, rel=1e-7)


@pytest.mark.parametrize("size", [4, 30])
@pytest.mark.parametrize("spaced", [True, False])
def test_the_deadline_that_a_refusal_names_just_succeeds(size, spaced):
    slots = None if spaced else slots_at(*np.linspace(0, 300, size))

    def by(time_s):
        return assign(random_fleet(5, size, slots=slots, time_of_flight_s=time_s))

    with pytest.raises(InfeasibleError, match="can reach") as refusal:
        by(3600)
    time_s = refusal.value.facts["min_time_of_flight_s"]
    assert by(time_s).total_delta_v_m_s == pytest.approx(by(None).total_delta_v_m_s, rel=1e-3)
    with pytest.raises(InfeasibleError):
        by(0.999 * time_s)


def test_of_the_earliest_finishes_the_cheapest_is_chosen():
    slots_deg = [0, 10, 20, 30, 200]
    soonest = assign(random_fleet(1, 5, slots=slots_at(*slots_deg)))
    by_then = random_fleet(1, 5, time_of_flight_s=soonest.time_of_flight_s)
    assert soonest.total_delta_v_m_s == pytest.approx(best_cost(by_then, slots_deg))


@pytest.mark.parametrize(
    ("altitude_km", "spacecraft"),
    [
        (300, {"acceleration_m_s2": 2e-2}),
        (800, {"mass_kg": 200, "thrust_n": 0.02, "isp_s": 1500, "dry_mass_kg": 199.9}),
    ],
)
def test_a_move_that_surface_or_tank_rules_out_is_slowed_until_it_flies(altitude_km, spacecraft):
    common = {"orbit": {"altitude_km": altitude_km}, "spacecraft": spacecraft}
    fleet = FleetRequest(**common, satellites=[{"name": "A", "phase_deg": 0}], slots=slots_at(90))
    (move,) = assign(fleet).moves
    with pytest.raises(InfeasibleError) as refusal:
        estimate(RephasingRequest(**common, phase_deg=move.phase_deg, time_of_flight_s=3000))
    shortest_s = refusal.value.facts["min_time_of_flight_s"]
    assert move.time_of_flight_s == pytest.approx(shortest_s, rel=2e-4)
    with pytest.raises(InfeasibleError):
        estimate(RephasingRequest(**common, phase_deg=90))
