"""The impulsive out-of-plane rendezvous on an elliptic orbit, in physical units."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, Self

from pydantic import ConfigDict, Field, model_validator

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.planning.base import Model, PlanWarning
from rephase.planning.bodies import BODIES, BodyName
from rephase.planning.inputs import Orbit
from rephase.planning.rephasing import MAX_SAMPLES
from rephase.planning.units import Units
from rephase.solvers.out_of_plane.cases import Case, Kick, Rendezvous, solve, two_impulses
from rephase.solvers.out_of_plane.primer import Primer
from rephase.solvers.out_of_plane.spreading import series_of
from rephase.solvers.out_of_plane.window import Window

MIN_SWEEP_RAD = 1e-9
"""Keeps the ends of the window apart by much more than the rounding of an anomaly."""

MAX_PARTS = 10_000
"""Into which a cap may split one impulse. It bounds the size of the answer."""

LINEAR_TILT_RAD = 0.01
"""A tilt i between the planes brings in-plane errors of about i/2 of the ΔV: 0.5% at this one."""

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


class OutOfPlaneRequest(Model):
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
                    f"semi_major_axis_km is {self.semi_major_axis_km:.10g}, which is inside "
                    f"{body.title} (radius {body.radius_km:.10g} km): measure it from the centre."
                )
        elif self.body is not None:
            raise ValueError("body and mu_km3_s2 both set the central body: give only one.")
        if self.final_anomaly_rad - self.initial_anomaly_rad < MIN_SWEEP_RAD:
            raise ValueError(
                f"final_anomaly_rad ({self.final_anomaly_rad:.10g}) must exceed "
                f"initial_anomaly_rad ({self.initial_anomaly_rad:.10g}) by {MIN_SWEEP_RAD:g} or "
                "more. Anomalies are never wrapped: add 2π for each pass of periapsis."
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


class OutOfPlanePlan(Model):
    """The impulses of least total ΔV, and the proof that they are."""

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


def solve_out_of_plane(request: OutOfPlaneRequest) -> OutOfPlanePlan:
    """The impulses of least total ΔV that reach the final state, in closed form.

    Raises `InfeasibleError` if `max_impulse_m_s` cannot be kept at that cost, and
    `OutOfRangeError` if keeping it would take too many impulses to list.
    """
    orbit = Orbit(
        radius_km=request.semi_major_axis_km, body=request.body, mu_km3_s2=request.mu_km3_s2
    )
    units = Units.of(orbit)
    window = Window(request.eccentricity, request.initial_anomaly_rad, request.final_anomaly_rad)
    initial, final = (
        window.offset(anomaly, state.position_m / units.time_s, state.velocity_m_s)
        for anomaly, state in (
            (window.start, request.initial_state),
            (window.end, request.final_state),
        )
    )
    optimum = solve(window, initial, final)
    cap_m_s = request.max_impulse_m_s
    kicks = optimum.kicks if cap_m_s is None else _capped(optimum, cap_m_s)
    standard = two_impulses(window, final - initial, window.start, window.end)
    return OutOfPlanePlan(
        case=optimum.case,
        time_of_flight_s=window.time_to(window.end) * units.time_s,
        delta_v_m_s=_cost(optimum.kicks),
        two_impulse_delta_v_m_s=None if standard is None else _cost(standard),
        impulses=[
            Impulse(anomaly_rad=at, time_s=window.time_to(at) * units.time_s, delta_v_m_s=size)
            for at, size in kicks
        ],
        primer=_certificate(optimum.primer, units, request.samples),
        warnings=list(_warnings(orbit, window, _greatest_tilt_rad(window, units, initial, kicks))),
    )


def _cost(kicks: list[Kick]) -> float:
    return math.fsum(abs(kick.delta_v) for kick in kicks)


def _capped(optimum: Rendezvous, cap_m_s: float) -> list[Kick]:
    series = series_of(optimum)
    least_m_s = max((each.largest(MAX_PARTS) for each in series), default=0.0)
    if cap_m_s >= least_m_s:
        return sorted(kick for each in series for kick in each.under(cap_m_s))
    binding = max(series, key=lambda each: each.largest(MAX_PARTS))
    size_m_s = abs(binding.kick.delta_v)
    if binding.chances > MAX_PARTS:
        raise OutOfRangeError(
            f"max_impulse_m_s is {cap_m_s:.6g}, which would split an impulse of {size_m_s:.6g} "
            f"m/s into over {MAX_PARTS:,} parts: raise it above {least_m_s:.6g}.",
            field="max_impulse_m_s",
            valid_min=least_m_s,
        )
    chances = "one chance" if binding.chances == 1 else f"{binding.chances:,} chances"
    raise InfeasibleError(
        f"max_impulse_m_s is {cap_m_s:.6g}, which cannot be kept at the optimal cost: an impulse "
        f"of {size_m_s:.6g} m/s has only {chances} before the end. Raise the cap above "
        f"{least_m_s:.6g}, or add revolutions (2π each) to final_anomaly_rad.",
        field="max_impulse_m_s",
        min_impulse_cap_m_s=least_m_s,
    )


def _certificate(primer: Primer, units: Units, count: int | None) -> OutOfPlanePrimer:
    samples = None
    if count is not None:
        window = primer.window
        step = (window.end - window.start) / (count - 1)
        anomalies = [*(window.start + index * step for index in range(count - 1)), window.end]
        samples = PrimerSamples(
            anomaly_rad=anomalies,
            time_s=[window.time_to(anomaly) * units.time_s for anomaly in anomalies],
            value=[primer.at(anomaly) for anomaly in anomalies],
        )
    multipliers = primer.multipliers + 0j  # Adding zero turns −0 into 0.
    return OutOfPlanePrimer(
        lambda_1=multipliers.real, lambda_2=multipliers.imag, peak=primer.peak(), samples=samples
    )


def _greatest_tilt_rad(window: Window, units: Units, initial: complex, kicks: list[Kick]) -> float:
    """The greatest angle between the chaser's plane and the target's, over the plan's coasts."""
    steps = (window.offset(at, 0.0, size) for at, size in kicks)
    offset_m_s = max(map(abs, itertools.accumulate(steps, initial=initial)))
    return offset_m_s * window.beta / units.speed_m_s


def _warnings(orbit: Orbit, window: Window, tilt_rad: float) -> Iterator[PlanWarning]:
    if tilt_rad > LINEAR_TILT_RAD:
        yield PlanWarning(
            code="large_separation",
            message=f"The chaser's plane tilts up to {tilt_rad:.3g} rad from the target's. Beyond "
            f"{LINEAR_TILT_RAD:g} rad the linear model, which ignores the effect on motion in the "
            "plane, is rough: check the plan on the full dynamics.",
        )
    body = orbit.central_body
    periapsis_km = Units.of(orbit).length_km * (1.0 - window.e)
    if body is not None and periapsis_km < body.radius_km:
        yield PlanWarning(
            code="low_altitude",
            message=f"The target's periapsis is {body.radius_km - periapsis_km:.4g} km below the "
            f"surface of {body.title}: check semi_major_axis_km and eccentricity.",
        )
