"""The units of work of a build.

A task is a function of its arguments alone, and takes no guess from another task, so an atlas does
not depend on how many workers built it or on the order in which they finished.
"""

import functools
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rephase import solvers
from rephase.atlas.ranges import chi_from_eta
from rephase.errors import NotConvergedError, RephaseError
from rephase.solvers.compilation import stop_interpreting
from rephase.solvers.elementwise import Array
from rephase.solvers.linear import min_propellant, min_time
from rephase.solvers.radius_change import linear as radius_change


def min_time_nodes(delta_l: Array) -> Array:
    """A row (χ, λ1) for each ΔL."""
    stop_interpreting()  # That would round differently. All tasks with kernels begin here.
    rows = []
    for node in delta_l.tolist():
        with _failure_context(f"minimum-time node delta_l = {node!r}"):
            solution = min_time.solve_from_delta_l(node)
        rows.append((solution.chi, solution.lambda_1))
    return np.array(rows)


def min_propellant_rows(delta_l: Array, eta: Array, smoothing: float) -> Array:
    """(burn fraction, λ0, λ1, number of burns) at every (ΔL, η), indexed in that order."""
    return np.array([_along_eta(node, eta.tolist(), smoothing) for node in delta_l.tolist()])


def min_propellant_points(points: Array, smoothing: float) -> Array:
    """The burn fraction for each row (ΔL, η)."""
    return min_propellant_nodes(points, smoothing)[:, 0]


def min_propellant_nodes(points: Array, smoothing: float) -> Array:
    """A row (burn fraction, λ0, λ1, number of burns) for each row (ΔL, η)."""
    return np.array([_along_eta(delta_l, [eta], smoothing)[0] for delta_l, eta in points.tolist()])


def radius_change_nodes(delta_tau: Array) -> Array:
    """A row (χ, A) for each Δτ."""
    with _failure_context(f"radius-change nodes from delta_tau = {delta_tau[0]:.17g}"):
        solution = radius_change.solve_from_delta_tau(delta_tau)
    return np.column_stack([solution.chi, solution.amplitude])


def compile_kernels() -> None:
    """Fill the cache of kernels, so that workers need not each compile them."""
    min_propellant_points(np.array([[10.0, 0.5]]), 0.0)


@functools.cache
def fingerprint() -> str:
    """A hash of the tasks and the solvers, so that no atlas mixes the results of two versions."""
    paths = [Path(__file__), *Path(solvers.__file__).parent.rglob("*.py")]
    sources = sorted(path.read_text(encoding="utf-8") for path in paths)
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


def _along_eta(
    delta_l: float, etas: list[float], smoothing: float
) -> list[tuple[float, float, float, int]]:
    """Solve at each η in turn, seeding each from the one before."""
    max_chi = min_time_nodes(np.array([delta_l]))[0, 0]
    seed = None
    rows = []
    for eta in etas:
        with _failure_context(f"minimum-propellant node delta_l = {delta_l!r}, eta = {eta!r}"):
            solution = min_propellant.solve(delta_l, chi_from_eta(eta, max_chi), smoothing, seed)
        seed = solution.lambda_0, solution.lambda_1
        rows.append((solution.burn_fraction, *seed, len(solution.burns)))
    return rows


@contextmanager
def _failure_context(node: str) -> Iterator[None]:
    try:
        yield
    except RephaseError as error:
        raise NotConvergedError(f"The build failed at the {node}. {error.detail}") from error
