"""Parts of command lines."""

import shlex
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"
GEO_TLE, RING_TLE, MOVES_CSV = (
    shlex.quote(str(EXAMPLES / name))
    for name in ("data/geo.tle", "data/constellation.tle", "moves.csv")
)

CRAFT = "--mass 2t --thrust 250mN --isp 1800"
GEO = f"--orbit geo {CRAFT}"
MOVE = f"{GEO} --phase 30 --within 14d"
NAMED = f"--elements {GEO_TLE} --satellite 'demosat 1' {CRAFT}"
RING = f"--elements {RING_TLE} --plane-of 90101 {CRAFT}"
CHASER = "--altitude 400km --mass 500 --thrust 5N"
ELLIPTIC = "--semi-major-axis 37039.887km --eccentricity 0.80621 --anomaly 2.042rad"
