"""Flight plans against Clarabel, satkit and their own length: python -m benchmarks.flight_speed

Times are processor seconds, with the kernels already compiled.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import satkit

from rephase import plan_flight
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.conic import solve_conic
from rephase.solvers.flight.convex import ConvexStep, Subproblem, solve_dual
from rephase.solvers.flight.iteration import StepSolver, Stopping, optimise
from tests.planning.flight import judge
from tests.planning.flight.cases import REFERENCES, month, seed_of

Result = TypeVar("Result")

CELLS_PER_REVOLUTION = 36
"""As the planner takes for a month in low orbit."""


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least time of some repeats, and the result."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def by_clarabel(problem: Subproblem, _guess: Array | None, _tolerance: float) -> ConvexStep | None:
    return solve_conic(problem, None, 1.0, SolverBudget())


def timed_step(
    solve: StepSolver, log: list[float], problem: Subproblem, guess: Array | None, tolerance: float
) -> ConvexStep | None:
    taken_s, step = timed(partial(solve, problem, guess, tolerance))
    log.append(taken_s)
    return step


def against_clarabel(name: str) -> None:
    """The same grid, seed and stopping rule. Clarabel's time includes building its matrices, and
    it cannot start from the last step's multipliers as the dual does."""
    (seed, arrival, multipliers), seconds = seed_of(REFERENCES[name].request), []
    print(f"The optimiser on a month at 550 km, {name}, in {len(seed.controls)} cells:")
    for label, solve in (("dual Newton", solve_dual), ("Clarabel", by_clarabel)):
        budget, stopping, steps_s = SolverBudget(), Stopping(first_weight=0.1), []
        solve = partial(timed_step, solve, steps_s)
        taken_s, outcome = timed(
            partial(optimise, seed, arrival, stopping, budget, multipliers, solve)
        )
        seconds.append((taken_s, sum(steps_s)))
        print(
            f"  {label:12}{taken_s:8.3f} s, of which {sum(steps_s):.3f} s in {len(steps_s)} convex "
            f"steps, for {1e3 * outcome.delta_v:.4f} m/s"
        )
    whole, steps = (theirs / ours for ours, theirs in zip(*seconds, strict=True))
    print(f"  {whole:.1f} times faster (target: at least 30), and the steps alone {steps:.0f}")


def against_satkit() -> None:
    tolerance = satkit.propsettings().rel_error
    print(f"A corrected month, and one satkit flight at its default tolerance of {tolerance:g}:")
    for label, request in (("with drag", month(drag_area_m2=4)), ("without drag", month())):
        ours_s, plan = timed(partial(plan_flight, request), 2)
        theirs_s, _ = timed(partial(judge.flown, request, plan, tolerance=tolerance), 2)
        print(
            f"  {label:13}{ours_s:6.2f} s against {theirs_s:.2f} s for {len(plan.burns)} burns: "
            f"{ours_s / theirs_s:.1f} times (target: at most 3)"
        )


def against_duration(durations_days: list[float]) -> None:
    """Memory is the peak of Python's, NumPy's and Numba's allocations, traced in a second run."""
    print("The same move with drag:\n  days  burns       s  ms/day      MB  MB/day")
    for days in durations_days:
        request = month(days, drag_area_m2=4)
        taken_s, plan = timed(partial(plan_flight, request))
        tracemalloc.start()
        plan_flight(request)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"{days:6g}{len(plan.burns):7}{taken_s:8.2f}{1e3 * taken_s / days:8.0f}"
            f"{peak_mb:8.1f}{peak_mb / days:8.2f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, nargs="*", default=[30, 90, 180, 365])
    durations_days = parser.parse_args().days
    plan_flight(month(drag_area_m2=4))
    for name in ("node free", "node matched", "node matched, sunlit"):
        against_clarabel(name)
    against_satkit()
    against_duration(durations_days)


if __name__ == "__main__":
    main()
