"""The optimal impulses: the closed forms of Table II, chosen by the conditions of Theorem 1.

Table I's inequalities are Theorem 1 worked out case by case. Testing the theorem itself on each
closed form selects the same case, has no gaps where cases meet, and certifies the answer.

Equation numbers are those of Serra, Arzelier and Rondepierre.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.solvers.out_of_plane.primer import NormalPrimer
from rephase.solvers.out_of_plane.window import ANGLE_TOLERANCE, Window, direction, slack

Case: TypeAlias = Literal["A", "B1", "B2", "C1", "C2", "C3", "C4", "D", "boundary", "coast"]

_TIE = 1e-11
"""A violation of Theorem 1 that is only rounding. The simplest plan within it is taken."""

_MAX_VIOLATION = 1e-6
"""No plan is returned beyond this. Rounding reaches it only on an orbit that is all but open."""

_NEGLIGIBLE_OFFSET = 1e-13
"""Free motions that differ by less than this share of their size differ only by rounding."""

_SIGNS = (1.0, -1.0)


class ScaledImpulse(NamedTuple):
    """A signed change of velocity at a true anomaly."""

    anomaly: float
    delta_v: float


class Rendezvous(NamedTuple):
    """A plan, with its impulses in order, and the primer that is to certify it."""

    case: Case
    impulses: list[ScaledImpulse]
    primer: NormalPrimer

    def violation(self) -> float:
        """How far |p| exceeds 1 (Eq. 15), or p misses the sign of an impulse (Eqs. 11 and 12)."""
        misses = (abs(self.primer.at(at) - math.copysign(1.0, size)) for at, size in self.impulses)
        return max(0.0, self.primer.peak() - 1.0, *misses)


def solve(window: Window, initial: complex, final: complex) -> Rendezvous:
    """The cheapest plan between two free motions, each given by `Window.offset`."""
    z = final - initial
    if abs(z) <= _NEGLIGIBLE_OFFSET * max(abs(initial), abs(final)):
        return Rendezvous("coast", [], NormalPrimer(window, window.start, 0.0, 0.0))
    plans = [_named(plan) for plan in _candidates(window, z / abs(z))]
    best = min(
        plans, key=lambda plan: (max(plan.violation(), _TIE), len(plan.impulses)), default=None
    )
    if best is None or best.violation() > _MAX_VIOLATION:
        raise NotConvergedError(
            Message(
                "The eccentricity is so near 1 that rounding of the anomalies hides the optimum.",
                "Lower it, or take any whole revolutions off both anomalies.",
            ),
            field="eccentricity",
        )
    return best._replace(impulses=[ScaledImpulse(at, size * abs(z)) for at, size in best.impulses])


def two_impulses(
    window: Window, z: complex, first: float, second: float
) -> list[ScaledImpulse] | None:
    """The impulses at two anomalies that add up to z (Eqs. 59, 70 and 81).

    None if the anomalies are a multiple of π apart, where both move z along the same line.
    """
    sweep = second - first
    if abs(math.sin(sweep)) <= max(slack(first), slack(second)):
        return None
    local = z / direction(first)
    second_share = local.imag / math.sin(sweep)
    # Taking the first from what the second leaves meets z even when the sine is small.
    first_share = local.real - second_share * math.cos(sweep)
    return [
        ScaledImpulse(first, first_share * window.r(first)),
        ScaledImpulse(second, second_share * window.r(second)),
    ]


def _candidates(window: Window, z: complex) -> Iterator[Rendezvous]:
    """Every closed form that fits in the window, for a z of size 1."""
    yield from _one_impulse(window, z)
    yield from _two_interior(window, z)
    if window.end - window.start < math.tau:
        yield from _both_ends(window, z)
        yield from _end_and_interior(window, z)


def _one_impulse(window: Window, z: complex) -> Iterator[Rendezvous]:
    """Case B (Eqs. 40 and 41): at a node, where the two orbital planes cross. Earliest first."""
    nodes = [(window.first(math.atan2(-sign * z.real, sign * z.imag)), sign) for sign in _SIGNS]
    for node, sign in sorted((node, sign) for node, sign in nodes if node is not None):
        impulse = ScaledImpulse(node, sign * window.r(node))
        yield Rendezvous("B1", [impulse], NormalPrimer.tangent(window, node, sign))


def _two_interior(window: Window, z: complex) -> Iterator[Rendezvous]:
    """Case A (Eqs. 32 and 35): at the ends of the minor axis, where cos θ = −e."""
    plus, minus = (window.first(math.atan2(sign * window.beta, -window.e)) for sign in _SIGNS)
    if plus is not None and minus is not None:
        yield from _touching("A", window, z, plus, minus)


def _end_and_interior(window: Window, z: complex) -> Iterator[Rendezvous]:
    """Cases C1 to C4 (Eqs. 54 and 57), which need an end on the far half of the orbit."""
    ends: list[tuple[float, float, Case, Case]] = [
        (window.start, 1.0, "C1", "C3"),
        (window.end, -1.0, "C2", "C4"),
    ]
    for end, inwards, near_case, far_case in ends:
        e_cos = window.e * math.cos(end)
        if e_cos < 0.0:
            # arccos(−1 − 2e cos θ), in a form that is accurate near both 0 and π.
            near = 2.0 * math.atan2(math.sqrt(window.r(end)), math.sqrt(-e_cos))
            for case, sweep in ((near_case, near), (far_case, math.tau - near)):
                if (interior := window.admit(end + inwards * sweep)) is not None:
                    yield from _touching(case, window, z, interior, end)


def _touching(
    case: Case, window: Window, z: complex, extremum: float, other: float
) -> Iterator[Rendezvous]:
    """Two impulses, one at an extremum of the primer. The theorem picks that extremum's sign."""
    if impulses := two_impulses(window, z, extremum, other):
        for sign in _SIGNS:
            yield Rendezvous(case, sorted(impulses), NormalPrimer.tangent(window, extremum, sign))


def _both_ends(window: Window, z: complex) -> Iterator[Rendezvous]:
    """Case D (Eq. 70). Every pair of signs is tried, as a vanishing impulse leaves one open."""
    if impulses := two_impulses(window, z, window.start, window.end):
        for signs in itertools.product(_SIGNS, _SIGNS):
            yield Rendezvous("D", impulses, NormalPrimer.through_ends(window, *signs))


def _named(plan: Rendezvous) -> Rendezvous:
    """`plan` without an impulse that is only rounding, and renamed if just one is left."""
    window = plan.primer.window
    impulses = [k for k in plan.impulses if abs(k.delta_v) > ANGLE_TOLERANCE * window.r(k.anomaly)]
    if len(impulses) > 1:
        return plan
    node = impulses[0].anomaly
    if node in (window.start, window.end):
        return Rendezvous("boundary", impulses, plan.primer)
    is_only_node = window.first(node + math.pi) is None
    return Rendezvous("B1" if is_only_node else "B2", impulses, plan.primer)
