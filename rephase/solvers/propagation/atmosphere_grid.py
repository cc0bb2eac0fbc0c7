"""The ranges and the knots of the density table. This module imports no Numba.

The table holds uniform quadratic B-splines in four coordinates. Each coordinate is counted in
cells from the start of its range, and cell i is spanned by coefficients i, i + 1 and i + 2.
"""

import math
from pathlib import Path

MIN_F107_SFU, MAX_F107_SFU = 60.0, 300.0
MIN_AP, MAX_AP = 0.0, 100.0
MIN_ALTITUDE_KM, MAX_ALTITUDE_KM = 100.0, 3000.0

ALTITUDE_CELLS = 60
LATITUDE_CELLS = 18
"""From the south pole to the north pole."""
HOUR_CELLS = 16
"""From midnight to midnight, in local time."""
SEASON_CELLS = 28
"""From day 0 to day `YEAR_DAYS`."""

YEAR_DAYS = 365.0
"""The period of NRLMSISE-00's seasons."""

ALTITUDE_ORIGIN_KM = 80.0
"""Knots are even in the logarithm of the height above this: 2 km apart at first, 230 at last."""

ALTITUDE_STEP = (
    math.log((MAX_ALTITUDE_KM - ALTITUDE_ORIGIN_KM) / (MIN_ALTITUDE_KM - ALTITUDE_ORIGIN_KM))
    / ALTITUDE_CELLS
)

TABLE_FILE = Path(__file__).with_name("nrlmsise00.npz")
"""Written by tools/make_atmosphere_table.py, which describes its arrays."""
