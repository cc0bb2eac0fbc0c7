"""Other ways to price a move between inclined, near-circular orbits under J2, with the phase free.

Each peer is a module with `prepare(legs)`. That does whatever is not to be timed, and returns a
function which gives every leg's ΔV, or NaN where the method finds no flight. Units are km and s.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Legs = NDArray[np.void]
Record = Any
"""A row of `Legs`, or one of its orbits."""
Solve = Callable[[], Array]

ORBIT = np.dtype(
    [("radius", float), ("inclination", float), ("node", float), ("eccentricity", complex)]
)
"""Mean elements at time 0. The radius is the semi-major axis, and the eccentricity e · exp iω."""

LEG = np.dtype(
    [
        ("start", ORBIT),
        ("target", ORBIT),
        ("duration", float),
        ("acceleration", float),  # At the initial mass.
        ("exhaust_speed", float),
        ("sunlit_only", bool),
        ("sun_longitude", float),  # On the ecliptic, at time 0.
        ("nodes", int),  # In time, for a method that has a grid.
    ],
    align=True,
)
