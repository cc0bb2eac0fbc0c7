"""Time look-ups against SciPy's linear `RegularGridInterpolator` on the atlas's own grids.

    python -m benchmarks.lookups [--atlas FILE]

SciPy gets the same random points, already stacked, and interpolates as many tabulated quantities
as the look-up does. Times are the least processor time of several interleaved runs.
"""

import argparse
import functools
import math
import time
from collections.abc import Callable

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from rephase.atlas import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L, Atlas
from rephase.solvers.compilation import stop_interpreting

SIZES = (10_000, 100_000, 1_000_000, 10_000_000)
FLOAT_CALLS = 20_000

Call = Callable[[], object]


def least_seconds(calls: tuple[Call, ...], runs: int) -> list[float]:
    least = [math.inf] * len(calls)
    for _ in range(runs):
        for index, call in enumerate(calls):
            started = time.process_time()
            call()
            least[index] = min(least[index], time.process_time() - started)
    return least


def contests(atlas: Atlas, size: int) -> dict[str, tuple[Call, Call]]:
    """Each look-up, and its counterpart in SciPy."""
    curve, table = atlas.contents.min_time, atlas.contents.min_propellant
    rng = np.random.default_rng(0)
    delta_l = rng.uniform(table.delta_l[0], table.delta_l[-1], size)
    eta = rng.uniform(table.eta[0], min(table.eta[-1], MAX_ETA), size)
    any_delta_l = np.exp(rng.uniform(math.log(MIN_DELTA_L), math.log(MAX_DELTA_L), size))
    chi = atlas.max_chi(delta_l)

    def scipy(axes: tuple[np.ndarray, ...], columns: list[np.ndarray], *at: np.ndarray) -> Call:
        # In two dimensions SciPy has a compiled path, for one quantity in double precision.
        peers = [RegularGridInterpolator(axes, column.astype(float)) for column in columns]
        points = np.column_stack(at)
        return lambda: [peer(points) for peer in peers]

    grid = table.delta_l, table.eta
    cost = scipy(grid, [table.burn_fraction], delta_l, eta)
    return {
        "max_chi": (
            lambda: atlas.max_chi(delta_l),
            scipy((curve.delta_l,), [curve.chi], delta_l),
        ),
        "min_delta_l": (
            lambda: atlas.min_delta_l(chi),
            scipy((curve.chi,), [curve.delta_l], chi),
        ),
        "min_time": (
            lambda: atlas.min_time(chi=chi),
            scipy((curve.chi,), [np.column_stack([curve.delta_l, curve.lambda_1])], chi),
        ),
        "burn_fraction": (lambda: atlas.burn_fraction(delta_l, eta), cost),
        "burn_fraction, ΔL up to 1e6": (lambda: atlas.burn_fraction(any_delta_l, eta), cost),
        "min_propellant": (
            lambda: atlas.min_propellant(delta_l, eta=eta),
            scipy(grid, [table.burn_fraction, table.lambda_0, table.lambda_1], delta_l, eta),
        ),
        "min_propellant, against one quantity": (
            lambda: atlas.min_propellant(delta_l, eta=eta),
            cost,
        ),
    }


def time_arrays(atlas: Atlas) -> None:
    rows: dict[str, list[str]] = {}
    for size in SIZES:
        for name, calls in contests(atlas, size).items():
            ours, theirs = least_seconds(calls, runs=max(2, min(20, 3_000_000 // size)))
            rows.setdefault(name, []).append(f"{ours / size * 1e9:.0f} ns, {theirs / ours:.1f}×")
    print("| Time per point, and speed over SciPy |", " | ".join(f"{n:,}" for n in SIZES), "|")
    print("|---" * (len(SIZES) + 1) + "|")
    for name, cells in rows.items():
        print(f"| {name} |", " | ".join(cells), "|")


def time_floats(atlas: Atlas) -> None:
    def repeat(call: Call) -> None:
        for _ in range(FLOAT_CALLS):
            call()

    calls: dict[str, Call] = {
        "max_chi": lambda: atlas.max_chi(88.0),
        "min_delta_l": lambda: atlas.min_delta_l(930.0),
        "burn_fraction": lambda: atlas.burn_fraction(88.0, 0.92),
        "burn_fraction, past the table": lambda: atlas.burn_fraction(2800.0, 0.97),
        "min_time": lambda: atlas.min_time(chi=930.0),
        "min_propellant": lambda: atlas.min_propellant(88.0, eta=0.92),
        "min_time, exact": lambda: atlas.min_time(chi=930.0, exact=True),
        "min_propellant, exact": lambda: atlas.min_propellant(88.0, eta=0.92, exact=True),
    }
    print("\n| One float | Time |\n|---|---|")
    for name, call in calls.items():
        (seconds,) = least_seconds((functools.partial(repeat, call),), runs=2)
        print(f"| {name} | {seconds / FLOAT_CALLS * 1e6:.1f} µs |")


def main() -> None:
    stop_interpreting()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--atlas", help="default: the shipped atlas")
    atlas = Atlas.load(parser.parse_args().atlas)
    time_arrays(atlas)
    time_floats(atlas)


if __name__ == "__main__":
    main()
