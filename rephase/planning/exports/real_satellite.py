"""What a move by name knows of its real satellites."""

from typing import Self

from pydantic import Field, model_validator

from rephase.messages import Message
from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.places import StateVector
from rephase.planning.common.sgp4_model import SetRates


class RealMove(Model):
    """Where a real satellite is, and its goal. With no goal, it moves from its own slot."""

    state: StateVector = Field(description="The satellite's osculating state, with its epoch.")
    to_state: StateVector | None = Field(
        default=None, description="The osculating state of the satellite that it moves to."
    )
    to_longitude_deg: float | None = Field(
        default=None, ge=-360, le=360, description="Or the longitude east that it moves to."
    )
    goal_phase_deg: float = Field(
        default=0.0,
        ge=-360,
        le=360,
        description="The `phase_deg` that ends at the goal itself. Any other ends offset from it.",
    )
    eccentricity_tolerance: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="How far the eccentricity vector may end from that of `to_state`.",
    )
    rates: SetRates | None = Field(
        default=None,
        description="Those of the element set that `state` is from. It is resized to them, as any "
        "flight's is.",
    )
    to_rates: SetRates | None = Field(default=None, description="The same for `to_state`.")
    warnings: list[PlanWarning] = Field(
        default=[], max_length=20, description="Those of the elements, to be written in the file."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.state.epoch is None:
            raise ValueError(Message("The satellite has no date", "give `state.epoch`."))
        if self.to_state is not None and self.to_longitude_deg is not None:
            raise ValueError(
                Message("`to_state` and `to_longitude_deg` each set the goal", "give only one.")
            )
        return self
