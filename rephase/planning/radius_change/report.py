"""From a solved transfer to its result. Estimates and plans both pass through `report`.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

from collections.abc import Iterator, Sequence
from typing import Any

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.common.units import Units
from rephase.planning.common.warnings import drag_warnings
from rephase.planning.radius_change.models import Approximations, ScaledRadiusChange
from rephase.planning.radius_change.transfer import CircularTransfer, TransferCost
from rephase.solvers.radius_change import approximations as paper

_MATCHED = 1e-13
"""A time this near the one that was asked for differs from it only by scaling's rounding."""


def report(
    transfer: CircularTransfer, cost: TransferCost, warnings: Sequence[PlanWarning]
) -> dict[str, Any]:
    """The fields of a `RadiusChangeEstimate`, with the physical warnings added to `warnings`."""
    request, units = transfer.request, transfer.units
    vehicle = request.spacecraft
    acceleration_m_s2 = transfer.acceleration_m_s2 or cost.a_max / transfer.a_max_per_m_s2
    thrust_n = None if vehicle.mass_kg is None else vehicle.mass_kg * acceleration_m_s2
    time_s, delta_v_m_s = cost.time_of_flight * units.time_s, cost.delta_v * units.speed_m_s
    if request.deadline_s is not None and abs(time_s / request.deadline_s - 1.0) < _MATCHED:
        time_s = request.deadline_s
    chi = reference_chi(transfer, cost)
    return {
        "objective": "min_time" if request.deadline_s is None else "min_thrust",
        "time_of_flight_s": time_s,
        "delta_v_m_s": delta_v_m_s,
        "propellant_kg": propellant_kg(vehicle, delta_v_m_s, Message("Raise `spacecraft.isp_s`")),
        "acceleration_m_s2": acceleration_m_s2,
        "thrust_n": vehicle.thrust_n or thrust_n,
        "reference_radius_km": paper.reference_radius(transfer.gap) * units.length_km,
        "reference_chi": chi,
        "regime": paper.regime(chi),
        "approximations": _approximations(transfer, cost, chi),
        "warnings": [*warnings, *_altitude_warnings(transfer)],
        "scaled": _scaled(transfer, vehicle.duty_cycle * acceleration_m_s2, time_s),
    }


def reference_chi(transfer: CircularTransfer, cost: TransferCost) -> float:
    """χ about the intermediate orbit (Eq. 39), for the mean acceleration."""
    if transfer.gap == 0.0:
        return 0.0
    mean_acceleration = cost.delta_v / cost.time_of_flight
    return transfer.gap / (mean_acceleration * paper.reference_radius(transfer.gap) ** 3)


def _approximations(transfer: CircularTransfer, cost: TransferCost, chi: float) -> Approximations:
    if transfer.gap == 0.0:
        return Approximations(
            short_s=0.0, refined_short_s=0.0, long_s=0.0, refined_long_s=None, edelbaum_s=0.0
        )
    unit_s = transfer.units.time_s * paper.reference_radius(transfer.gap) ** 1.5
    is_short = paper.regime(chi) == "short"
    spiral_time = transfer.impulse(paper.edelbaum_delta_v(transfer.gap)) / cost.a_max
    return Approximations(
        short_s=paper.short_time(chi) * unit_s,
        refined_short_s=paper.refined_short(chi).delta_tau * unit_s if is_short else None,
        long_s=paper.long_time(chi) * unit_s,
        refined_long_s=None if is_short else paper.refined_long_time(chi) * unit_s,
        edelbaum_s=spiral_time * transfer.units.time_s,
    )


def _scaled(
    transfer: CircularTransfer, acceleration_m_s2: float, time_s: float
) -> ScaledRadiusChange:
    first = Units.of(transfer.request.orbit)
    epsilon = acceleration_m_s2 / first.acceleration_m_s2
    delta_r = -transfer.gap / (1.0 + transfer.gap) if transfer.is_lowering else transfer.gap
    chi = abs(delta_r) / epsilon if delta_r else 0.0
    return ScaledRadiusChange(
        epsilon=epsilon, delta_r=delta_r, chi=chi, delta_tau=time_s / first.time_s
    )


def _altitude_warnings(transfer: CircularTransfer) -> Iterator[PlanWarning]:
    """At the inner circle, below which the optimal path hardly ever dips."""
    body = transfer.request.orbit.central_body
    if body is None or transfer.gap == 0.0:
        return
    altitude_km = transfer.units.length_km - body.radius_km
    if altitude_km < body.altitude_floor_km:
        message = Message(
            "The lower orbit is at {altitude_km:.1f} km, under the {floor_km:g} km that is taken "
            "to be safe at {body}.",
            altitude_km=altitude_km,
            floor_km=body.altitude_floor_km,
            body=body.title,
        )
        yield PlanWarning.of("low_altitude", message)
    yield from drag_warnings(body, altitude_km)
