"""Read state vectors: CCSDS messages, and the ephemerides of operators and launchers."""

from rephase.formats.states.detect import read_segments
from rephase.formats.states.interpolation import TimedState, state_at
from rephase.formats.states.segments import Segment

__all__ = ["Segment", "TimedState", "read_segments", "state_at"]
