"""The orbit and satellites of a fleet, as given or from a plane of element sets."""

from typing import NamedTuple

from rephase.errors import InvalidRequestError
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.fleet.requests import (
    MAX_FLEET,
    MAX_NAME,
    FleetElements,
    FleetRequest,
    FleetSatellite,
)
from rephase.planning.satellites import plane_ring, read_elements


class Members(NamedTuple):
    orbit: Orbit
    satellites: list[FleetSatellite]
    warnings: list[PlanWarning]


def members_of(request: FleetRequest) -> Members:
    if request.elements is not None:
        return _plane(request.elements)
    assert request.orbit is not None
    assert request.satellites is not None
    return Members(request.orbit, request.satellites, [])


def _plane(elements: FleetElements) -> Members:
    """Phases count from the plane's first member in the file, even if it is left out."""
    catalog = read_elements(elements.text)
    named = catalog.find(elements.plane_of, field="elements.plane_of")
    field, left_out = "elements.without", set()
    for name in elements.without:
        satellite = catalog.find(name, field=field)
        if satellite.plane != named.plane:
            raise InvalidRequestError(
                f"{field} has {satellite.label}, which is not in the plane of {named.label}: "
                "list only members of that plane.",
                field=field,
            )
        left_out.add(catalog.satellites.index(satellite))
    plane = catalog.planes[named.plane - 1]
    kept = [place for place, member in enumerate(plane.members) if member not in left_out]
    if not 1 <= len(kept) <= MAX_FLEET:
        raise InvalidRequestError(
            f"{field} leaves {len(kept)} satellites in the plane: keep 1 to {MAX_FLEET}.",
            field=field,
        )
    # Thinned first, so that the ring's warnings concern only those that remain.
    lists = plane.model_dump(include={"members", "names", "phases_deg"})
    thinned = plane.model_copy(update={key: [lists[key][at] for at in kept] for key in lists})
    planes = [thinned if each is plane else each for each in catalog.planes]
    ring = plane_ring(catalog.model_copy(update={"planes": planes}), plane.id)
    satellites = [
        FleetSatellite(name=member.name[:MAX_NAME], phase_deg=member.phase_deg)
        for member in ring.members
    ]
    return Members(ring.orbit, satellites, ring.warnings)
