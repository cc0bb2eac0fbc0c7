"""The flight estimate beside other ways to price a leg: each one's error against plans, and time.

    python -m benchmarks.estimate_peers [--count 40] [--seed 1] [--sunlit-only] [--verbose]

The legs are those that every method can take: inclined, near-circular low orbits, with the phase
free. J2 is the only perturbation, in the plans too, so no peer is charged for a force that it
lacks. Thrust may be used in the shadow unless `--sunlit-only`. A leg that has no plan is left out.
Times are of the processor, on one core, from mean elements to ΔV.
"""

import argparse
import cmath
import math
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from benchmarks.peers.estimates import (
    LEG,
    Array,
    Legs,
    Record,
    Solve,
    edelbaum_drift,
    ipopt_averaged,
    shen_casalino,
)
from benchmarks.peers.estimates.secular import MU, PRECESSION, RADIUS
from rephase import FlightRequest, RephaseError, plan_flight
from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget
from rephase.solvers.mean.estimate import solve_legs
from rephase.solvers.mean.legs import Forces, Status, Table

KINDS = ("spare", "debris", "deployment")

_PEERS = {
    "Shen and Casalino": shen_casalino,
    "Edelbaum, drift orbit": edelbaum_drift,
    "IPOPT, averaged": ipopt_averaged,
}
_LEAST_TIMED_S = 0.5


def leg_request(seed: int, index: int, sunlit_only: bool = False) -> dict[str, Any]:
    """The request, which need not be possible. Its kind is `KINDS[index % 3]`."""
    rng = np.random.default_rng([seed, index, 3])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    kind, days = KINDS[index % len(KINDS)], log_uniform(6, 180)
    altitude_km = rng.uniform(500, 1000)
    tilt = float(rng.choice([53.0, 86.4, 98.0, rng.uniform(25, 110)]))
    rise_km, tilt_change, most_eccentric, extra_m_s = {
        "spare": (rng.choice([-1, 1]) * log_uniform(10, 100), 0.0, 0.001, log_uniform(2, 60)),
        "debris": (rng.normal(0, 40), rng.normal(0, 0.2), 0.008, log_uniform(5, 150)),
        "deployment": (log_uniform(50, 500), rng.normal(0, 0.1), 0.002, log_uniform(10, 250)),
    }[kind]

    # The nodes are apart by some of the orbits' own drift, and by what `extra_m_s` can add to it.
    speed, goal_speed = (math.sqrt(MU / (RADIUS + altitude_km + up)) for up in (0.0, rise_km))
    cos, goal_cos = (math.cos(math.radians(tilt + more)) for more in (0.0, tilt_change))
    reach = PRECESSION * days * 86400.0
    gap = rng.uniform(0, 1) * reach * (goal_speed**7 * goal_cos - speed**7 * cos)
    authority = reach * speed**6 * math.hypot(7.0 * cos, math.sqrt(1.0 - cos * cos))
    gap += rng.choice([-1, 1]) * 0.5e-3 * extra_m_s * authority
    node = rng.uniform(0, 360)
    start, goal = (
        {
            "altitude_km": altitude_km + share * rise_km,
            "inclination_deg": tilt + share * tilt_change,
            "raan_deg": (node + share * math.degrees(gap)) % 360,
            "argument_of_latitude_deg": rng.uniform(0, 360),
            "eccentricity": rng.uniform(0, most_eccentric),
            "argument_of_perigee_deg": rng.uniform(0, 360),
        }
        for share in (0.0, 1.0)
    )
    epoch = datetime(2025, 1, 1) + timedelta(days=int(rng.integers(365)))

    # From thrust for most of the time to nearly impulses.
    tilt_m_s = 1e3 * speed * math.radians(tilt_change)
    rough_m_s = math.hypot(1e3 * (speed - goal_speed), tilt_m_s, 4e3 * most_eccentric) + extra_m_s
    acceleration = max(log_uniform(2.5, 50) * rough_m_s / (days * 86400.0), 5e-5)
    return {
        "start": {"orbit": start | {"epoch": f"{epoch.isoformat()}Z"}},
        "target": {"orbit": goal, "free": ["phase"]},
        "spacecraft": {"mass_kg": 500, "thrust_n": 500 * acceleration, "isp_s": 1500},
        "forces": {"gravity_degree": 2, "gravity_order": 0, "sun_and_moon": False},
        "constraints": {"thrust_in_eclipse": not sunlit_only},
        "time_of_flight_days": days,
    }


