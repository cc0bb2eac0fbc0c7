"""The cost matrix of a fleet, and its assignment."""

from typing import ClassVar, Literal, TypeAlias

import numpy as np
from pydantic import Field

from rephase.display.tables import Arrays
from rephase.planning.common.base import AtlasChecksum, Model, PlanWarning
from rephase.planning.common.inputs import Orbit
from rephase.planning.common.results import Result
from rephase.planning.fleet.requests import Slot
from rephase.planning.satellites import Difference

FleetObjective: TypeAlias = Literal["min_total_delta_v", "earliest_finish"]
Reason: TypeAlias = Literal["too_soon", "impact", "propellant", "out_of_range"]


class _FleetResult(Model):
    objective: FleetObjective = Field(description="`min_total_delta_v` if there is a deadline.")
    orbit: Orbit = Field(description="The orbit, as given or as the element sets have it.")
    slots: list[Slot] = Field(description="The slots, as given or as spaced.")
    slot_offset_deg: float | None = Field(
        description="Phase of the first evenly spaced slot. Null if the slots were given."
    )
    warnings: list[PlanWarning] = Field(description="What concerns the fleet as a whole.")
    atlas: AtlasChecksum


class CostMatrix(_FleetResult, Result):
    """A row for each satellite and a column for each slot. Unreachable pairs are null."""

    _FIGURE: ClassVar[str] = "cost_matrix"

    satellites: list[str] = Field(description="The names of the rows.")
    phase_deg: list[list[float | None]] = Field(
        description="The move, the cheaper way round (the faster, without a deadline)."
    )
    delta_v_m_s: list[list[float | None]] = Field(description="The ΔV of that move.")
    time_of_flight_s: list[list[float | None]] = Field(
        description="The deadline, or without one the least time in which the move can be flown."
    )
    unreachable: list[list[Reason | None]] = Field(
        description="Why neither way can be flown, as found for the short way; otherwise null."
    )
    pair_warnings: list[list[list[str]]] = Field(
        default=[], description="The codes of that move's warnings. `warnings` explains each code."
    )

    def _own_columns(self) -> Arrays:
        matrices = ("phase_deg", "delta_v_m_s", "time_of_flight_s")
        arrays = {name: np.array(getattr(self, name), dtype=float) for name in matrices}
        return {"satellite": np.array(self.satellites, dtype=object), **arrays}


class FleetMove(Model):
    """What one satellite does. One that gets no slot is left alone, at no cost."""

    satellite: str = Field(description="Its name.")
    slot: int | None = Field(description="Index into `slots`, or null if it gets none.")
    from_phase_deg: float = Field(description="Where it starts, from 0 to 360.")
    to_phase_deg: float = Field(description="Where it ends, from 0 to 360.")
    drift_deg: float = Field(
        default=0.0, description="How far it would drift in the fleet's time. The move adds to it."
    )
    phase_deg: float = Field(description="The move, to estimate or refine. Positive is ahead.")
    time_of_flight_s: float = Field(description="The fleet's time, or 0 if it stays.")
    delta_v_m_s: float = Field(description="The move's ΔV.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    differences: list[Difference] = Field(
        default=[], description="From element sets: how its orbit differs from the fleet's."
    )
    warnings: list[PlanWarning] = Field(description="Those of the move's estimate.")


class Assignment(_FleetResult, Result):
    """Which satellite takes which slot."""

    _FIGURE: ClassVar[str] = "assignment"
    _TABLES: ClassVar[tuple[str, ...]] = ("moves", "slots")

    time_of_flight_s: float = Field(description="When the last satellite arrives.")
    total_delta_v_m_s: float = Field(description="Sum over the fleet.")
    total_propellant_kg: float | None = Field(description="Null unless it is known for all.")
    moves: list[FleetMove] = Field(description="One for each satellite, in the order given.")
    empty_slots: list[int] = Field(description="Indices of the slots that stay empty.")
