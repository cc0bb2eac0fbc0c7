"""Plans for relative transfers."""

from pydantic import Field

from rephase.planning.base import Model, PlanWarning
from rephase.planning.plan import Burn
from rephase.planning.relative.requests import RelativeObjective, RelativeState


class RelativeTrajectory(Model):
    """Samples of the flight, as arrays of equal length. Vectors are radial, along-track, normal.

    They include both ends of every burn, holding its thrust, and crowd where the thrust turns.
    Interpolating the thrust linearly in time flies the plan.
    """

    time_s: list[float] = Field(description="Time from the start of the transfer, increasing.")
    position_m: list[list[float]] = Field(description="From the target.")
    velocity_m_s: list[list[float]] = Field(description="In the rotating frame.")
    acceleration_m_s2: list[list[float]] = Field(description="Thrust over mass.")


class RelativePlan(Model):
    """The optimal transfer under the Clohessy-Wiltshire equations."""

    objective: RelativeObjective = Field(description="What the request asked to minimise.")
    time_of_flight_s: float = Field(description="Duration of the transfer.")
    delta_v_m_s: float = Field(description="Total ΔV.")
    propellant_kg: float | None = Field(
        description="By the rocket equation, with the thrust falling in step with the mass. "
        "Null without `isp_s` and `mass_kg`."
    )
    burns: list[Burn] = Field(description="The burns, in order.")
    duality_gap: float | None = Field(
        description="No plan between these two states in this time saves more than this share "
        "of the ΔV. Null for the fastest transfer."
    )
    residual: float = Field(description="The miss at arrival, as a share of the size of the move.")
    peak_separation_m: float = Field(description="Greatest distance from the target.")
    linearisation_error_m: float = Field(
        description="Estimate of how far the plan misses if it is flown under two-body gravity."
    )
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")
    trajectory: RelativeTrajectory | None = Field(
        description="Null unless the request has `samples`."
    )


class EllipsePassage(RelativePlan):
    """A transfer between ellipses, and the points at which it leaves and joins them."""

    departure_phase_deg: float = Field(description="The phase θ on the first ellipse, 0 to 360.")
    initial_state: RelativeState = Field(description="The state at departure.")
    final_state: RelativeState = Field(description="The state on arrival.")


class EllipseTransferPlan(EllipsePassage):
    """The optimal transfer from an ellipse, and its twin of equal time and cost."""

    mirror: EllipsePassage | None = Field(
        description="The same burns with opposite thrust, leaving half a revolution later. "
        "Null if the ellipses have different centres, or if it would meet the surface."
    )
