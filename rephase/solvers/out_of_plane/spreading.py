"""Sharing an impulse among the anomalies where it costs the same (Remarks 1 and 2, Table V).

Table numbers are those of Serra, Arzelier and Rondepierre.
"""

import math
from typing import NamedTuple

from rephase.solvers.out_of_plane.cases import Rendezvous, ScaledImpulse
from rephase.solvers.out_of_plane.window import ANGLE_TOLERANCE, Window, slack


class Series(NamedTuple):
    """An optimal impulse, and its repeats every `half_turns` × π until the window ends."""

    window: Window
    impulse: ScaledImpulse
    half_turns: int

    @property
    def chances(self) -> int:
        remaining = self.window.end + slack(self.window.end) - self.impulse.anomaly
        return 1 + math.floor(remaining / (self.half_turns * math.pi))

    def largest(self, parts: int) -> float:
        """The size of each impulse when there are `parts` of them, or as many as will fit."""
        return abs(self.impulse.delta_v) / min(parts, self.chances)

    def under(self, cap: float) -> list[ScaledImpulse]:
        """The fewest and earliest equal parts within `cap`, which must allow them to fit."""
        size = abs(self.impulse.delta_v)
        parts = max(1, math.floor(size / cap))
        while size / parts > cap:
            parts += 1
        return [
            ScaledImpulse(
                min(self.impulse.anomaly + half_turns * math.pi, self.window.end),
                (-1) ** half_turns * self.impulse.delta_v / parts,
            )
            for half_turns in range(0, parts * self.half_turns, self.half_turns)
        ]


def series_of(plan: Rendezvous) -> list[Series]:
    """The repeats of each impulse of `plan`.

    An impulse repeats every revolution. A lone one also repeats, reversed, at the opposite node
    if that is as high: on a circle, and at the ends of the latus rectum (Corollary 2).
    """
    window, impulses = plan.primer.window, plan.impulses
    is_level = (
        len(impulses) == 1 and abs(window.e * math.cos(impulses[0].anomaly)) <= ANGLE_TOLERANCE
    )
    return [Series(window, impulse, 1 if is_level else 2) for impulse in impulses]
