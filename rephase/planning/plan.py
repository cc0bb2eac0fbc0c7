"""The refined plan: what to fly, and when."""

from pydantic import Field

from rephase.planning.base import Model
from rephase.planning.rephasing import Estimate


class Burn(Model):
    """A stretch of full thrust, whose direction the trajectory gives."""

    start_s: float = Field(description="Time from the start of the move.")
    duration_s: float = Field(description="Length of the burn.")
    delta_v_m_s: float = Field(description="ΔV of the burn.")


class Trajectory(Model):
    """Samples of the flight, as arrays of equal length.

    They include both ends of every burn, holding its thrust, and crowd where the thrust turns.
    Interpolating the thrust linearly in time flies the plan.
    """

    time_s: list[float] = Field(description="Time from the start of the move, increasing.")
    radius_km: list[float] = Field(description="Distance from the centre of the body.")
    phase_deg: list[float] = Field(description="Angle ahead of a spacecraft that stayed.")
    acceleration_radial_m_s2: list[float] = Field(description="Thrust over mass, outward.")
    acceleration_transverse_m_s2: list[float] = Field(description="Thrust over mass, prograde.")


class Plan(Estimate):
    """The optimal move under the full two-body dynamics."""

    burns: list[Burn] = Field(description="The burns, in order.")
    residual: float = Field(
        description="Largest error in the boundary and switching conditions, as a share of the "
        "size of the move."
    )
    trajectory: Trajectory | None = Field(description="Null unless the request has `samples`.")
