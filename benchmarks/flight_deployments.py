"""Whether the flight estimate finds the best route of long deployments with drag.

    python -m benchmarks.flight_deployments [--count 100] [--seed 1] [--plans 0] [--verbose]

The judge is `drift_search`, which scans drift orbits and whole turns of the node. The estimate
is free to steer in other ways, and so may be cheaper. It is at fault if it is over 2% dearer, if it
refuses what the judge flies, or if it does not converge. Each fault is printed with its request.
"""

import argparse
import json
import math
from collections import Counter
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from benchmarks.drift_search import Route, cheapest_route
from rephase import FlightRequest, InfeasibleError, RephaseError, estimate_flight, plan_flight

MOST_EXCESS = 0.02

_SOUND = ("agrees", "cheaper", "only ours flies", "neither flies")


class Result(NamedTuple):
    verdict: str
    delta_v_m_s: float
    lowest_km: float
    route: Route | None

    @property
    def excess(self) -> float:
        """Over the judge's ΔV. NaN unless both fly."""
        return self.delta_v_m_s / self.route.delta_v_m_s - 1.0 if self.route else math.nan

    def __str__(self) -> str:
        text = self.verdict
        if math.isfinite(self.delta_v_m_s):
            text += f"; ours {self.delta_v_m_s:.1f} m/s, lowest {self.lowest_km:.0f} km"
        if route := self.route:
            text += (
                f"; judge {route.delta_v_m_s:.1f} m/s, entry {route.entry_km:.0f} km, lowest "
                f"{route.lowest_km:.0f} km, tilt {route.tilt_deg:+.2f}°, {route.turns:+} turns, "
                f"thrust {route.thrust_share:.0%}"
            )
        return text


def deployment_request(
    epoch: str,
    days: float,
    altitudes_km: tuple[float, float],
    inclination_deg: float,
    nodes_deg: tuple[float, float],
    spacecraft: dict[str, float],
) -> dict[str, Any]:
    """From one circle to a kept slot on another, with the phase free."""
    start, goal = (
        {"altitude_km": altitude_km, "inclination_deg": inclination_deg, "raan_deg": node_deg}
        for altitude_km, node_deg in zip(altitudes_km, nodes_deg, strict=True)
    )
    return {
        "start": {"orbit": {"epoch": epoch, **start}},
        "target": {"orbit": goal, "free": ["phase"]},
        "spacecraft": spacecraft,
        "time_of_flight_days": days,
    }


def deployment(seed: int, index: int) -> dict[str, Any]:
    """The request, which need not be possible. The first two are the same for every seed."""
    if index < 2:
        craft = {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500, "drag_area_m2": 4}
        nodes_deg = 0.0, (120.0, -120.0)[index]
        return deployment_request("2026-03-10T00:00:00Z", 365, (500, 550), 53, nodes_deg, craft)

    rng = np.random.default_rng([seed, index, 4])
    epoch = datetime(2025, 1, 1) + timedelta(days=int(rng.integers(730)))
    start_km, node_deg, mass_kg = (
        round(rng.uniform(*span)) for span in ((350, 600), (-180, 180), (100, 800))
    )
    acceleration, area_m2_kg = np.exp(rng.uniform(np.log([4e-5, 0.003]), np.log([5e-4, 0.02])))
    return deployment_request(
        f"{epoch.isoformat()}Z",
        int(rng.integers(90, 367)),
        (start_km, max(start_km + round(rng.uniform(-50, 300)), 350)),
        float(rng.choice([30, 43, 53, 70, 87.9, 97.6, round(rng.uniform(10, 140), 1)])),
        (node_deg, node_deg + round(rng.uniform(-180, 180))),
        {
            "mass_kg": mass_kg,
            "thrust_n": round(mass_kg * float(acceleration), 4),
            "isp_s": round(rng.uniform(1000, 2500)),
            "drag_area_m2": round(mass_kg * float(area_m2_kg), 2),
        },
    )


def judged(request: dict[str, Any]) -> Result:
    route = cheapest_route(request)
    try:
        estimate = estimate_flight(FlightRequest.model_validate(request))
    except InfeasibleError:
        return Result("refused" if route else "neither flies", math.nan, math.nan, route)
    except RephaseError as error:
        return Result(error.code, math.nan, math.nan, route)
    result = Result("agrees", estimate.delta_v_m_s, estimate.lowest_altitude_km, route)
    if route is None:
        return result._replace(verdict="only ours flies")
    if abs(result.excess) > MOST_EXCESS:
        return result._replace(verdict="dearer" if result.excess > 0.0 else "cheaper")
    return result


def _planned(request: dict[str, Any], result: Result) -> str:
    try:
        plan = plan_flight(FlightRequest.model_validate(request))
    except RephaseError as error:
        return f"no plan ({error.code}) for {json.dumps(request)}"
    over = plan.delta_v_m_s / result.delta_v_m_s - 1.0
    return (
        f"{plan.delta_v_m_s:.1f} m/s in {len(plan.burns)} burns, {over:+.1%} on the estimate; "
        f"steered {plan.steered_delta_v_m_s:.1f} m/s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plans", type=int, default=0, help="Plan the first so many as burns.")
    parser.add_argument("--verbose", action="store_true", help="Print every case's result.")
    options = parser.parse_args()
    results = []
    for index in range(options.count):
        request = deployment(options.seed, index)
        results.append(result := judged(request))
        is_fault = result.verdict not in _SOUND
        if options.verbose or is_fault or index < max(options.plans, 2):
            print(f"{index}: {result}", flush=True)
        if is_fault:
            print(f"    {json.dumps(request)}", flush=True)
        if index < options.plans and math.isfinite(result.delta_v_m_s):
            print(f"    {_planned(request, result)}", flush=True)

    verdicts = Counter(result.verdict for result in results)
    print(", ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    if excesses := [result.excess for result in results if math.isfinite(result.excess)]:
        least, median, high, most = np.percentile(excesses, [0, 50, 95, 100])
        print(
            f"ours over the judge, in {len(excesses)} cases: least {least:+.1%}, "
            f"median {median:+.1%}, 95th percentile {high:+.1%}, most {most:+.1%}"
        )
    faults = sum(result.verdict not in _SOUND for result in results)
    print(f"{faults} faults in {len(results)} deployments")


if __name__ == "__main__":
    main()
