"""The orbit and satellites of a fleet, as given or from a plane of element sets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.common.objects import listing, tracked_number
from rephase.planning.fleet.requests import (
    MAX_FLEET,
    MAX_NAME,
    FleetElements,
    FleetRequest,
    FleetSatellite,
    Slot,
)
from rephase.planning.satellites import (
    Catalog,
    Difference,
    Plane,
    Satellite,
    plane_ring,
    read_elements,
)
from rephase.planning.satellites.differences import plane_difference, radius_difference
from rephase.planning.satellites.drift import drifts_deg_day
from rephase.planning.satellites.geometry import Axes
from rephase.planning.satellites.planes import PLANE_TOLERANCE_DEG

_NEAR_RADIUS = 0.01
"""As a share of the radius. It takes in a GEO satellite that is being moved by 5° a day."""


class Members(NamedTuple):
    orbit: Orbit
    satellites: list[FleetSatellite]
    differences: list[list[Difference]]
    """For each satellite, how its own orbit differs from `orbit`."""
    warnings: list[PlanWarning]


def members_of(request: FleetRequest) -> Members:
    if request.elements is not None:
        return _from_elements(request.elements, request.slots or [])
    assert request.orbit is not None
    assert request.satellites is not None
    return Members(request.orbit, request.satellites, [[] for _ in request.satellites], [])


def _from_elements(elements: FleetElements, slots: Sequence[Slot]) -> Members:
    """Phases count from Greenwich if the slots' do, and else from the plane's first member in
    the file, even if it is left out."""
    options = elements.model_dump(include={"epoch", "plane_tolerance_deg", "radius_tolerance_km"})
    catalog = read_elements(elements.text, **options)
    named = catalog.find(elements.plane_of, field="elements.plane_of")
    whole = catalog.planes[named.plane - 1]
    plane = _thinned(catalog, named, elements.without)
    planes = [plane if each is whole else each for each in catalog.planes]
    ring = plane_ring(catalog.model_copy(update={"planes": planes}), plane.id)
    warnings = ring.warnings + _outsiders(catalog, whole)
    if len(whole.members) == 1:
        if not slots:
            raise InvalidRequestError(_alone(catalog, named), field="elements.plane_of")
        warnings = [PlanWarning.of("fleet_of_one", _alone(catalog, named)), *warnings]

    members = [catalog.satellites[index] for index in plane.members]
    by_longitude = any(slot.longitude_deg is not None for slot in slots)
    phases = [_longitude_deg(each) for each in members] if by_longitude else plane.phases_deg
    drifts = drifts_deg_day(members, plane.inclination_deg, from_earth=by_longitude)
    satellites = [
        FleetSatellite(name=each.name[:MAX_NAME], phase_deg=phase, drift_deg_day=drift)
        for each, phase, drift in zip(members, phases, drifts, strict=True)
    ]
    return Members(ring.orbit, satellites, [each.differences for each in ring.members], warnings)


def _thinned(catalog: Catalog, named: Satellite, without: Sequence[str | int]) -> Plane:
    """The plane of `named` with only the members that remain, whom its warnings then concern."""
    field, left_out = "elements.without", set()
    for name in without:
        satellite = catalog.find(name, field=field)
        if satellite.plane != named.plane:
            message = Message(
                "`elements.without` has {stray}, which is not in the plane of {named}",
                "list only members of that plane.",
                stray=satellite.label,
                named=named.label,
            )
            raise InvalidRequestError(message, field=field)
        left_out.add(catalog.satellites.index(satellite))
    plane = catalog.planes[named.plane - 1]
    kept = [place for place, member in enumerate(plane.members) if member not in left_out]
    if not 1 <= len(kept) <= MAX_FLEET:
        message = Message(
            "`elements.without` leaves {count} satellites in the plane",
            "keep 1 to {most}.",
            count=len(kept),
            most=MAX_FLEET,
        )
        raise InvalidRequestError(message, field=field)
    lists = plane.model_dump(include={"members", "names", "phases_deg"})
    return plane.model_copy(update={key: [lists[key][at] for at in kept] for key in lists})


def _longitude_deg(satellite: Satellite) -> float:
    if satellite.longitude_deg is None:
        message = Message(
            "The slots are longitudes, which are for GEO, and {label} keeps none at a radius of "
            "{radius_km:.0f} km",
            "give each slot as a phase from the plane's first member.",
            label=satellite.label,
            radius_km=satellite.semi_major_axis_km,
        )
        raise InvalidRequestError(message, field="slots")
    return satellite.longitude_deg


def _outsiders(catalog: Catalog, plane: Plane) -> list[PlanWarning]:
    """Warnings of the satellites that a user may take for members, and that are none."""
    normals = Axes.of([plane, *catalog.satellites]).normal
    tilts = np.linalg.norm(normals[1:] - normals[0], axis=1)
    widest = max(tilts[plane.members].max(), math.radians(PLANE_TOLERANCE_DEG))
    near = [
        each
        for each, tilt in zip(catalog.satellites, tilts, strict=True)
        if tilt <= widest
        and each.plane != plane.id
        and abs(each.semi_major_axis_km / plane.radius_km - 1) < _NEAR_RADIUS
    ]
    usable = {tracked_number(each) for each in catalog.satellites} - {None}
    unusable = [each for each in catalog.set_aside if tracked_number(each) not in usable]
    warnings = []
    if near:
        message = Message(
            "The fleet leaves out {near}, just off its orbit.",
            "To take in more satellites, raise `[elements.]radius_tolerance_km` or "
            "`[elements.]plane_tolerance_deg`.",
            near=listing(near),
        )
        warnings.append(PlanWarning.of("near_the_plane", message))
    if unusable:
        message = Message(
            "Element sets of {unusable} cannot be used, so the fleet may lack members. {reason}",
            unusable=listing(unusable),
            reason=unusable[0].reason,
        )
        warnings.append(PlanWarning.of("elements_set_aside", message))
    return warnings


def _alone(catalog: Catalog, named: Satellite) -> Message:
    """That a satellite has no fleet, and how far off the nearest orbit is."""
    others = [each for each in catalog.satellites if each is not named]
    if not others:
        return Message(
            "{named} is the file's only satellite",
            "a fleet needs more element sets.",
            named=named.label,
        )
    normals = Axes.of([named, *others]).normal
    squares = ((normals[1:] - normals[0]) ** 2).sum(axis=1)
    squares += [
        (each.semi_major_axis_km / named.semi_major_axis_km - 1) ** 2 / 4 for each in others
    ]
    nearest = others[squares.argmin()]
    return Message(
        "{named} is alone in its plane. The nearest orbit, of {nearest}, differs by "
        "{angle_deg:.3g}° in plane and {height_km:.1f} km in radius",
        "to take it in, raise `[elements.]plane_tolerance_deg` or "
        "`[elements.]radius_tolerance_km`.",
        named=named.label,
        nearest=nearest.label,
        angle_deg=plane_difference(named, nearest).size,
        height_km=abs(radius_difference(named, nearest.semi_major_axis_km).size),
    )