def compare(
    count: int = 40, seed: int = 1, *, sunlit_only: bool = False, verbose: bool = False
) -> None:
    """Print each method's errors against the plans' steered ΔV, its failures and its mean time."""
    planned = dict(_planned(count, seed, sunlit_only))
    print(f"{len(planned)} of {count} legs have plans")
    if not planned:
        return
    requests, truth = zip(*planned.values(), strict=True)
    table, forces = our_legs(list(requests))
    legs = peer_legs(table, solve_legs(table, forces)["nodes"])

    def ours() -> Array:
        answers = solve_legs(table, forces)
        return np.where(answers["status"] == Status.SOLVED, answers["delta_v"], np.nan)

    print(f"{'':22}{'median':>9}{'95%':>9}{'worst':>9}{'failures':>10}{'µs a leg':>12}")
    methods = {"Rephase": ours} | {name: peer.prepare(legs) for name, peer in _PEERS.items()}
    errors = []
    for name, solve in methods.items():
        costs, seconds = _timed(solve)
        errors.append(1e3 * costs / truth - 1.0)
        found = np.abs(errors[-1][np.isfinite(costs)])
        spread = np.percentile(found, [50, 95, 100]) if len(found) else [math.nan] * 3
        figures = "".join(f"{each:9.2%}" for each in spread)
        each_us = 1e6 * seconds / len(legs)
        print(f"{name:22}{figures}{len(legs) - len(found):10}{each_us:12.2f}", flush=True)
    if verbose:
        for index, cost, row in zip(planned, truth, np.transpose(errors), strict=True):
            figures = "".join(f"{each:+9.2%}" for each in row)
            print(f"{index:4} {KINDS[index % len(KINDS)]:11}{cost:7.1f} m/s{figures}")


def our_legs(requests: list[FlightRequest]) -> tuple[Table, Forces]:
    """For requests that have deadlines in days, and the same forces."""
    curves = [Mission.of(request, None, SolverBudget()).curve() for request in requests]
    durations = [86400.0 * (request.time_of_flight_days or 0.0) for request in requests]
    table = np.zeros(len(requests), curves[0].leg_for(durations[0]).dtype)
    for index, (curve, duration) in enumerate(zip(curves, durations, strict=True)):
        table[index] = curve.leg_for(duration)[0]
    return table, curves[0].forces


def peer_legs(table: Table, nodes: Any) -> Legs:
    """The same legs, each with as many nodes as we gave it."""
    legs = np.zeros(len(table), LEG)
    for end in ("start", "target"):
        legs[end] = [_classical(body) for body in table[end]]
    for name in ("duration", "acceleration", "sunlit_only"):
        legs[name] = table[name]
    legs["exhaust_speed"], legs["nodes"] = 1.0 / table["inverse_exhaust_speed"], nodes
    # The Astronomical Almanac's formula of low precision.
    anomaly = np.radians(357.528 + 0.9856003 * table["day"])
    legs["sun_longitude"] = np.radians(280.46 + 0.9856474 * table["day"] + 1.915 * np.sin(anomaly))
    return legs


def _classical(body: Record) -> tuple[float, float, float, complex]:
    tangent, node = cmath.polar(body["plane"])
    eccentricity = body["eccentricity"] * cmath.rect(1.0, -node)
    return MU / body["speed"] ** 2, 2.0 * math.atan(tangent), node, eccentricity


def _planned(
    count: int, seed: int, sunlit_only: bool
) -> Iterator[tuple[int, tuple[FlightRequest, float]]]:
    for index in range(count):
        request = FlightRequest.model_validate(leg_request(seed, index, sunlit_only))
        try:
            yield index, (request, plan_flight(request).steered_delta_v_m_s)
        except RephaseError as error:
            print(f"leg {index} has no plan: {error.code}", flush=True)


def _timed(solve: Solve) -> tuple[Array, float]:
    """The costs, and the mean time of a call. Reading the clock is slower than a closed form."""
    calls = 1
    while True:
        started = time.process_time()
        for _ in range(calls):
            costs = solve()
        if (seconds := time.process_time() - started) > _LEAST_TIMED_S:
            return costs, seconds / calls
        calls *= 4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sunlit-only", action="store_true", help="No thrust in the shadow.")
    parser.add_argument("--verbose", action="store_true", help="Print every leg's errors.")
    options = parser.parse_args()
    compare(options.count, options.seed, sunlit_only=options.sunlit_only, verbose=options.verbose)


if __name__ == "__main__":
    main()
