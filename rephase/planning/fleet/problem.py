"""A fleet request in scaled units: its slots, its earliest finish and its best matching."""

import math
from copy import copy
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np

from rephase.atlas import MAX_DELTA_L, Atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.rounding import most
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.fleet.costs import Costs, FleetCostModel
from rephase.planning.fleet.drift import fastest_drifting, sufficient_time
from rephase.planning.fleet.members import members_of
from rephase.planning.fleet.order import keep_order
from rephase.planning.fleet.requests import FleetRequest, Slot
from rephase.planning.fleet.slot_costs import SlotCosts
from rephase.planning.fleet.spacing import SlotOffset, best_offsets, even_slots, good_matching
from rephase.solvers.assignment import Indices, Mask, Matching, bottleneck, hall_violator, least_sum
from rephase.solvers.elementwise import Array

_TIME_ERROR = 1e-8  # Of the minimum time, relatively. The earliest finish allows for it.
_MARGINS = (0.0, 1e-4, 1e-3, 1e-2, 1e-1)
"""Added to the earliest finish in turn, for moves that skim the surface, whose lowest point does
not rise steadily with time."""
_NAMED = 8  # Satellites or slots that a message lists.


class FleetSolution(NamedTuple):
    slots_deg: Array
    time_s: float
    moves: dict[int, tuple[int, float]]
    """Slot and phase in degrees, for each satellite that gets a slot."""


