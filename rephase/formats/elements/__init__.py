"""Read SGP4 element sets: TLE, 3LE, and OMM as JSON, CSV, XML or KVN."""

from rephase.formats.elements.detect import MAX_BYTES, MAX_SETS, read_sets
from rephase.formats.elements.record import ElementSet, OtherTheorySet, parse_epoch

__all__ = ["MAX_BYTES", "MAX_SETS", "ElementSet", "OtherTheorySet", "parse_epoch", "read_sets"]
