"""Plan with real satellites: catalogues of element sets, their planes, and moves by name."""

from rephase.planning.satellites.catalog import Catalog, Plane, Satellite, SetAside
from rephase.planning.satellites.differences import Difference
from rephase.planning.satellites.move import resolve_move
from rephase.planning.satellites.plane_members import Ring, RingMember, plane_ring
from rephase.planning.satellites.reading import read_elements
from rephase.planning.satellites.requests import ElementsMove, ResolvedMove, SatelliteMove

__all__ = [
    "Catalog",
    "Difference",
    "ElementsMove",
    "Plane",
    "ResolvedMove",
    "Ring",
    "RingMember",
    "Satellite",
    "SatelliteMove",
    "SetAside",
    "plane_ring",
    "read_elements",
    "resolve_move",
]
