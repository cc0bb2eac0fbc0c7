"""Measure look-ups against the exact linear solution, region by region.

    python -m benchmarks.atlas_accuracy [--atlas FILE] [--points N] [--seed S]

Exits with status 1 if a promised bound is missed.
"""

import argparse
import math
import sys

import numpy as np

from build_atlas import sampling
from rephase.atlas import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L, Atlas
from rephase.solvers.elementwise import Array

DELTA_L_BOUND = 1e-5
WORST_COST_BOUND = 2e-3
MEDIAN_COST_BOUND = 1e-4


def regions(rng: np.random.Generator, count: int, seam: float) -> dict[str, tuple[Array, Array]]:
    """Points (ΔL, η) in each region where a different error dominates."""

    def logarithmic(low: float, high: float) -> Array:
        return np.exp(rng.uniform(math.log(low), math.log(high), count))

    def between(low: float, high: float) -> Array:
        return rng.uniform(low, high, count)

    any_eta = sampling.eta_anywhere(rng, count)
    turns = math.tau * np.floor(logarithmic(1, 100)) + between(-0.5, 0.5)
    return {
        "whole range": (logarithmic(MIN_DELTA_L, MAX_DELTA_L), between(0, MAX_ETA)),
        "the paper's range": (between(0.125, 125), between(0.3, 0.9)),
        "ΔL < 1": (logarithmic(MIN_DELTA_L, 1), any_eta),
        "η < 0.1": (logarithmic(1, seam), 0.1 * between(0, 1) ** 2),
        "η > 0.9": (logarithmic(1, seam), 1 - logarithmic(1 - MAX_ETA, 0.1)),
        "ΔL near whole turns": (turns, any_eta),
        "end of the table": (between(0.9 * seam, 1.1 * seam), any_eta),
        "past the table": (logarithmic(seam, MAX_DELTA_L), any_eta),
    }


def measure_region(atlas: Atlas, name: str, delta_l: Array, eta: Array) -> bool:
    """Print one row of the table, and say whether it keeps the promises."""
    exact = atlas.min_propellant(delta_l, eta=eta, exact=True)
    found = atlas.min_propellant(delta_l, eta=eta)
    by_eta = np.abs(found.burn_fraction / exact.burn_fraction - 1)
    from_chi = atlas.min_propellant(delta_l, chi=exact.chi)
    by_chi = np.abs(from_chi.burn_fraction / exact.burn_fraction - 1)
    lambda_0 = np.abs(found.lambda_0 / exact.lambda_0 - 1)
    lambda_1 = np.abs(found.lambda_1 - exact.lambda_1)
    figures = [by_eta.max(), np.median(by_eta), by_chi.max()]
    figures += [np.percentile(errors, 95) for errors in (lambda_0, lambda_1)]
    print(f"| {name} |", " | ".join(f"{figure:.1e}" for figure in figures), "|")
    worst = max(by_eta.max(), by_chi.max())
    return bool(worst <= WORST_COST_BOUND and np.median(by_eta) <= MEDIAN_COST_BOUND)


def measure_min_time(atlas: Atlas, delta_l: Array) -> bool:
    """Print the errors of the minimum-time look-up, and say whether it keeps its promise."""
    exact = atlas.min_time(delta_l=delta_l, exact=True)
    found = atlas.min_time(chi=exact.chi)
    errors = np.abs(found.delta_l / delta_l - 1)
    print(
        f"Minimum time: ΔL errs by {errors.max():.1e} at worst and {np.median(errors):.1e} at the "
        f"median, and λ1 by {np.abs(found.lambda_1 - exact.lambda_1).max():.1e} at worst.\n"
    )
    return bool(errors.max() <= DELTA_L_BOUND)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--atlas", help="default: the shipped atlas")
    parser.add_argument("--points", type=int, default=50_000, help="in each region")
    parser.add_argument("--seed", type=int, default=1, help="the build itself uses 0")
    options = parser.parse_args()
    atlas, rng = Atlas.load(options.atlas), np.random.default_rng(options.seed)
    axes = atlas.info.axes

    delta_l = sampling.delta_l_anywhere(rng, options.points, axes["min_time/delta_l"].max)
    kept = [measure_min_time(atlas, delta_l)]
    print("| Region | Worst | Median | Worst, from χ | λ0, 95% | λ1, 95% |")
    print("|---|---|---|---|---|---|")
    for name, points in regions(rng, options.points, axes["min_propellant/delta_l"].max).items():
        kept.append(measure_region(atlas, name, *points))
    return 0 if all(kept) else 1


if __name__ == "__main__":
    sys.exit(main())
