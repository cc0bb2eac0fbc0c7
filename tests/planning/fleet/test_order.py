"""Satellites pass each other only where that saves more than the estimates' error."""

from itertools import combinations, permutations

import numpy as np
import pytest

from rephase.planning.fleet import FleetRequest, assign
from tests.planning.fleet.oracle import pair_costs, random_fleet, slots_at


def passes(starts, moves):
    places = [(start, start + move) for start, move in zip(starts, moves, strict=True)]
    return sum((a[0] - b[0]) // 360 != (a[1] - b[1]) // 360 for a, b in combinations(places, 2))


def passes_in(result):
    return passes(*zip(*((m.from_phase_deg, m.phase_deg) for m in result.moves), strict=True))


def bunched(count, **fields):
    return FleetRequest(
        orbit={"radius_km": 42164.17},
        spacecraft={"mass_kg": 1000, "thrust_n": 0.1},
        satellites=[{"name": f"S{k}", "phase_deg": 2 * k - 5} for k in range(count)],
        **fields,
    )


@pytest.mark.parametrize(("count", "days"), [(8, 60), (8, None), (25, 200)])
def test_a_bunch_spreads_out_in_order(count, days):
    result = assign(bunched(count, time_of_flight_days=days))
    assert (passes_in(result), result.empty_slots) == (0, [])
    assert "satellites_pass" not in [each.code for each in result.warnings]


@pytest.mark.parametrize("seed", range(8))
def test_order_is_kept_if_any_permutation_keeps_it_within_the_error(seed):
    slots_deg = np.random.default_rng(seed).uniform(0, 200, 5)
    fleet = random_fleet(seed, 5, slots=slots_at(*slots_deg), time_of_flight_days=10 + 5 * seed)
    costs, starts = pair_costs(fleet, slots_deg.tolist()), [s.phase_deg for s in fleet.satellites]
    totals = {order: costs[range(5), order].sum() for order in permutations(range(5))}
    limit = 1.005 * min(totals.values())
    fewest = min(
        passes(starts, (slots_deg[list(order)] - starts + 180) % 360 - 180)
        for order, total in totals.items()
        if total <= limit
    )
    result = assign(fleet)
    assert result.total_delta_v_m_s <= limit
    assert (passes_in(result) == 0) == (fewest == 0)


def test_a_pass_that_pays_is_made_and_the_others_keep_their_order():
    fleet = bunched(8, time_of_flight_days=60, slots=slots_at(-5, *range(-160, -20, 20)))
    stuck = fleet.satellites[0].model_copy(update={"thrust_n": 1e-6})
    result = assign(fleet.model_copy(update={"satellites": [stuck, *fleet.satellites[1:]]}))
    assert [move.slot for move in result.moves] == list(range(8))
    assert passes_in(result) == 7
    assert "satellites_pass" in [each.code for each in result.warnings]
