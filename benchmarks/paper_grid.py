"""Build the paper's grid, and repeat its test of interpolated guesses (section IV.B).

    python -m benchmarks.paper_grid

The 1000 × 601 minimum-propellant grid is built at each smoothing, with two workers and then with
one. Each of 100,000 random queries is solved from the costates that the grid interpolates.

Table numbers are those of Wu, Jiang and Baoyin.
"""

import os
import time

import numpy as np

from build_atlas import sampling, tasks
from build_atlas.build import Stages, min_propellant_table
from build_atlas.runner import local_runner
from build_atlas.settings import PRESETS, Preset
from rephase.atlas import default_atlas
from rephase.atlas.min_propellant import MinPropellantMap
from rephase.atlas.ranges import chi_from_eta
from rephase.atlas.tables import MinPropellantTable
from rephase.errors import NotConvergedError
from rephase.solvers.linear import min_propellant

QUERIES = 100_000
PUBLISHED = {0.1: "5 on average, 14 at most", 0.01: "5 on average, 28 at most", 0.0: "not tried"}


def cpu_s() -> float:
    """User and system time of this process and of its finished workers."""
    return sum(os.times()[:4])


def timed_build(smoothing: float, workers: int) -> MinPropellantTable:
    """Build the grid, and print how long that took, starting the workers included."""
    started_s, started_cpu_s = time.perf_counter(), cpu_s()
    with local_runner(workers) as runner:
        table = min_propellant_table(Stages(runner), PRESETS[Preset.PAPER], smoothing)
    print(
        f"smoothing {smoothing:g}, {table.burns.size} nodes, {workers} worker(s): "
        f"{time.perf_counter() - started_s:.0f} s, {cpu_s() - started_cpu_s:.0f} s of CPU, "
        f"load average {os.getloadavg()[0]:.1f}",
        flush=True,
    )
    return table


def query(table: MinPropellantTable) -> None:
    """Solve random points from interpolated costates, and print the counts of iterations."""
    delta_l, eta = sampling.points_within(np.random.default_rng(0), QUERIES, table).T
    chi = chi_from_eta(eta, default_atlas().max_chi(delta_l))
    guess = MinPropellantMap(table).estimate(delta_l, eta)
    iterations = []
    for length, reach, *seed in np.column_stack([delta_l, chi, *guess[:2]]).tolist():
        try:
            iterations.append(min_propellant.solve(length, reach, table.smoothing, seed).iterations)
        except NotConvergedError as error:
            print(error.detail)
    print(
        f"smoothing {table.smoothing:g}: {len(iterations)} of {QUERIES} queries converged; "
        f"iterations {np.mean(iterations):.2f} on average, {max(iterations)} at most "
        f"(the paper: {PUBLISHED[table.smoothing]})",
        flush=True,
    )


def main() -> None:
    """Run the benchmark."""
    tasks.compile_kernels()
    for smoothing in PUBLISHED:
        query(timed_build(smoothing, workers=2))
    for smoothing in PUBLISHED:
        timed_build(smoothing, workers=1)


if __name__ == "__main__":
    main()
