"""The radius-change request, and the estimate and the plan that answer it."""

from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from rephase.messages import Message
from rephase.planning.common.base import AtlasChecksum, Input, Model, PlanWarning
from rephase.planning.common.inputs import Orbit, Vehicle
from rephase.planning.common.results import Result
from rephase.planning.common.trajectory import MAX_SAMPLES, Burn, Trajectory
from rephase.planning.common.units import in_seconds
from rephase.solvers.radius_change.approximations import Regime

_GOALS = ("time_of_flight_s", "time_of_flight_days")
_THRUSTS = ("thrust_n", "acceleration_m_s2")
_EXAMPLES: list[Any] = [
    {
        "orbit": {"radius_km": 42164.14},
        "spacecraft": {"mass_kg": 1000, "thrust_n": 0.035, "isp_s": 1800},
        "final_radius_km": 42364.14,
    },
    {
        "orbit": {"radius_km": 149.6e6, "body": "sun"},
        "spacecraft": {"mass_kg": 2000},
        "final_radius_km": 227.92e6,
        "time_of_flight_days": 1095.75,
    },
]


class RadiusChangeRequest(Input):
    """A transfer between coplanar circular orbits, arriving at any phase.

    Give the thrust to find the least time, or a time of flight to find the least thrust.
    """

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    orbit: Orbit = Field(description="The circular orbit on which the transfer starts.")
    spacecraft: Vehicle = Field(
        default=Vehicle(), description="The spacecraft, without a thrust if a time is given."
    )
    final_radius_km: float | None = Field(
        default=None, ge=1e-3, le=1e12, description="Radius of the final orbit, higher or lower."
    )
    final_altitude_km: float | None = Field(
        default=None, gt=0, le=1e12, description="The same orbit, by its height above the body."
    )
    time_of_flight_s: float | None = Field(
        default=None, ge=1e-12, le=1e18, description="In place of the thrust, which is then found."
    )
    time_of_flight_days: float | None = Field(
        default=None, ge=1e-17, le=1e13, description="The same time, in days of 86400 s."
    )
    samples: int | None = Field(
        default=None,
        ge=2,
        le=MAX_SAMPLES,
        description="Samples in the refined plan's trajectory. An estimate ignores it.",
    )

    @property
    def final_orbit(self) -> Orbit:
        size = {"radius_km": self.final_radius_km, "altitude_km": self.final_altitude_km}
        return self.orbit.model_copy(update=size)

    @property
    def deadline_s(self) -> float | None:
        """The time of flight in seconds, whichever field gave it."""
        return in_seconds(self.time_of_flight_s, self.time_of_flight_days)

    @property
    def pace(self) -> dict[str, float]:
        """The thrusts and times that were given, by field. A valid request has one."""
        given = {f"spacecraft.{name}": getattr(self.spacecraft, name) for name in _THRUSTS}
        given |= {name: getattr(self, name) for name in _GOALS}
        return {field: value for field, value in given.items() if value is not None}

    @model_validator(mode="after")
    def _check_pace(self) -> Self:
        if not self.pace:
            raise ValueError(
                Message(
                    "Nothing sets the pace",
                    "give `spacecraft.thrust_n` or `spacecraft.acceleration_m_s2` to find the "
                    "time, or `time_of_flight_days` to find the thrust.",
                )
            )
        if len(self.pace) > 1:
            raise ValueError(
                Message(
                    "{fields} each set the pace",
                    "give one thrust to find the time, or one time to find the thrust.",
                    fields=Message.naming(self.pace),
                )
            )
        return self

    @model_validator(mode="after")
    def _check_final_orbit(self) -> Self:
        radius_km, body = self.final_radius_km, self.orbit.central_body
        if (radius_km is None) == (self.final_altitude_km is None):
            raise ValueError(
                Message("Give exactly one of `final_radius_km` and `final_altitude_km`.")
            )
        if radius_km is None and body is None:
            raise ValueError(
                Message(
                    "`final_altitude_km` needs a surface, and `orbit.mu_km3_s2` gives none",
                    "use `final_radius_km`, or name an `orbit.body`.",
                )
            )
        if radius_km is not None and body is not None and radius_km <= body.radius_km:
            raise ValueError(
                Message(
                    "`final_radius_km` is {radius_km:.10g}, which is inside {body} (radius "
                    "{surface_km:.10g} km)",
                    "for a height above the surface use `final_altitude_km`.",
                    radius_km=radius_km,
                    body=body.title,
                    surface_km=body.radius_km,
                )
            )
        return self


class Approximations(Model):
    """The classical times of flight. All but Edelbaum's are for the mean acceleration."""

    short_s: float = Field(description="Radial thrust that reverses half way.")
    refined_short_s: float | None = Field(description="Null outside the short regime.")
    long_s: float = Field(description="Tangential thrust.")
    refined_long_s: float | None = Field(description="Null in the short regime.")
    edelbaum_s: float = Field(description="A slow spiral, by the rocket equation if mass falls.")


class ScaledRadiusChange(Model):
    """The transfer in scaled variables: the radius of the first orbit is 1, and μ = 1."""

    epsilon: float = Field(description="Initial acceleration over local gravity, times duty cycle.")
    delta_r: float = Field(description="Change of radius: negative for a lowering.")
    chi: float = Field(description="|delta_r| / epsilon.")
    delta_tau: float = Field(description="Time of flight. The first orbit's period is 2π.")


class RadiusChangeEstimate(Result):
    """The cost of the optimal transfer, which thrusts throughout."""

    _FIGURE: ClassVar[str] = "radius_change"

    objective: Literal["min_time", "min_thrust"] = Field(description="What was minimised.")
    time_of_flight_s: float = Field(description="Duration of the transfer.")
    delta_v_m_s: float = Field(description="Total ΔV.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    acceleration_m_s2: float = Field(description="Acceleration at full thrust, at the start.")
    thrust_n: float | None = Field(description="Full thrust. Null without `mass_kg`.")
    reference_radius_km: float = Field(description="The intermediate orbit of the linear model.")
    reference_chi: float = Field(description="χ about that orbit, for the mean acceleration.")
    regime: Regime = Field(description="`transition` for a `reference_chi` from 6 to 16.")
    approximations: Approximations = Field(description="Closed forms, for comparison.")
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")
    scaled: ScaledRadiusChange = Field(description="The same transfer in scaled variables.")
    atlas: AtlasChecksum


class RadiusChangePlan(RadiusChangeEstimate):
    """The optimal transfer under the full two-body dynamics."""

    _FIGURE: ClassVar[str] = "flight"
    _TABLES: ClassVar[tuple[str, ...]] = ("burns", "trajectory")

    revolutions: float = Field(description="Longitude swept, in turns.")
    burns: list[Burn] = Field(description="The one burn, or none if the orbits are the same.")
    residual: float = Field(description="Largest error at arrival, as a share of the transfer.")
    trajectory: Trajectory | None = Field(description="Null unless the request has `samples`.")
