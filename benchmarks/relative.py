"""Relative transfers against a cone programme, and flown: python -m benchmarks.relative"""

import argparse
import time
from typing import NamedTuple

import numpy as np

from benchmarks.relative_problems import KINDS, RelativeProblem, cone_delta_v, problem, transition
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.relative import (
    RelativePlan,
    RelativeRequest,
    RelativeState,
    solve_relative,
    warm_up,
)
from rephase.solvers.elementwise import Array

# A mean motion of 1 rad/s and an acceleration of 1 m/s² make the problems' units physical.
UNIT_ORBIT = Orbit(radius_km=1e5, mu_km3_s2=1e15)
UNIT_SPACECRAFT = Spacecraft(acceleration_m_s2=1.0)


class RelativeComparison(NamedTuple):
    excess: float
    """Of the cone programme's ΔV over the plan's, as a share."""
    gap: float
    miss: float
    """Of flying the samples, as a share of the move."""
    seconds: float


def request_for(case: RelativeProblem, **fields: float | None) -> RelativeRequest:
    initial, final = (
        RelativeState(position_m=state[:3].tolist(), velocity_m_s=state[3:].tolist())
        for state in (case.initial, case.final)
    )
    return RelativeRequest(
        orbit=UNIT_ORBIT,
        spacecraft=UNIT_SPACECRAFT,
        initial_state=initial,
        final_state=final,
        **{"time_of_flight_s": case.duration} | fields,
    )


def fly(plan: RelativePlan, initial: Array) -> Array:
    """The final state under the linearly interpolated samples, from the textbook solution."""
    times, thrust = np.array(plan.trajectory.time_s), np.array(plan.trajectory.acceleration_m_s2)
    final = transition(times[-1]) @ initial
    for node, weight in zip(*np.polynomial.legendre.leggauss(5), strict=True):
        share = 0.5 * (1.0 + node)
        t = times[-1] - times[:-1] - share * np.diff(times)
        x, y, z = 0.5 * weight * np.diff(times) * (thrust[:-1] + share * np.diff(thrust, axis=0)).T
        sin, cos = np.sin(t), np.cos(t)
        final += [
            sin @ x + 2.0 * (1.0 - cos) @ y,
            2.0 * (cos - 1.0) @ x + (4.0 * sin - 3.0 * t) @ y,
            sin @ z,
            cos @ x + 2.0 * sin @ y,
            -2.0 * sin @ x + (4.0 * cos - 3.0) @ y,
            cos @ z,
        ]
    return final


def flown_miss(plan: RelativePlan, case: RelativeProblem) -> float:
    """In velocity against the ΔV; in position against the distance, or what that ΔV covers."""
    position, velocity = np.linalg.norm(
        (fly(plan, case.initial) - case.final).reshape(2, 3), axis=1
    )
    covered = plan.delta_v_m_s * min(plan.time_of_flight_s, 1.0)
    distance = max(np.linalg.norm((case.final - case.initial)[:3]), covered)
    return max(position / distance, velocity / plan.delta_v_m_s)


def compare(case: RelativeProblem, steps: int = 1000) -> RelativeComparison:
    started = time.perf_counter()
    plan = solve_relative(request_for(case))
    seconds = time.perf_counter() - started
    sampled = solve_relative(
        request_for(case, samples=max(2000, min(int(case.duration * 300), 10**5)))
    )
    cone = cone_delta_v(case, max(steps, int(case.duration * 12)))
    excess = cone / plan.delta_v_m_s - 1.0
    return RelativeComparison(excess, plan.duality_gap, flown_miss(sampled, case), seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warm_up()
    print("| Kind | Cone programme's excess | Duality gap | Miss | Median (ms) | Worst (ms) |")
    print("|---" * 6 + "|")
    for first, kind in enumerate(KINDS):
        indices = range(first, options.problems, len(KINDS))
        rows = [compare(problem(options.seed, index)) for index in indices]
        excess, gap, miss, seconds = np.transpose(rows)
        print(
            f"| {kind} | {excess.min():.0e} to {excess.max():.1e} | {gap.max():.0e} "
            f"| {miss.max():.0e} | {1e3 * np.median(seconds):.0f} | {1e3 * seconds.max():.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
