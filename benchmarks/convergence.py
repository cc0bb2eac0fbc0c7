"""How often refinement converges with no guess: python -m benchmarks.convergence"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import rephase
from benchmarks.missions import Mission, chemical_request, mission
from rephase.atlas import default_atlas
from rephase.planning.warm_up import warm_up_two_body


class Run(NamedTuple):
    """`outcome` is "converged", or the code of the error."""

    outcome: str
    seconds: float


def run(make_request: Callable[[], rephase.RephasingRequest]) -> Run:
    started = time.perf_counter()
    try:
        request = make_request()
        started = time.perf_counter()
        rephase.refine(request)
    except rephase.RephaseError as error:
        return Run(error.code, time.perf_counter() - started)
    return Run("converged", time.perf_counter() - started)


def chemical_run(request: rephase.RephasingRequest) -> Run | None:
    """None if even the estimate refuses the move."""
    try:
        rephase.estimate(request)
    except rephase.RephaseError:
        return None
    return run(lambda: request)


def request_for(move: Mission) -> rephase.RephasingRequest:
    """Deadlines count from the nonlinear minimum, even if that would pass through the Earth."""
    if move.slack is None:
        return move.request()
    point_mass = rephase.Orbit(radius_km=move.radius_km, mu_km3_s2=398600.4418)
    fastest = rephase.refine(move.request(orbit=point_mass))
    return move.request(time_of_flight_s=move.deadline_s(fastest.time_of_flight_s))


def is_gentle(move: Mission) -> bool:
    return abs(move.phase_deg) <= 180.0 and move.acceleration_m_s2 <= 5e-4


def summarise(title: str, by_index: dict[int, Run]) -> None:
    runs = list(by_index.values())
    outcomes = Counter(each.outcome for each in runs)
    possible = len(runs) - outcomes["impact"]
    milliseconds = [1e3 * each.seconds for each in runs if each.outcome == "converged"]
    median, p99, worst = np.percentile(milliseconds, [50, 99, 100])
    print(f"{title}: {outcomes['converged']} of {possible} possible moves converged")
    print(f"  outcomes: {dict(outcomes)}")
    for index, each in by_index.items():
        if each.outcome not in ("converged", "impact"):
            print(f"  mission {index}: {each.outcome}")
    print(f"  time in ms: median {median:.2f}, 99th percentile {p99:.1f}, worst {worst:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=10_000)
    parser.add_argument("--chemical", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warm_up_two_body(default_atlas())
    moves = [mission(options.seed, index) for index in range(options.missions)]
    runs = {index: run(partial(request_for, move)) for index, move in enumerate(moves)}
    summarise("Low thrust", runs)
    gentle = {index: each for index, each in runs.items() if is_gentle(moves[index])}
    summarise("Up to 180° and 5e-4 m/s²", gentle)
    chemical = (chemical_run(chemical_request(options.seed, k)) for k in range(options.chemical))
    summarise("Chemical", {index: each for index, each in enumerate(chemical) if each})


if __name__ == "__main__":
    main()
