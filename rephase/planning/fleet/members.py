"""The orbit and satellites of a fleet, as given or from a plane of element sets."""

from typing import NamedTuple

from rephase.planning.base import PlanWarning
from rephase.planning.fleet.requests import FleetRequest, FleetSatellite
from rephase.planning.inputs import Orbit


class Members(NamedTuple):
    orbit: Orbit
    satellites: list[FleetSatellite]
    warnings: list[PlanWarning]


def members_of(request: FleetRequest) -> Members:
    assert request.orbit is not None
    assert request.satellites is not None
    return Members(request.orbit, request.satellites, [])
