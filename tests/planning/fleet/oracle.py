"""Fleets by brute force: single estimates, both ways round, and every permutation."""

import math
from itertools import permutations

import numpy as np

from rephase import RephasingRequest, estimate
from rephase.errors import RephaseError
from rephase.planning.fleet import FleetRequest


def random_fleet(seed, size, **fields):
    """Unlike satellites in a low orbit, some of them bunched."""
    rng = np.random.default_rng(seed)
    spread = rng.choice([40.0, 180.0, 360.0])
    draws = rng.uniform([0, 150, 0.01], [spread, 400, 0.04], (size, 3)).tolist()
    satellites = [
        {"name": f"S{index}", "phase_deg": phase, "mass_kg": mass, "thrust_n": thrust}
        for index, (phase, mass, thrust) in enumerate(draws)
    ]
    spacecraft = {"mass_kg": 200, "thrust_n": 0.02, "isp_s": 1500}
    common = {"orbit": {"altitude_km": 780}, "spacecraft": spacecraft, "satellites": satellites}
    return FleetRequest(**common | fields)


def slots_at(*phases_deg):
    return [{"phase_deg": float(phase)} for phase in phases_deg]


def pair_cost(fleet, satellite, slot_deg):
    """ΔV by the deadline, or else the minimum time."""
    ahead, costs = (slot_deg - satellite.phase_deg) % 360, [math.inf]
    for phase_deg in (ahead, ahead - 360):
        request = RephasingRequest(
            orbit=fleet.orbit,
            spacecraft=satellite.flown_as(fleet.spacecraft),
            phase_deg=phase_deg,
            time_of_flight_s=fleet.deadline_s,
        )
        try:
            move = estimate(request)
        except RephaseError:
            continue
        costs.append(move.delta_v_m_s if fleet.deadline_s else move.time_of_flight_s)
    return min(costs)


def pair_costs(fleet, slots_deg):
    return np.array([[pair_cost(fleet, s, slot) for slot in slots_deg] for s in fleet.satellites])


def best_cost(fleet, slots_deg):
    """The least total ΔV by the deadline, or else the earliest finish."""
    costs = pair_costs(fleet, slots_deg)
    costs = costs if costs.shape[0] <= costs.shape[1] else costs.T
    rows, columns = costs.shape
    picked = costs[np.arange(rows), np.array(list(permutations(range(columns), rows)))]
    return (picked.sum(axis=1) if fleet.deadline_s else picked.max(axis=1)).min()


def achieved(fleet, assignment):
    return assignment.total_delta_v_m_s if fleet.deadline_s else assignment.time_of_flight_s
