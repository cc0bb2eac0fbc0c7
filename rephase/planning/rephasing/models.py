"""The rephasing request, and the estimate and the refined plan that answer it."""

from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import ConfigDict, Field

from rephase.planning.common.base import AtlasChecksum, Model, PlanWarning
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.limits import LimitedRequest, Objective
from rephase.planning.common.results import Result
from rephase.planning.common.rules import Violation
from rephase.planning.common.trajectory import MAX_SAMPLES, Burn, Trajectory
from rephase.planning.common.units import in_seconds

_EXAMPLES: list[Any] = [
    {
        "orbit": {"radius_km": 42164.17},
        "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
        "phase_deg": 30,
        "time_of_flight_days": 14,
    },
    {
        "orbit": {"altitude_km": 550, "inclination_deg": 53},
        "spacecraft": {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500, "duty_cycle": 0.6},
        "phase_deg": -20,
    },
    {
        "orbit": {"radius_km": 29600},
        "spacecraft": {"acceleration_m_s2": 1e-4},
        "phase_deg": 45,
        "delta_v_budget_m_s": 10,
    },
]


class RephasingRequest(LimitedRequest):
    """A move along a circular orbit. With no deadline or budget, the fastest one."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    orbit: Orbit = Field(description="The circular orbit on which the move starts and ends.")
    spacecraft: Spacecraft = Field(description="The spacecraft that makes the move.")
    phase_deg: float = Field(
        ge=-360,
        le=360,
        description="How far to move along the orbit. Positive is ahead (east in GEO). "
        "Never wrapped: 270 and −90 are different moves.",
    )
    time_of_flight_s: float | None = Field(
        default=None, ge=0, le=1e18, description="A deadline, met with the least propellant."
    )
    time_of_flight_days: float | None = Field(
        default=None, gt=0, le=1e13, description="The same deadline, in days of 86400 s."
    )
    delta_v_budget_m_s: float | None = Field(
        default=None, ge=1e-12, le=1e9, description="A budget, within which the move is fastest."
    )
    altitude_floor_km: float | None = Field(
        default=None,
        ge=0,
        le=1e12,
        description="Warn if the move dips below this altitude. The default depends on the "
        "body, and is 200 km for Earth.",
    )
    samples: int | None = Field(
        default=None,
        ge=2,
        le=MAX_SAMPLES,
        description="Samples in the refined plan's trajectory. An estimate ignores it.",
    )

    @property
    def deadline_s(self) -> float | None:
        """The deadline in seconds, whichever field gave it."""
        return in_seconds(self.time_of_flight_s, self.time_of_flight_days)

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        if self.time_of_flight_s is not None:
            yield Violation(
                "`time_of_flight_s` must be greater than 0, unless `phase_deg` is 0.",
                where=(self.time_of_flight_s == 0.0) & (self.phase_deg != 0.0),
            )
        if self.altitude_floor_km is not None and self.orbit.central_body is None:
            yield Violation(
                "`altitude_floor_km` needs a surface, and `orbit.mu_km3_s2` gives none",
                "name an `orbit.body`, or leave the floor out.",
            )


class InitialCostates(Model):
    """The costates at L0 = −ΔL/2, with |t| = 1 for minimum time."""

    p: float = Field(description="Costate of the semi-latus rectum.")
    f: float = Field(description="Costate of the eccentricity component e cos ϖ.")
    g: float = Field(description="Costate of the eccentricity component e sin ϖ.")
    t: float = Field(description="Costate of time: positive for a move ahead.")


class Scaled(Model):
    """The move in the atlas's variables: orbit radius 1, μ = 1."""

    a_max: float = Field(description="Initial acceleration over local gravity, times duty cycle.")
    delta_t_f: float = Field(description="Minus the phase, in radians.")
    chi: float = Field(description="|delta_t_f| / a_max.")
    delta_l: float = Field(description="Longitude swept, in radians: flight time − delta_t_f.")
    eta: float = Field(
        description="Slack of the equivalent linear problem, roughly the share of time spent "
        "coasting: 0 for the fastest move, and towards 1 for an impulsive one."
    )
    costates: InitialCostates | None = Field(description="Null when there is nothing to do.")


class Estimate(Result):
    """The cost of the optimal move."""

    _FIGURE: ClassVar[str] = "estimate"

    objective: Objective = Field(description="What the request asked to minimise.")
    time_of_flight_s: float = Field(description="Duration of the move.")
    delta_v_m_s: float = Field(description="Total ΔV.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    lowest_radius_km: float = Field(description="Least distance from the centre of the body.")
    highest_radius_km: float = Field(description="Greatest distance from the centre of the body.")
    lowest_altitude_km: float | None = Field(description="Null when the surface is unknown.")
    highest_altitude_km: float | None = Field(description="Null when the surface is unknown.")
    peak_drift_deg_day: float = Field(
        description="Greatest difference between the mean motion of the spacecraft and that of "
        "its orbit. Positive is ahead."
    )
    node_shift_deg: float | None = Field(
        description="Shift of the ascending node under J2, against a spacecraft that stayed. "
        "Null without `inclination_deg` and a named body."
    )
    node_correction_delta_v_m_s: float | None = Field(
        description="Impulsive ΔV that undoes the node shift. Not part of `delta_v_m_s`."
    )
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")
    scaled: Scaled = Field(description="The same move in the atlas's variables.")
    atlas: AtlasChecksum


class Plan(Estimate):
    """The optimal move under the full two-body dynamics."""

    _FIGURE: ClassVar[str] = "flight"
    _TABLES: ClassVar[tuple[str, ...]] = ("burns", "trajectory")

    burns: list[Burn] = Field(description="The burns, in order.")
    residual: float = Field(
        description="Largest error in the boundary and switching conditions, as a share of the "
        "size of the move."
    )
    trajectory: Trajectory | None = Field(description="Null unless the request has `samples`.")
