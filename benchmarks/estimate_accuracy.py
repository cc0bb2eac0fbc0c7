"""Measure estimates against nonlinear refinement on a seeded sweep of missions.

    python -m benchmarks.estimate_accuracy [--missions N] [--seed S]

Each mission is asked three ways: fastest, by a deadline, and within the ΔV that the deadline
costs. The exit status is 1 if an estimate misses its tolerance without a warning.
"""

import argparse
import math
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rephase import (
    Estimate,
    InfeasibleError,
    NotConvergedError,
    OutOfRangeError,
    RephasingRequest,
    estimate,
    refine,
)
from rephase.planning.common.warnings import DELTA_V_TOLERANCE, TIME_TOLERANCE

YEAR_S = 365 * 86400.0
ACCURACY_CODES = {"strong_nonlinearity", "near_minimum_time", "sensitive_to_budget"}


class Comparison(NamedTuple):
    request: RephasingRequest
    estimated: Estimate
    exact: Estimate

    def error(self, field: str) -> float:
        """The relative error in the size of a figure."""
        return abs(abs(float(getattr(self.estimated, field) / getattr(self.exact, field))) - 1.0)

    @property
    def cost_error(self) -> float:
        """The error in whichever of time and ΔV the request left free."""
        return self.error("delta_v_m_s" if self.request.deadline_s else "time_of_flight_s")

    @property
    def excursion_error(self) -> float:
        spans = [x.highest_radius_km - x.lowest_radius_km for x in (self.estimated, self.exact)]
        return abs(spans[0] / spans[1] - 1.0)

    @property
    def missed(self) -> bool:
        return self.cost_error > (DELTA_V_TOLERANCE if self.request.deadline_s else TIME_TOLERANCE)

    @property
    def warned(self) -> bool:
        return any(warning.code in ACCURACY_CODES for warning in self.estimated.warnings)


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def compare(random: np.random.Generator) -> Iterator[Comparison]:
    """One random mission under each objective."""
    radius_km = float(random.choice([random.uniform(6878, 7578), 29600, 42164.17]))
    isp_s = log_uniform(random, 200, 4000) if random.random() < 0.5 else None
    mission: dict[str, Any] = {
        "orbit": {"radius_km": radius_km},
        "spacecraft": {"acceleration_m_s2": log_uniform(random, 1e-5, 1e-2), "isp_s": isp_s},
        "phase_deg": float(random.choice([-1, 1])) * log_uniform(random, 0.01, 360),
    }
    near, spread = random.random() < 0.3, random.random()

    request = RephasingRequest(**mission)
    fastest = refine(request)
    yield Comparison(request, estimate(request), fastest)

    # Three deadlines in ten are from 1.001 to 2 times the minimum, and the rest reach a year.
    longest = YEAR_S / fastest.time_of_flight_s
    factor = 1.0 + 1e-3 ** (1.0 - spread) if near else 1.001 * (longest / 1.001) ** spread
    request = RephasingRequest(**mission, time_of_flight_s=factor * fastest.time_of_flight_s)
    exact = refine(request)
    within_budget = RephasingRequest(**mission, delta_v_budget_m_s=exact.delta_v_m_s)
    yield Comparison(within_budget, estimate(within_budget), exact)
    yield Comparison(request, estimate(request), exact)


def spread_of(errors: list[float]) -> str:
    return " | ".join(f"{float(f'{e:.2g}'):g}%" for e in 100 * np.percentile(errors, [50, 99, 100]))


def microseconds_each(requests: list[RephasingRequest]) -> float:
    """The best of five passes, in processor time."""
    passes = []
    for _ in range(5):
        start = time.process_time()
        for request in requests:
            estimate(request)
        passes.append(time.process_time() - start)
    return 1e6 * min(passes) / len(requests)


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure estimates against refinement.")
    parser.add_argument("--missions", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    random = np.random.default_rng(options.seed)
    groups: dict[str, list[Comparison]] = defaultdict(list)
    cut_short: dict[str, int] = defaultdict(int)
    for _ in range(options.missions):
        try:
            for comparison in compare(random):
                groups[comparison.request.objective].append(comparison)
        except (InfeasibleError, NotConvergedError, OutOfRangeError) as error:
            cut_short[error.code] += 1

    print("| Objective | Cases | Warned | Missed, warned | Missed, unwarned ", end="")
    print("| Unwarned error: median | 99% | worst | µs each |\n" + "|---" * 9 + "|")
    for objective, group in groups.items():
        warned, silent = ([c for c in group if c.warned == flag] for flag in (True, False))
        print(
            f"| `{objective}` | {len(group)} | {len(warned)} | {sum(c.missed for c in warned)} "
            f"| {sum(c.missed for c in silent)} | {spread_of([c.cost_error for c in silent])} "
            f"| {microseconds_each([c.request for c in group]):.0f} |"
        )

    print("\n| Error in | Revolutions | median | 99% | worst |\n" + "|---" * 5 + "|")
    everything = [c for group in groups.values() for c in group]
    for low, high in ((0.5, 2), (2, 10), (10, math.inf)):
        band = [c for c in everything if low <= c.exact.scaled.delta_l / math.tau < high]
        for figure, errors in (
            ("Change of radius", [c.excursion_error for c in band]),
            ("Peak drift", [c.error("peak_drift_deg_day") for c in band]),
        ):
            print(f"| {figure} | {low} to {high} | {spread_of(errors)} |")

    print("\nMissions cut short:", dict(cut_short))
    unwarned = [c for c in everything if c.missed and not c.warned]
    for c in unwarned:
        print(f"Unwarned, off by {c.cost_error:.2%}:", c.request.model_dump_json(exclude_none=True))
    return 1 if unwarned else 0


if __name__ == "__main__":
    sys.exit(main())
