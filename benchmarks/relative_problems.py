"""Seeded relative transfers in scaled units, and a cone programme that shares no code with them."""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse
from scipy.linalg import expm

from rephase.solvers.elementwise import Array

KINDS = (
    "planar", "spatial", "long", "out of plane", "constant primer", "turning constant primer",
    "near impulsive", "short", "symmetric", "nearly constant primer",
)  # fmt: skip

# The state, and a thrust that stays constant: the exponential of this integrates both.
SYSTEM = np.zeros((9, 9))
SYSTEM[:6, 3:] = np.eye(6)
SYSTEM[3, 0], SYSTEM[3, 4], SYSTEM[4, 3], SYSTEM[5, 2] = 3.0, 2.0, -2.0, -1.0


class RelativeProblem(NamedTuple):
    """Time is in radians of the orbit, and full thrust is 1."""

    kind: str
    initial: Array
    final: Array
    duration: float


def transition(time: float) -> Array:
    return expm(SYSTEM * time)[:6, :6]


def step_effects(edges: Array) -> Array:
    """What a unit of thrust, held from each edge to the next, adds to the last edge's state."""
    to_go = edges[-1] - edges
    sin, versine, zero = np.sin(to_go), 2.0 * np.sin(0.5 * to_go) ** 2, np.zeros_like(to_go)
    lag = to_go - sin
    from_edge_on = np.array(
        [
            [versine, 2.0 * lag, zero],
            [-2.0 * lag, 4.0 * versine - 1.5 * to_go**2, zero],
            [zero, zero, versine],
            [sin, 2.0 * versine, zero],
            [-2.0 * versine, 4.0 * sin - 3.0 * to_go, zero],
            [zero, zero, sin],
        ]
    )
    return -np.diff(from_edge_on).transpose(0, 2, 1)


def problem(seed: int, index: int) -> RelativeProblem:
    """The target is where some admissible thrust leads, so the transfer is always possible."""
    random = np.random.default_rng([seed, index])
    kind = KINDS[index % len(KINDS)]
    shortest, longest = {"long": (60.0, 1200.0), "short": (1e-3, 0.5)}.get(kind, (0.5, 60.0))
    duration = float(np.exp(random.uniform(np.log(shortest), np.log(longest))))
    level = 10.0 ** (random.uniform(-9, -3) if kind == "near impulsive" else random.uniform(-2, 0))
    edges = np.linspace(0.0, duration, 2001)
    tau = 0.5 * (edges[1:] + edges[:-1] - duration)

    waves = np.stack([np.ones_like(tau), tau / duration, np.cos(tau), np.sin(tau)], axis=1)
    thrust = waves @ random.normal(size=(4, 3))
    throttle = 0.5 + 0.45 * np.sin(random.uniform(0.0, 2.0) * tau + random.uniform(0.0, 7.0))
    if kind == "planar":
        thrust[:, 2] = 0.0
    elif kind == "out of plane":
        thrust[:, :2] = 0.0
    elif kind == "symmetric":
        thrust += [1.0, -1.0, 1.0] * thrust[::-1]
        throttle = 0.5 * (throttle + throttle[::-1])
    elif kind == "turning constant primer":
        angle = tau + random.uniform(0.0, 7.0)
        thrust = np.stack([np.cos(angle), -2.0 * np.sin(angle), 3**0.5 * np.cos(angle)], axis=1)
    elif "constant primer" in kind:
        blur = 10.0 ** random.uniform(-6, -1) if "nearly" in kind else 0.0
        thrust = [0.0, random.choice([-1.0, 1.0]), 0.0] + blur * thrust
    thrust *= (level * throttle / np.linalg.norm(thrust, axis=1))[:, None]

    gained = np.einsum("ikj,kj->i", step_effects(edges), thrust)
    initial = random.normal(size=6) * level * min(duration, duration**2) * 0.3
    if kind == "planar":
        initial[[2, 5]] = 0.0
    elif kind == "out of plane":
        initial[[0, 1, 3, 4]] = 0.0
    return RelativeProblem(kind, initial, transition(duration) @ initial + gained, duration)


def cone_delta_v(case: RelativeProblem, steps: int) -> float:
    """The least ΔV with thrust constant over each step, or infinity if there is no such flight.

    The steps crowd towards both ends, where a very short burn loses most by being spread.
    """
    share = np.linspace(0.0, 1.0, steps + 1)
    edges = case.duration * (share - 0.99 * np.sin(2.0 * np.pi * share) / (2.0 * np.pi))
    widths = np.diff(edges)
    effects = (step_effects(edges) / widths[:, None]).reshape(6, -1)
    demand = case.final - transition(case.duration) @ case.initial
    whiten = np.linalg.inv(np.linalg.qr(effects.T, mode="r").T) * np.sqrt(steps)
    unit = np.linalg.norm(whiten @ demand) / steps

    # Each step has four unknowns, in multiples of `unit`: its ΔV, then its impulse.
    is_cost = np.arange(4 * steps) % 4 == 0
    arrival = np.zeros((6, 4 * steps))
    arrival[:, ~is_cost] = whiten @ effects / steps
    identity = sparse.identity(4 * steps, format="csr")
    # No step needs more than the whole ΔV, and a looser limit would only spoil the scaling.
    limits = np.minimum(widths / unit, 100.0 * steps)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((4 * steps, 4 * steps)),
        is_cost.astype(float),
        sparse.vstack([arrival, identity[is_cost], -identity], format="csc"),
        np.concatenate([whiten @ demand / (unit * steps), limits, np.zeros(4 * steps)]),
        [
            clarabel.ZeroConeT(6),
            clarabel.NonnegativeConeT(steps),
            *[clarabel.SecondOrderConeT(4)] * steps,
        ],
        settings,
    ).solve()
    status = str(solution.status)
    if "PrimalInfeasible" in status:
        return np.inf
    if "Solved" not in status:
        raise RuntimeError(f"The cone programme ended with {status}.")
    return float(solution.obj_val * unit)
