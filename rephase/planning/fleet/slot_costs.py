"""The cost of reaching a slot, whichever way round is cheaper.

The short way is not always cheaper: a move ahead descends, where it gains phase faster and may
meet the surface. A coarse table of each spacecraft's costs tells which ways are worth solving,
and stands in for the solver while a large fleet's offset is being searched.
"""

import numpy as np

from rephase.planning.fleet.costs import Costs, FleetCostModel, long_way, short_way
from rephase.solvers.elementwise import Array, Real

_STEPS = 96
_NODES_DEG = 360.0 * np.linspace(0.0, 1.0, _STEPS + 1) ** 2  # Dense for a crowded ring's hops.
_DIP = 0.95  # Allows for cost falling between nodes, as it can within a few revolutions.


class SlotCosts:
    """A fleet's costs for one deadline, or for none."""

    def __init__(self, cost_model: FleetCostModel, deadline: float | None) -> None:
        self.cost_model, self.deadline = cost_model, deadline
        _, examples, self._kind = np.unique(
            cost_model.parameters, axis=0, return_index=True, return_inverse=True
        )
        who, phase_deg = np.broadcast_arrays(examples[:, None, None], [_NODES_DEG, -_NODES_DEG])
        self._table = cost_model.costs(who, phase_deg, deadline).cost
        self._floor = _DIP * np.minimum.accumulate(self._table[..., ::-1], axis=-1)[..., ::-1]

    def exact(self, who: Real, gap_deg: Array, ceiling: float | None = None) -> Costs:
        """The cheaper way to close each gap. If neither can be flown, the short way's obstacle.

        With a `ceiling`, moves that surely cost more, or infinity, are left unsolved and infinite.
        """
        who, short_deg = np.broadcast_arrays(who, short_way(gap_deg))
        best = Costs(short_deg.copy(), *np.full((3, *short_deg.shape), np.inf))
        limit = np.inf if ceiling is None else np.nextafter(ceiling, np.inf)
        for way, phase_deg in enumerate((short_deg, long_way(short_deg))):
            if way == 0 and ceiling is None:
                best = self.cost_model.costs(who, phase_deg.copy(), self.deadline)
                continue
            promising = self._floor[self._cell(who, phase_deg)] < np.minimum(best.cost, limit)
            found = self.cost_model.costs(who[promising], phase_deg[promising], self.deadline)
            cheaper = found.cost < best.cost[promising]
            for kept, new in zip(best, found, strict=True):
                kept[promising] = np.where(cheaper, new, kept[promising])
        return best

    def rough(self, who: Real, gap_deg: Array) -> Array:
        """The cost of the cheaper way, interpolated in the table."""
        short_deg = short_way(gap_deg)
        cost = np.fmin(self._between(who, short_deg), self._between(who, long_way(short_deg)))
        return np.where(short_deg == 0.0, 0.0, cost)

    def _cell(self, who: Real, phase_deg: Array) -> tuple[Real, Real, Real]:
        """The table's index for the last node that each move passes."""
        node = np.minimum((np.sqrt(abs(phase_deg) / 360.0) * _STEPS).astype(int), _STEPS - 1)
        return self._kind[who], (phase_deg < 0.0).astype(int), node

    def _between(self, who: Real, phase_deg: Array) -> Array:
        kind, way, node = self._cell(who, phase_deg)
        near, far = self._table[kind, way, node], self._table[kind, way, node + 1]
        share = (abs(phase_deg) - _NODES_DEG[node]) / np.diff(_NODES_DEG)[node]
        with np.errstate(invalid="ignore"):
            return np.where(far + near < np.inf, near + share * (far - near), np.inf)
