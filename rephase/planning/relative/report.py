"""From a solved flight to its plan: unscaling, physical warnings and refusals. Needs Numba."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.common.trajectory import FLYABLE_MISS, MAX_SAMPLES, Burn
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.relative.models import (
    RelativePlan,
    RelativeState,
    RelativeTrajectory,
    TransferRequest,
)
from rephase.planning.relative.refusals import refuse_impact
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.burns import RelativeFlight
from rephase.solvers.relative.sampling import excursion, flyable_samples
from rephase.solvers.rocket import mass_fraction

_WARNING_SHARE = 0.01
"""Warn beyond this share: of the orbit's radius in separation, of the separation in the miss
under two-body gravity, and of the mass in propellant."""


class Scales(NamedTuple):
    """The solver's units, in which the mean motion and the full acceleration are 1."""

    time_s: float
    acceleration_m_s2: float

    @classmethod
    def of(cls, request: TransferRequest) -> Self:
        units = Units.of(request.orbit)
        a_max = ScaledSpacecraft.of(request.spacecraft, units).a_max
        return cls(units.time_s, a_max * units.acceleration_m_s2)

    @property
    def speed_m_s(self) -> float:
        return self.acceleration_m_s2 * self.time_s

    @property
    def length_m(self) -> float:
        return self.speed_m_s * self.time_s

    def scaled(self, state: RelativeState) -> Array:
        return np.append(
            np.divide(state.position_m, self.length_m),
            np.divide(state.velocity_m_s, self.speed_m_s),
        )

    def unscaled(self, state: Array) -> RelativeState:
        # Only a state that was requested is held to the bounds of a request.
        return RelativeState.model_construct(
            position_m=(state[:3] * self.length_m + 0.0).tolist(),
            velocity_m_s=(state[3:] * self.speed_m_s + 0.0).tolist(),
        )


def report(request: TransferRequest, flight: RelativeFlight, initial: Array) -> RelativePlan:
    """Raises `ImpactError` if the flight meets the surface, and `InfeasibleError` if it needs
    more propellant than there is."""
    scales, units = Scales.of(request), Units.of(request.orbit)
    radius_m = 1e3 * units.length_km
    extent = excursion(flight, initial)
    refuse_impact(request, units.length_km + 1e-3 * extent.lowest * scales.length_m)
    separation_m = extent.separation * scales.length_m
    error_m = extent.neglected * scales.length_m**2 / radius_m
    delta_v_m_s = flight.delta_v * scales.speed_m_s
    inverse_exhaust_speed = ScaledSpacecraft.of(request.spacecraft, units).inverse_exhaust_speed
    mass_spent = mass_fraction(delta_v_m_s / units.speed_m_s, inverse_exhaust_speed)
    warnings = list(_warnings(separation_m, error_m, radius_m, mass_spent))
    trajectory = None
    if request.samples is not None:
        trajectory, coarse = _trajectory(flight, initial, scales, request.samples)
        warnings += coarse
    return RelativePlan(
        objective=request.objective,
        time_of_flight_s=request.deadline_s or flight.duration * scales.time_s,
        delta_v_m_s=delta_v_m_s,
        propellant_kg=propellant_kg(
            request.spacecraft,
            delta_v_m_s,
            Message("Allow a longer `{field}`", field=request.deadline_field),
        ),
        burns=[
            Burn(
                start_s=(start + 0.5 * flight.duration) * scales.time_s,
                duration_s=length * scales.time_s,
                delta_v_m_s=length * scales.speed_m_s,
            )
            for start, length in np.transpose(flight.burns).tolist()
        ],
        duality_gap=flight.gap,
        residual=flight.residual,
        peak_separation_m=separation_m,
        linearisation_error_m=error_m,
        warnings=warnings,
        trajectory=trajectory,
    )


def _warnings(
    separation_m: float, error_m: float, radius_m: float, mass_spent: float
) -> Iterator[PlanWarning]:
    if separation_m > _WARNING_SHARE * radius_m or error_m > _WARNING_SHARE * separation_m:
        message = Message(
            "The separation reaches {separation_m:.4g} m, {share:.2%} of the orbit's radius, which "
            "strains the linear model over this time: under two-body gravity the plan misses by "
            "about {miss_m:.3g} m.",
            "Plan again on the way, or use rephasing for a long move along the track.",
            separation_m=separation_m,
            share=separation_m / radius_m,
            miss_m=error_m,
        )
        yield PlanWarning.of("large_separation", message)
    if mass_spent > _WARNING_SHARE:
        yield PlanWarning(
            code="constant_acceleration",
            message=f"The transfer burns {mass_spent:.1%} of the mass. The plan holds the "
            "acceleration constant, so the thrust must fall by as much; at constant thrust a "
            "faster or cheaper plan exists.",
        )


def _trajectory(
    flight: RelativeFlight, initial: Array, scales: Scales, count: int
) -> tuple[RelativeTrajectory, list[PlanWarning]]:
    samples, miss = flyable_samples(flight, initial, count)
    trajectory = RelativeTrajectory(
        time_s=(samples.time * scales.time_s).tolist(),
        position_m=(samples.state[:, :3] * scales.length_m).tolist(),
        velocity_m_s=(samples.state[:, 3:] * scales.speed_m_s).tolist(),
        acceleration_m_s2=(samples.thrust * scales.acceleration_m_s2).tolist(),
    )
    if miss <= FLYABLE_MISS:
        return trajectory, []
    enough = math.ceil(2.0 * len(samples.time) * math.sqrt(miss / FLYABLE_MISS))
    remedy = f"To come within {FLYABLE_MISS:.0e}, ask for about {enough} samples."
    if enough > MAX_SAMPLES or len(samples.time) < count:
        remedy = "Take the burns' lengths from the plan's burns, and plan again on the way."
    message = f"Flying these {len(samples.time)} samples misses by {miss:.1e} of the move. {remedy}"
    return trajectory, [PlanWarning(code="coarse_trajectory", message=message)]
