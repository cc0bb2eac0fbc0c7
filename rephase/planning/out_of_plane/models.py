"""The out-of-plane request, and the plan that answers it."""

import math
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from rephase.messages import Message
from rephase.planning.common.base import Input, Model, PlanWarning
from rephase.planning.common.bodies import BODIES, BodyName
from rephase.planning.common.inputs import Orbit
from rephase.planning.common.results import Result
from rephase.planning.common.trajectory import MAX_SAMPLES
from rephase.solvers.out_of_plane.cases import Case

TURN = Message.figure("turn_rad", math.tau, "2π")

MIN_SWEEP_RAD = 1e-9
"""Keeps the ends of the window apart by much more than the rounding of an anomaly."""


_EXAMPLES: list[Any] = [
    {
        "semi_major_axis_km": 37039.887,
        "eccentricity": 0.80621,
        "initial_anomaly_rad": 2.042,
        "final_anomaly_rad": 3 * math.pi,
        "initial_state": {"position_m": -5000, "velocity_m_s": 0.5},
        "final_state": {"position_m": 20, "velocity_m_s": 0.2},
    }
    | cap
    for cap in ({}, {"max_impulse_m_s": 0.5})
]


class OutOfPlaneState(Model):
    """The chaser relative to the target, along the normal to the target's orbit."""

    position_m: float = Field(ge=-1e15, le=1e15, description="Distance from the target's plane.")
    velocity_m_s: float = Field(ge=-1e9, le=1e9, description="Rate of change of that distance.")


class OutOfPlaneRequest(Input):
    """A change of out-of-plane state between two true anomalies of the target's orbit."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    semi_major_axis_km: float = Field(ge=1e-3, le=1e12, description="Of the target's orbit.")
    eccentricity: float = Field(ge=0, lt=1, description="Of the target's orbit.")
    body: BodyName | None = Orbit.model_fields["body"]  # type: ignore[assignment]
    mu_km3_s2: float | None = Orbit.model_fields["mu_km3_s2"]  # type: ignore[assignment]
    initial_anomaly_rad: float = Field(
        ge=-1e6, le=1e6, description="The target's true anomaly at the start."
    )
    final_anomaly_rad: float = Field(
        ge=-1e6,
        le=1e9,
        description="Its true anomaly at the end. Never wrapped: add 2π for each revolution.",
    )
    initial_state: OutOfPlaneState = Field(description="Before any impulse at the start.")
    final_state: OutOfPlaneState = Field(description="After any impulse at the end.")
    max_impulse_m_s: float | None = Field(
        default=None,
        ge=1e-12,
        le=1e9,
        description="A cap on each impulse. Larger ones are shared among revolutions at the same "
        "total cost, and the request is refused if there are too few.",
    )
    samples: int | None = Field(
        default=None,
        ge=2,
        le=MAX_SAMPLES,
        description="Samples of the primer, evenly spaced in anomaly, for a plot.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mu_km3_s2 is None:
            body = BODIES[self.body or "earth"]
            if self.semi_major_axis_km <= body.radius_km:
                raise ValueError(
                    Message(
                        "`semi_major_axis_km` is {axis_km:.10g}, which is inside {body} (radius "
                        "{surface_km:.10g} km)",
                        "measure it from the centre.",
                        axis_km=self.semi_major_axis_km,
                        body=body.title,
                        surface_km=body.radius_km,
                    )
                )
        elif self.body is not None:
            raise ValueError(
                Message("`body` and `mu_km3_s2` both set the central body", "give only one.")
            )
        if self.final_anomaly_rad - self.initial_anomaly_rad < MIN_SWEEP_RAD:
            raise ValueError(
                Message(
                    "`final_anomaly_rad` ({final_rad:.10g}) must exceed `initial_anomaly_rad` "
                    "({initial_rad:.10g}) by {min_sweep_rad:g} or more.",
                    "Anomalies are never wrapped: add {turn} for each pass of periapsis.",
                    final_rad=self.final_anomaly_rad,
                    initial_rad=self.initial_anomaly_rad,
                    min_sweep_rad=MIN_SWEEP_RAD,
                    turn=TURN,
                )
            )
        return self


class Impulse(Model):
    """An instantaneous change of the out-of-plane velocity."""

    anomaly_rad: float = Field(description="The target's true anomaly, not wrapped.")
    time_s: float = Field(description="Time since the start.")
    delta_v_m_s: float = Field(description="Signed, along the same normal as the states.")


class PrimerSamples(Model):
    """The primer from the start to the end, as arrays of equal length."""

    anomaly_rad: list[float] = Field(description="The target's true anomaly.")
    time_s: list[float] = Field(description="Time since the start.")
    value: list[float] = Field(description="The primer p.")


class OutOfPlanePrimer(Model):
    """p(θ) = (−λ1 sin θ + λ2 cos θ) / (1 + e cos θ).

    It equals the sign of each impulse where that falls, and |p| ≤ 1 throughout, which proves
    that no plan is cheaper.
    """

    lambda_1: float = Field(description="λ1.")
    lambda_2: float = Field(description="λ2.")
    peak: float = Field(description="The greatest |p|: 1 to rounding, or 0 with nothing to do.")
    samples: PrimerSamples | None = Field(description="Null unless `samples` was given.")


class OutOfPlanePlan(Result):
    """The impulses of least total ΔV, and the proof that they are."""

    _FIGURE: ClassVar[str] = "primer"
    _TABLES: ClassVar[tuple[str, ...]] = ("impulses",)

    case: Case = Field(
        description="A: two interior impulses. B1, B2: one. C1, C3: one at the start and one "
        "interior. C2, C4: one interior and one at the end. D: one at each end. `boundary`: one, "
        "at an end. `coast`: none. A cap does not change the case."
    )
    time_of_flight_s: float = Field(description="From the initial to the final anomaly.")
    delta_v_m_s: float = Field(description="The sum of the sizes of the impulses.")
    two_impulse_delta_v_m_s: float | None = Field(
        description="The cost of the standard plan, with an impulse at each end and no cap. Null "
        "where that is singular: when the anomalies are a multiple of π apart."
    )
    impulses: list[Impulse] = Field(description="In order of time.")
    primer: OutOfPlanePrimer = Field(description="The certificate of optimality.")
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")
