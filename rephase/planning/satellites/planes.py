"""Group satellites into planes."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from rephase.planning.common.sgp4_model import MeanElements
from rephase.planning.satellites.catalog import Plane
from rephase.planning.satellites.geometry import Axes, phases_deg
from rephase.solvers.elementwise import Array

PLANE_TOLERANCE_DEG = 0.5
"""Above the scatter of a kept plane's nodes, and under the spacing of the densest shells."""

NAVIGATION_TOLERANCE_DEG = 15.0
"""For high, inclined orbits, whose nodes are left to the Sun and Moon. Those of one GPS plane
spread over up to 18°, and its planes are 48° apart."""

_NAVIGATION_RADIUS_KM = 20_000.0
_NAVIGATION_INCLINATION_DEG = 20.0  # An abandoned geostationary orbit reaches 15°.

RADIUS_TOLERANCE = 1e-3
"""As a share of the radius: 7 km in low orbit, which parts a shell from its parked spares."""

MAX_ECCENTRICITY = 0.03
"""Navigation constellations stay under it. An orbit above it is no ring, and stands alone."""


def group_planes(
    orbits: Sequence[MeanElements],
    names: Sequence[str],
    plane_tolerance_deg: float | None,
    radius_tolerance_km: float | None,
) -> list[Plane]:
    """The planes, the fullest first."""
    axes = Axes.of(orbits)
    directions = axes.towards([orbit.argument_of_latitude_deg for orbit in orbits])
    radii = np.array([orbit.semi_major_axis_km for orbit in orbits])
    size = radii / radius_tolerance_km if radius_tolerance_km else np.log(radii) / RADIUS_TOLERANCE
    circular = np.array([orbit.eccentricity <= MAX_ECCENTRICITY for orbit in orbits])
    if plane_tolerance_deg is None:
        inclined = np.array([each.inclination_deg > _NAVIGATION_INCLINATION_DEG for each in orbits])
        loose = inclined & (radii > _NAVIGATION_RADIUS_KM)
        regimes = {
            PLANE_TOLERANCE_DEG: circular & ~loose,
            NAVIGATION_TOLERANCE_DEG: circular & loose,
        }
    else:
        regimes = {plane_tolerance_deg: circular}
    groups = list(np.flatnonzero(~circular)[:, None])
    for tolerance_deg, eligible in regimes.items():
        if eligible.any():
            chord = 2 * math.sin(math.radians(tolerance_deg) / 2)
            groups += _clusters(np.column_stack([axes.normal / chord, size]), eligible)
    groups.sort(key=lambda members: (-len(members), members[0]))

    planes = []
    for number, members in enumerate(groups, 1):
        first = orbits[members[0]]
        radius, inclination, raan = first.semi_major_axis_km, first.inclination_deg, first.raan_deg
        phases = np.zeros(1)
        if len(members) > 1:
            normal = axes.normal[members].mean(axis=0)
            x, y, z = normal = normal / np.linalg.norm(normal)
            radius = float(radii[members].mean())
            inclination = math.degrees(math.atan2(math.hypot(x, y), z))
            raan = math.degrees(math.atan2(x, -y)) % 360
            phases = phases_deg(directions[members], axes.normal[members], normal)
        ring = sorted(zip(phases.tolist(), members.tolist(), strict=True))
        planes.append(
            Plane(
                id=number,
                radius_km=radius,
                inclination_deg=inclination,
                raan_deg=raan,
                members=[member for _, member in ring],
                names=[names[member] for _, member in ring],
                phases_deg=[phase for phase, _ in ring],
            )
        )
    return planes


def _clusters(points: Array, eligible: NDArray[np.bool_]) -> Iterator[NDArray[np.intp]]:
    """Groups of points (normal, size), scaled so that each tolerance is 1.

    A group is all that lies within the tolerances of a centre, and the centres are taken from
    the most crowded places first. Linking neighbours instead would chain the inclined GEO
    satellites, or a cloud of debris, into one wide "plane".
    """
    from scipy.spatial import KDTree  # Slow to import, and estimates do not need it.

    tree = KDTree(points)
    # Most of a whole catalogue has no neighbour, which one search finds for all.
    _, cell, crowd = np.unique(np.round(points), axis=0, return_inverse=True, return_counts=True)
    crowding = crowd[cell.ravel()]
    isolated = eligible & (crowding == 1)
    isolated[isolated] = (
        tree.query_ball_point(points[isolated], 1.0, p=np.inf, return_length=True) == 1
    )
    yield from np.flatnonzero(isolated)[:, None]
    free = eligible & ~isolated

    def around(centre: Array) -> NDArray[np.intp]:
        box = np.array(tree.query_ball_point(centre, 1.0, p=np.inf, return_sorted=True), np.intp)
        in_cone = np.linalg.norm(points[box, :3] - centre[:3], axis=1) <= 1
        return np.compress(free[box] & in_cone, box)

    for seed in np.argsort(-crowding, kind="stable"):
        if not free[seed]:
            continue
        members = around(points[seed])
        if len(members) > 1:
            centred = around(np.median(points[members], axis=0))
            members = centred if seed in centred else members
        free[members] = False
        yield members
