"""Whether other starts reach a cheaper extremal than refinement: python -m benchmarks.rivals"""

import argparse
import math
from collections.abc import Iterator

import numpy as np

import rephase
from benchmarks.convergence import request_for
from benchmarks.missions import mission
from rephase.atlas import default_atlas
from rephase.planning.rephasing import solution
from rephase.planning.rephasing.optimum import Optimiser
from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Extremal, converge
from rephase.solvers.nonlinear.shooting import LENGTHS, MIDDLE_F, MIDDLE_P, lambda_t

STARTS = 12


def savings(found: Extremal, random: np.random.Generator) -> list[float]:
    """The share of time or propellant that each rival start saves, for those that converge."""
    starts = _time_starts if found.problem.min_time else _propellant_starts
    rivals = [converge(found.problem, start, SolverBudget()) for start in starts(found, random)]
    return [1.0 - rival.impulse / found.impulse for rival in rivals if rival is not None]


def _time_starts(found: Extremal, random: np.random.Generator) -> Iterator[Array]:
    spread = np.array([0.0, 2.0, 2.0, 2.0, 1.0]) * min(1.0, found.delta_l / 6.0)
    for _ in range(STARTS):
        yield found.unknowns + random.normal(scale=spread)


def _propellant_starts(found: Extremal, random: np.random.Generator) -> Iterator[Array]:
    """The burns of linear optima up to a revolution longer or shorter, made asymmetric."""
    problem = found.problem
    optimiser = Optimiser(default_atlas(), problem.engine, problem.delta_t_f, math.inf)
    for _ in range(STARTS):
        longer = random.uniform(-math.tau, math.tau) * min(1.0, problem.delta_l / 20.0)
        chi_ratio = min(optimiser.chi_ratio(problem.delta_l) * random.uniform(0.8, 1.2), 0.99)
        seed = optimiser.propellant_seed(problem.delta_l + longer, chi_ratio)
        switching_threshold = 1.0 / seed.lambda_0 - 1.5 * longer
        start = np.array(
            [switching_threshold, 0.0, 0.0, lambda_t(problem) * seed.lambda_1, *seed.lengths]
        )
        start[[MIDDLE_P, MIDDLE_F]] = random.normal(scale=0.5 * min(1.0, problem.delta_l), size=2)
        lengths = start[LENGTHS:]
        lengths[::2] += random.uniform(-0.3, 0.3, len(lengths[::2])) * np.minimum(lengths[::2], 3)
        lengths[len(lengths) // 2] += problem.delta_l - lengths.sum()
        if len(lengths) > 1 and lengths.min() > 0.0:
            yield start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    best, rivals = [], 0
    for index in range(options.missions):
        move = mission(options.seed, index)
        try:
            found = solution.solve(request_for(move), default_atlas(), math.inf).extremal
        except rephase.RephaseError:
            continue
        assert found is not None
        saved = savings(found, np.random.default_rng(index))
        rivals += len(saved)
        best.append(max(saved, default=0.0))
        if best[-1] > 1e-6:
            print(f"{index} {move}: a rival saves {best[-1]:.1e}")
    print(f"{len(best)} missions, {rivals} rivals converged; the best saved {max(best):.1e}")


if __name__ == "__main__":
    main()
