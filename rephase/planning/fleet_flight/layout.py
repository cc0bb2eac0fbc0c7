"""The reference orbit, the box about it, and the slots on it."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rephase.planning.common.bodies import BODIES
from rephase.planning.flight import StateVector, Tolerances
from rephase.solvers.elementwise import Array
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.phase import counts_from_node, lead, node_gap

_EARTH = BODIES["earth"]

_PHASE_DECIMALS = 8
"""Of a radian, so that the member at the reference is at 0, and not just under a whole turn."""

_SCATTER_MARGIN = 1.1
_SPARE_ANGLE = math.radians(0.005)
_SPARE_ECCENTRICITY = 5e-5
"""The box has this much room past the farthest member, whose own move also shifts its elements."""


class Coast(NamedTuple):
    """A satellite's start, and its mean elements then and at the deadline under gravity alone."""

    state: StateVector
    first: Equinoctial
    last: Equinoctial


def phase(orbit: Equinoctial, reference: Equinoctial) -> float:
    """How far `orbit` is ahead, as a flight plan's `offset_deg` counts it, from 0 to 2π."""
    return round(lead(orbit, reference), _PHASE_DECIMALS) % math.tau


def node_per_phase(orbit: Equinoctial) -> float:
    """The turn of the node that comes with each radian of phase gained by drifting, from J2."""
    if not counts_from_node(orbit, orbit):
        return 0.0
    oblateness = _EARTH.j2 * (_EARTH.radius_km / orbit.semi_major_axis) ** 2
    return -3.5 * oblateness * math.cos(orbit.inclination)


def median_orbit(orbits: Sequence[Equinoctial]) -> Equinoctial:
    """The median of each element, so that no stray member moves it, at the first one's phase."""
    first = orbits[0]
    turn = float(np.median([node_gap(each, first) for each in orbits]))
    plane = _median([each.plane for each in orbits])
    if counts_from_node(first, first):
        size = float(np.median([abs(each.plane) for each in orbits]))
        plane = cmath.rect(size, cmath.phase(first.plane) + turn)
    vectors = [each.eccentricity * cmath.rect(1.0, turn - node_gap(each, first)) for each in orbits]
    speed = float(np.median([each.speed for each in orbits]))
    return Equinoctial(speed, _median(vectors), plane, first.longitude + turn)


def scatter(members: Sequence[Coast], reference: Coast, longest_move: float) -> Tolerances:
    """The box that the members keep within, if they only coast and change their phase."""
    pairs = [(each.first, reference.first) for each in members]
    pairs += [(each.last, reference.last) for each in members]
    node = max(abs(node_gap(own, other)) for own, other in pairs)
    node += abs(node_per_phase(reference.first)) * longest_move
    tilt = max(abs(own.inclination - other.inclination) for own, other in pairs)
    shape = max(abs(own.eccentricity - other.eccentricity) for own, other in pairs)
    return Tolerances(
        node_deg=min(math.degrees(_SCATTER_MARGIN * node + _SPARE_ANGLE), 180.0),
        inclination_deg=math.degrees(_SCATTER_MARGIN * tilt + _SPARE_ANGLE),
        eccentricity=_SCATTER_MARGIN * shape + _SPARE_ECCENTRICITY,
    )


def present_slots(phases: Sequence[float], most: int) -> Array:
    """These places, and more wherever a gap is a multiple of the usual spacing.

    Satellites that are bunched together have no usual spacing: they would make over `most` slots.
    """
    places = np.sort(phases)
    gaps = np.diff(places, append=places[0] + math.tau)
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    if usual * most < math.tau:
        return places
    parts = np.maximum(np.rint(gaps / usual), 1).astype(int)
    filled = [p + g * np.arange(n) / n for p, g, n in zip(places, gaps, parts, strict=True)]
    return np.sort(np.concatenate(filled) % math.tau)


def _median(values: Sequence[complex]) -> complex:
    return complex(np.median(np.real(values)), np.median(np.imag(values)))
