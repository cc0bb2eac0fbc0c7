"""Read state vectors: the OPM and the OEM of CCSDS 502.0-B-3, in KVN or XML."""

from rephase.formats.states.interpolation import TimedState, state_at
from rephase.formats.states.segments import Segment, read_segments

__all__ = ["Segment", "TimedState", "read_segments", "state_at"]
