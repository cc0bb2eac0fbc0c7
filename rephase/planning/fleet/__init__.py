"""Fleets: what each satellite would pay for each slot, and who should go where."""

from rephase.planning.fleet.requests import FleetElements, FleetRequest, FleetSatellite, Slot
from rephase.planning.fleet.results import Assignment, CostMatrix, FleetMove

__all__ = [
    "Assignment",
    "CostMatrix",
    "FleetElements",
    "FleetMove",
    "FleetRequest",
    "FleetSatellite",
    "Slot",
]
