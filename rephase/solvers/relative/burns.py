"""Burns with exact edges: read from a smoothed throttle, then trimmed until they arrive.

Equation numbers are those of Pontani.
"""

from typing import NamedTuple, Self

import numpy as np

from rephase.solvers.budget import SolverBudget
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.ascent import solve_definite
from rephase.solvers.relative.drift import effect
from rephase.solvers.relative.primer import RelativePrimer, steering, turning_points
from rephase.solvers.relative.quadrature import ThrustIntegrals, full_thrust
from rephase.solvers.relative.transfer import TOLERANCE, RelativeTransfer

_TRIM_ITERATIONS = 30
_TRIM_HALVINGS = 12
_SHORTEST_BASE = 1e-5
"""Differences between the two edges of a shorter burn are taken over this base, and scaled."""


class Burns(NamedTuple):
    """Stretches of full thrust, in order. A length can be far below the rounding of its start."""

    starts: Array
    lengths: Array

    @property
    def ends(self) -> Array:
        return self.starts + self.lengths

    def integrals(self, primer: RelativePrimer) -> ThrustIntegrals:
        turns = turning_points(primer, self.starts[0], self.ends[-1])
        return full_thrust(primer, turns, self.starts, self.lengths)


class RelativeFlight(NamedTuple):
    """A solved transfer: full thrust along the primer during each burn."""

    duration: float
    primer: RelativePrimer
    burns: Burns
    residual: float
    gap: float | None = None
    """For least propellant: the share of the ΔV by which a dual bound falls short of it."""

    @classmethod
    def coast(cls, duration: float, gap: float | None = None) -> Self:
        return cls(
            duration, RelativePrimer(np.zeros(6), 1.0), Burns(np.empty(0), np.empty(0)), 0.0, gap
        )

    @property
    def delta_v(self) -> float:
        return float(self.burns.lengths.sum())

    def mirrored(self) -> Self:
        """The first symmetry property (Eq. 38): opposite thrust joins the opposite states."""
        return self._replace(primer=self.primer._replace(multiplier=-self.primer.multiplier))


def gather(primer: RelativePrimer, turns: Array, amounts: Array, negligible: float) -> Burns:
    """Spend the ΔV between each two turning points at full thrust, at the stronger of them.

    This places a burn even if it lifts the primer above 1 by less than rounding. Burns and
    coasts under a `negligible` share of the ΔV are left out.
    """
    strength = steering(primer, turns).strength
    starts = np.where(strength[1:] > strength[:-1], turns[1:] - amounts, turns[:-1])
    least = negligible * amounts.sum()
    starts, amounts = starts[amounts > least], amounts[amounts > least]
    coasts = starts[1:] - (starts + amounts)[:-1]
    firsts = np.flatnonzero(np.append(True, coasts > least + 4.0 * np.spacing(turns[-1])))
    return Burns(starts[firsts], np.add.reduceat(amounts, firsts))


def trim(
    transfer: RelativeTransfer,
    primer: RelativePrimer,
    burns: Burns,
    regularisation: float,
    solver_budget: SolverBudget,
) -> RelativeFlight | None:
    """Move the burns and the primer until the flight arrives, or return None.

    Each Gauss-Newton step is the one that costs least, to second order. `regularisation` is the
    cost that is assumed of a change that seems to be free.
    """
    half = 0.5 * transfer.duration
    burns = _confined(burns, half)
    sums = burns.integrals(primer)
    residual = transfer.residual(sums.reach.sum(axis=0))
    for _ in range(_TRIM_ITERATIONS):
        if residual <= 1e-4 * TOLERANCE:
            break
        turn, shifts, growths = _correction(transfer, primer, burns, sums, regularisation)
        for share in 0.5 ** np.arange(_TRIM_HALVINGS if residual > TOLERANCE else 1):
            solver_budget.check()
            moved = _confined(
                Burns(burns.starts + share * shifts, burns.lengths + share * growths), half
            )
            if moved.lengths.min() <= 0.0 or np.any(moved.starts[1:] <= moved.ends[:-1]):
                continue
            turned = primer._replace(multiplier=primer.multiplier + share * turn)
            trial = moved.integrals(turned)
            if (miss := transfer.residual(trial.reach.sum(axis=0))) < residual:
                primer, burns, sums, residual = turned, moved, trial, miss
                break
        else:
            break
    return (
        RelativeFlight(transfer.duration, primer, burns, residual)
        if residual <= TOLERANCE
        else None
    )


def _confined(burns: Burns, half: float) -> Burns:
    lengths = np.minimum(burns.lengths, 2.0 * half)
    return Burns(np.clip(burns.starts, -half, half - lengths), lengths)


def _correction(
    transfer: RelativeTransfer,
    primer: RelativePrimer,
    burns: Burns,
    sums: ThrustIntegrals,
    regularisation: float,
) -> tuple[Array, Array, Array]:
    """The changes of the multiplier, of the starts and of the lengths that cancel the miss."""
    half, brief = 0.5 * transfer.duration, min(transfer.duration, 1.0)
    reach_of_ends = half - 8.0 * np.spacing(half)
    at_start, at_end = burns.starts <= -reach_of_ends, burns.ends >= reach_of_ends
    base = np.maximum(burns.lengths, _SHORTEST_BASE * brief)
    middles = burns.starts + 0.5 * burns.lengths
    edges = np.stack([burns.starts, burns.ends, middles - 0.5 * base, middles + 0.5 * base])
    steer = steering(primer, edges.ravel())
    first, last, before, after = effect(steer.direction, edges.ravel()).reshape(4, -1, 6)
    first_slope, last_slope = np.abs(steer.slope).reshape(4, -1)[:2]

    # A burn grows about its middle, or away from the end of the flight that it touches.
    backwards = np.where(at_start, 0.0, np.where(at_end, 1.0, 0.5))
    by_growth = backwards[:, None] * first + (1.0 - backwards[:, None]) * last
    by_shift = (after - before) * (burns.lengths / base)[:, None]
    growth_cost = backwards**2 * first_slope + (1.0 - backwards) ** 2 * last_slope
    growth_cost += regularisation / np.minimum(burns.lengths, brief)
    shift_cost = (
        first_slope + last_slope + regularisation * np.minimum(burns.lengths, brief) / brief**2
    )
    growing = by_growth * (~(at_start & at_end) / growth_cost)[:, None]
    shifting = by_shift * (~(at_start | at_end) / shift_cost)[:, None]

    unknowns, scale = transfer.unknowns, transfer.scale[transfer.unknowns]
    response = sums.hessian + by_growth.T @ growing + by_shift.T @ shifting
    miss = (transfer.demand - sums.reach.sum(axis=0))[unknowns]
    turn = np.zeros(6)
    turn[unknowns] = scale * solve_definite(
        response[unknowns][:, unknowns] * np.outer(scale, scale),
        scale * miss,
        float(np.linalg.norm(scale * miss) / np.linalg.norm(primer.multiplier[unknowns] / scale)),
    )
    growths = growing @ turn
    return turn, shifting @ turn - backwards * growths, growths
