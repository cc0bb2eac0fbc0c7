"""Convergence of radius changes, and the accuracy of their estimates.

python -m benchmarks.radius_change
"""

import argparse
import time
from collections import Counter
from typing import NamedTuple

import numpy as np

from rephase import RephaseError
from rephase.atlas import default_atlas
from rephase.planning.radius_change import (
    RadiusChangePlan,
    RadiusChangeRequest,
    estimate_radius_change,
    refine_radius_change,
)
from rephase.planning.radius_change.accuracy import error_bound
from rephase.planning.radius_change.estimate import estimated_cost
from rephase.planning.radius_change.transfer import CircularTransfer
from rephase.solvers.compilation import stop_interpreting
from tests.planning.radius_change.cases import BODIES_KM, flown_miss, from_earth, random_transfer

_LOW_ORBIT_KM, _GEO_KM = 6778.137, 42164.17


class TransferRun(NamedTuple):
    """`outcome` is "converged", or the code of the error."""

    request: RadiusChangeRequest
    plan: RadiusChangePlan | None
    outcome: str
    milliseconds: float


def run(request: RadiusChangeRequest) -> TransferRun:
    started = time.process_time()
    try:
        plan, outcome = refine_radius_change(request), "converged"
    except RephaseError as error:
        plan, outcome = None, error.code
    return TransferRun(request, plan, outcome, 1e3 * (time.process_time() - started))


def estimate_error(each: TransferRun) -> float:
    """The largest relative error in the estimate's time, thrust and ΔV."""
    estimate = estimate_radius_change(each.request)
    figures = "time_of_flight_s", "acceleration_m_s2", "delta_v_m_s"
    return max(abs(getattr(estimate, name) / getattr(each.plan, name) - 1.0) for name in figures)


def planets(points: int) -> None:
    """A slower extremal would show as a time that falls as χ grows."""
    print("Body     converged  median/worst ms  estimate error  miss flown  time rises with χ")
    for body, radius_km in BODIES_KM.items():
        chis = np.geomspace(0.01, 200.0, points).tolist()
        runs = [run(from_earth(radius_km, chi)) for chi in chis]
        good = [each for each in runs if each.plan]
        median, worst = np.percentile([each.milliseconds for each in good], [50, 100])
        rises = np.all(np.diff([each.plan.time_of_flight_s for each in good]) > 0.0)
        miss = max(flown_miss(from_earth(radius_km, chi, samples=4000)) for chi in chis[::37])
        print(
            f"{body:8} {len(good):4}/{points:<4} {median:8.1f}/{worst:<8.0f}"
            f"{max(map(estimate_error, good)):12.1%} {miss:13.0e}  {rises}"
        )


def spirals() -> None:
    print("\nFrom km  to km  m/s²   Isp  revolutions       ms  estimate error  miss flown")
    for acceleration in (3e-3, 1e-3, 3e-4, 1e-4, 3e-5):
        for first, last in ((_LOW_ORBIT_KM, _GEO_KM), (_GEO_KM, _LOW_ORBIT_KM)):
            for isp_s in (None, 1800.0):
                request = RadiusChangeRequest(
                    orbit={"radius_km": first},
                    spacecraft={"acceleration_m_s2": acceleration, "isp_s": isp_s},
                    final_radius_km=last,
                )
                each = run(request)
                title = f"{first:7.0f} {last:6.0f} {acceleration:6.0e} {isp_s or 0:4.0f}"
                if each.plan is None:
                    print(title, each.outcome)
                    continue
                turns = each.plan.revolutions
                sampled = request.model_copy(update={"samples": 20_000})
                miss = f"{flown_miss(sampled):.0e}" if acceleration == 1e-3 else ""
                error = estimate_error(each)
                print(f"{title} {turns:12.1f} {each.milliseconds:8.0f} {error:15.0e} {miss:>11}")


def at_random(count: int, seed: int) -> None:
    """Both questions, both directions, with and without Isp."""
    rng = np.random.default_rng(seed)
    runs = [run(random_transfer(rng, max_ratio=30.0, max_chi=3000.0)) for _ in range(count)]
    good = [each for each in runs if each.plan]
    print(f"\nRandom transfers: {dict(Counter(each.outcome for each in runs))}")
    for each in runs:
        if each.outcome == "not_converged":
            print("  ", each.request.model_dump_json(exclude_none=True))
    median, p99, worst = np.percentile([each.milliseconds for each in good], [50, 99, 100])
    print(f"  time in ms: median {median:.1f}, 99th percentile {p99:.0f}, worst {worst:.0f}")
    errors = np.array([estimate_error(each) for each in good])
    estimates = [estimate_radius_change(each.request) for each in good]
    quiet = np.array([not estimate.warnings for estimate in estimates])
    print(f"  {quiet.sum()} estimates had no warning, and erred by up to {errors[quiet].max():.2%}")
    bounds = np.array([_bound(each.request) for each in good])
    print(f"  the others erred by up to {(errors / bounds)[~quiet].max():.2f} of what they said")


def _bound(request: RadiusChangeRequest) -> float:
    transfer = CircularTransfer.of(request)
    return error_bound(transfer, estimated_cost(transfer, default_atlas()))


def main() -> None:
    stop_interpreting()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=297, help="Values of χ for each body.")
    parser.add_argument("--transfers", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    refine_radius_change(from_earth(BODIES_KM["Mars"], 1.0, samples=20))
    planets(options.points)
    spirals()
    at_random(options.transfers, options.seed)


if __name__ == "__main__":
    main()
