"""Look-ups in the atlas of linear solutions. Only `exact` ones, and those it lacks, load Numba."""

from rephase.atlas.atlas import Atlas, default_atlas
from rephase.atlas.ranges import MAX_DELTA_L, MAX_ETA, MIN_DELTA_L
from rephase.atlas.results import AtlasInfo, MinPropellant, MinTime, RadiusChange

__all__ = [
    "MAX_DELTA_L",
    "MAX_ETA",
    "MIN_DELTA_L",
    "Atlas",
    "AtlasInfo",
    "MinPropellant",
    "MinTime",
    "RadiusChange",
    "default_atlas",
]
