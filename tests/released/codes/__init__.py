"""Importing an area registers its cases."""

from tests.released.codes import flights, ideal_orbits, satellites, service
from tests.released.codes.registry import CASES

__all__ = ["CASES", "flights", "ideal_orbits", "satellites", "service"]