class FleetProblem:
    """Moves count from where each satellite would have drifted to by the deadline."""

    def __init__(self, request: FleetRequest, atlas: Atlas, time_limit_s: float) -> None:
        self.request = request
        self.orbit, self.satellites, self.differences, self.warnings = members_of(request)
        self.crafts = [satellite.flown_as(request.spacecraft) for satellite in self.satellites]
        self.cost_model = FleetCostModel(atlas, self.orbit, self.crafts, time_limit_s)
        self.units = self.cost_model.units
        self._starts_deg = np.array([satellite.phase_deg for satellite in self.satellites])
        drifts_deg_day = np.array([satellite.drift_deg_day for satellite in self.satellites])
        self._drifts_deg_s = drifts_deg_day / SECONDS_PER_DAY
        self._phases_deg = self._starts_deg + self._drifts_deg_s * (request.deadline_s or 0.0)
        self._count = request.slot_count or len(self.satellites)
        in_days = request.time_of_flight_days is not None
        self._field = "time_of_flight_days" if in_days else "time_of_flight_s"
        longest_s = (MAX_DELTA_L - math.tau) * self.units.time_s
        if request.deadline_s is not None and request.deadline_s > longest_s:
            longest = longest_s / (SECONDS_PER_DAY if in_days else 1.0)
            message = Message(
                "`{field}` reaches beyond the atlas",
                "give at most {longest}.",
                field=self._field,
                longest=most(self._field, longest),
            )
            raise OutOfRangeError(message, field=self._field, valid_max=longest)

    @cached_property
    def slot_costs(self) -> SlotCosts:
        """The costs that the request asks about."""
        deadline_s = self.request.deadline_s
        return self._times if deadline_s is None else self._by(deadline_s)

    @cached_property
    def slots_deg(self) -> Array:
        """The slots as given, or at the best offset: the quickest, if none meets the deadline."""
        if self.request.slots is None and self.request.deadline_s is not None:
            offsets = best_offsets(self.slot_costs, self._phases_deg, self._count)
            if not offsets or self._is_tight(even_slots(self._count, offsets[0].offset_deg)):
                # The offsets that meet a tight deadline can all fall between those sampled.
                hints = [candidate.offset_deg for candidate in self._quickest_offsets]
                offsets = best_offsets(self.slot_costs, self._phases_deg, self._count, hints)
            if offsets:
                return even_slots(self._count, offsets[0].offset_deg)
        if self.request.slots is None and self.request.deadline_s is None:
            return self._at_finish[0]._quickest_slots_deg
        return self._quickest_slots_deg

    def slots(self, slots_deg: Array) -> list[Slot]:
        return self.request.slots or [Slot(phase_deg=phase) for phase in slots_deg.tolist()]

    def matrix(
        self, slot_costs: SlotCosts, slots_deg: Array, ceiling: float | None = None
    ) -> Costs:
        who = np.arange(self._phases_deg.size)[:, None]
        return slot_costs.exact(who, slots_deg - self._phases_deg[:, None], ceiling)

    def pair_costs(self) -> Costs:
        """Every pair's cost, each taken alone."""
        costs = self.matrix(self.slot_costs, self.slots_deg)
        if self.request.deadline_s is None and (rows := np.flatnonzero(self._drifts_deg_s)).size:
            who = rows[:, None]
            gap_deg = self.slots_deg - self._starts_deg[who]
            drift_deg = self._drifts_deg_s[who] * self.units.time_s
            drifting = fastest_drifting(self._times, who, gap_deg, drift_deg)
            for figures, own in zip(costs, drifting, strict=True):
                figures[rows] = own
        return costs

    def solve(self) -> FleetSolution:
        """The best assignment. Raises `InfeasibleError`, with the cause, if there is none."""
        deadline_s = self.request.deadline_s
        if deadline_s is None:
            solution = self._earliest()
        else:
            solution = self._cheapest(self.slot_costs, self.slots_deg, deadline_s)
        if solution is None:
            raise self._impossible()
        return solution

    def _by(self, deadline_s: float) -> SlotCosts:
        return SlotCosts(self.cost_model, deadline_s / self.units.time_s)

    @cached_property
    def _times(self) -> SlotCosts:
        return SlotCosts(self.cost_model, None)

    @cached_property
    def _quickest_offsets(self) -> list[SlotOffset]:
        return best_offsets(self._times, self._phases_deg, self._count)

    @cached_property
    def _quickest_slots_deg(self) -> Array:
        if self.request.slots is not None:
            return np.array([slot.phase_deg for slot in self.request.slots])
        offsets = self._quickest_offsets
        return even_slots(self._count, offsets[0].offset_deg if offsets else 0.0)

    def _is_tight(self, slots_deg: Array) -> bool:
        """Whether some satellite cannot move by a whole spacing in the time allowed."""
        who = np.arange(self._phases_deg.size)[:, None]
        hop_deg = min(360.0 / slots_deg.size, 179.0) * np.array([-1.0, 1.0])
        return bool(np.isinf(self.slot_costs.exact(who, hop_deg).cost).any())

    def _cheapest(
        self, slot_costs: SlotCosts, slots_deg: Array, time_s: float
    ) -> FleetSolution | None:
        costs = self.matrix(slot_costs, slots_deg, math.inf)
        if (matching := least_sum(costs.cost)) is None:
            return None
        travel_deg = costs.phase_deg + (self._phases_deg - self._starts_deg)[:, None]
        matching = keep_order(matching, costs.cost, self._starts_deg, travel_deg)
        moves = zip(matching.columns.tolist(), costs.phase_deg[matching].tolist(), strict=True)
        return FleetSolution(
            slots_deg, time_s, dict(zip(matching.rows.tolist(), moves, strict=True))
        )

    def _drifted(self, time_s: float) -> Self:
        """The problem with the satellites where they drift to in `time_s`."""
        drifted = copy(self)
        drifted._phases_deg = self._starts_deg + self._drifts_deg_s * time_s
        for stale in ("slots_deg", "_quickest_offsets", "_quickest_slots_deg", "_finish_s"):
            vars(drifted).pop(stale, None)
        return drifted

    @cached_property
    def _finish_s(self) -> float:
        """The least time in which the slowest move can be flown."""
        slots_deg, ceiling = self._quickest_slots_deg, math.inf
        if (good := good_matching(self._times, self._phases_deg, slots_deg)) is not None:
            gap_deg = slots_deg[good.columns] - self._phases_deg[good.rows]
            ceiling = self._times.exact(good.rows, gap_deg).cost.max()
        return bottleneck(self.matrix(self._times, slots_deg, ceiling).cost) * self.units.time_s

    @cached_property
    def _at_finish(self) -> tuple[Self, float]:
        """The problem as it stands at the earliest finish, and that time in seconds."""
        if not self._drifts_deg_s.any():
            return self, self._finish_s * (1.0 + _TIME_ERROR)
        drifted = cache(self._drifted)
        time_s = sufficient_time(lambda time_s: drifted(time_s)._finish_s * (1.0 + _TIME_ERROR))
        return drifted(time_s if time_s < math.inf else 0.0), time_s

    def _earliest(self) -> FleetSolution | None:
        """The earliest finish, and of all the ways to finish then the one of least total ΔV."""
        problem, finish_s = self._at_finish
        slots_deg = problem._quickest_slots_deg
        if finish_s == 0.0:
            return problem._cheapest(self._times, slots_deg, 0.0)
        for margin in _MARGINS if finish_s < math.inf else ():
            time_s = finish_s * (1.0 + margin)
            if solution := self._drifted(time_s)._cheapest(self._by(time_s), slots_deg, time_s):
                return solution
        return None

    def _impossible(self) -> InfeasibleError:
        cause = self._shortage(
            np.isfinite(self.matrix(self.slot_costs, self.slots_deg, math.inf).cost)
        )
        earliest = None if self.request.deadline_s is None else self._earliest()
        if earliest is None:
            return InfeasibleError(
                Message(
                    "The fleet cannot be assigned: {cause}. No deadline within the atlas's range "
                    "would do.",
                    "Give them more propellant or thrust, or other slots.",
                    cause=cause,
                ),
                field="satellites" if self.request.elements is None else "spacecraft",
            )
        time_s = earliest.time_s
        text = f"{time_s:.7g} s ({time_s / SECONDS_PER_DAY:.6g} days)"
        message = Message(
            "`{field}` is too short for the fleet: {cause}. The earliest finish takes about "
            "{time}.",
            "Allow at least {min_time_of_flight_s!n}.",
            field=self._field,
            cause=cause,
            time=Message.figure("min_time_of_flight_s", time_s, text),
            min_time_of_flight_s=time_s,
        )
        return InfeasibleError(message, field=self._field, min_time_of_flight_s=time_s)

    def _shortage(self, allowed: Mask) -> str:
        """In words, a group on the smaller side that has too few partners within reach."""
        names = [satellite.name for satellite in self.satellites]
        places = [slot.name or f"{slot.phase_deg:.6g}°" for slot in self.slots(self.slots_deg)]
        if len(names) <= len(places):
            group: Matching = hall_violator(allowed)
            who, where = _listed("satellite", names, group.rows), group.columns
            return f"{who} can reach {_listed('slot', places, where, 'only ')}"
        group = hall_violator(allowed.T)
        which = _listed("slot", places, group.rows)
        return f"{which} can be reached by {_listed('satellite', names, group.columns, 'only ')}"


def _listed(noun: str, names: list[str], which: Indices, prefix: str = "") -> str:
    if not which.size:
        return f"no {noun}"
    shown = ", ".join(names[index] for index in which[:_NAMED])
    more = ", …" if which.size > _NAMED else ""
    return f"{prefix}{which.size} {noun}{'s' * (which.size > 1)} ({shown}{more})"
