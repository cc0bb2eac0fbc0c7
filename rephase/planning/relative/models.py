"""Requests for relative transfers, and the plans that answer them."""

from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import ConfigDict, Field, model_validator

from rephase.messages import Message
from rephase.planning.common.base import Input, Model, PlanWarning
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.results import Result, Tabular
from rephase.planning.common.trajectory import MAX_SAMPLES, Burn
from rephase.planning.common.units import in_seconds

RelativeObjective: TypeAlias = Literal["min_time", "min_propellant"]

_LARGEST = 1e15
"""Beyond any mission, and small enough that no product of the inputs overflows."""

_Vector: TypeAlias = Annotated[
    list[Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]],
    Field(min_length=3, max_length=3, strict=False),
]

_CHASER = {
    "orbit": {"altitude_km": 400},
    "spacecraft": {"mass_kg": 500, "thrust_n": 5, "isp_s": 2549},
}
_APPROACH = _CHASER | {
    "initial_state": {"position_m": [-500, -8000, 300], "velocity_m_s": [0, 0.85, 0]},
    "final_state": {"position_m": [0, -200, 0], "velocity_m_s": [0, 0, 0]},
}
_STATE_EXAMPLES: list[Any] = [_APPROACH | {"time_of_flight_s": 7200}, _APPROACH]
_ELLIPSE_EXAMPLES: list[Any] = [
    _CHASER | {"initial_ellipse": {"semi_major_axis_m": 20000, "normal_amplitude_m": 3000}},
    _CHASER
    | {
        "initial_ellipse": {"semi_major_axis_m": 20000},
        "final_ellipse": {"semi_major_axis_m": 2000},
        "time_of_flight_s": 4000,
    },
]


class RelativeState(Input):
    """A state in the target's rotating frame: radial (outward), along-track and normal."""

    position_m: _Vector = Field(description="From the target: radial, along-track, normal.")
    velocity_m_s: _Vector = Field(description="The rates of those, in the rotating frame.")


class RelativeEllipse(Model):
    """A closed relative orbit. With a semi-major axis A, at phase θ, it is at
    x = (A/2) cos θ, y = centre − A sin θ, z = normal amplitude × cos(θ − normal phase).
    """

    semi_major_axis_m: float = Field(
        ge=0, le=_LARGEST, description="Along the track: twice the radial amplitude."
    )
    centre_m: float = Field(
        default=0.0, ge=-_LARGEST, le=_LARGEST, description="Of the ellipse, ahead of the target."
    )
    normal_amplitude_m: float = Field(
        default=0.0, ge=0, le=_LARGEST, description="Of the motion out of the plane."
    )
    normal_phase_deg: float = Field(
        default=0.0, ge=-360, le=360, description="The phase θ at which z is greatest."
    )


class TransferRequest(Input):
    """What every relative transfer takes."""

    orbit: Orbit = Field(description="The circular orbit of the target.")
    spacecraft: Spacecraft = Field(
        description="The chaser. Its acceleration is held at the initial value, even with `isp_s`."
    )
    time_of_flight_s: float | None = Field(
        default=None, ge=1e-9, le=1e18, description="When to arrive, with the least propellant."
    )
    time_of_flight_days: float | None = Field(
        default=None, ge=1e-14, le=1e13, description="The same time, in days of 86400 s."
    )
    samples: int | None = Field(
        default=None, ge=2, le=MAX_SAMPLES, description="Samples in the plan's trajectory."
    )

    @property
    def deadline_s(self) -> float | None:
        """The time of flight in seconds, whichever field gave it."""
        return in_seconds(self.time_of_flight_s, self.time_of_flight_days)

    @property
    def deadline_field(self) -> str:
        return "time_of_flight_s" if self.time_of_flight_days is None else "time_of_flight_days"

    @property
    def objective(self) -> RelativeObjective:
        return "min_time" if self.deadline_s is None else "min_propellant"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.time_of_flight_s is not None and self.time_of_flight_days is not None:
            raise ValueError(
                Message(
                    "`time_of_flight_s` and `time_of_flight_days` both set the time",
                    "give only one.",
                )
            )
        return self


class RelativeRequest(TransferRequest):
    """A transfer between two relative states. With no time of flight, the fastest one."""

    model_config = ConfigDict(json_schema_extra={"examples": _STATE_EXAMPLES})

    initial_state: RelativeState = Field(description="Where the chaser starts.")
    final_state: RelativeState = Field(description="Where it must be on arrival.")


class EllipseTransferRequest(TransferRequest):
    """A transfer from any point of a relative ellipse. With no time of flight, the fastest one."""

    model_config = ConfigDict(json_schema_extra={"examples": _ELLIPSE_EXAMPLES})

    initial_ellipse: RelativeEllipse = Field(description="The ellipse to leave.")
    final_ellipse: RelativeEllipse = Field(
        default=RelativeEllipse(semi_major_axis_m=0.0),
        description="The ellipse to join, at any point. By default, the target itself.",
    )


class RelativeTrajectory(Tabular):
    """Samples of the flight, as arrays of equal length. Vectors are radial, along-track, normal.

    They include both ends of every burn, holding its thrust, and crowd where the thrust turns.
    Interpolating the thrust linearly in time flies the plan.
    """

    time_s: list[float] = Field(description="Time from the start of the transfer, increasing.")
    position_m: list[list[float]] = Field(description="From the target.")
    velocity_m_s: list[list[float]] = Field(description="In the rotating frame.")
    acceleration_m_s2: list[list[float]] = Field(description="Thrust over mass.")


class RelativePlan(Result):
    """The optimal transfer under the Clohessy-Wiltshire equations."""

    _FIGURE: ClassVar[str] = "relative"
    _TABLES: ClassVar[tuple[str, ...]] = ("burns", "trajectory")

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
