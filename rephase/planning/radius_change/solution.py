"""A radius change solved and unscaled: the work behind `refine_radius_change`. Needs Numba."""

import math

from rephase.atlas import Atlas
from rephase.errors import NotConvergedError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.trajectory import Burn, Trajectory, empty_trajectory, unscale_samples
from rephase.planning.radius_change.estimate import estimated_cost
from rephase.planning.radius_change.models import RadiusChangePlan, RadiusChangeRequest
from rephase.planning.radius_change.refusals import impact
from rephase.planning.radius_change.report import report
from rephase.planning.radius_change.transfer import CircularTransfer, TransferCost
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.sampling import flyable_samples
from rephase.solvers.radius_change.approximations import LinearSolution
from rephase.solvers.radius_change.nonlinear import (
    lowest_radius,
    match_thrust,
    mirrored,
    solve_raise,
)
from rephase.solvers.rocket import mass_ratio

_LARGE_MASS_FRACTION = 0.5
"""Where the estimate burns more of the mass than this, the optimum may burn almost all of it."""

_DEEPEST_DIP = 0.1
"""Under the inner circle, as a share of its radius: far more than any transfer was seen to dip."""


def solve(request: RadiusChangeRequest, atlas: Atlas, time_limit_s: float) -> RadiusChangePlan:
    """See `refine_radius_change`."""
    transfer = CircularTransfer.of(request)
    estimate = estimated_cost(transfer, atlas)
    solver_budget = SolverBudget.validated(time_limit_s)
    if transfer.gap == 0.0:
        return RadiusChangePlan(
            **report(transfer, estimate, []),
            atlas=atlas.info.checksum,
            revolutions=0.0,
            burns=[],
            residual=0.0,
            trajectory=None if request.samples is None else empty_trajectory(transfer.units),
        )
    with solver_budget.enforced():
        return _plan(transfer, estimate, atlas, solver_budget)


def _plan(
    transfer: CircularTransfer, estimate: TransferCost, atlas: Atlas, solver_budget: SolverBudget
) -> RadiusChangePlan:
    try:
        flight = _outward_flight(transfer, estimate, atlas, solver_budget)
    except NotConvergedError as error:
        if (
            isinstance(error, TimeLimitError)
            or transfer.mass_spent(estimate) < _LARGE_MASS_FRACTION
        ):
            raise
        message = Message(
            "Refinement lost the optimum, most likely because at this `spacecraft.isp_s` it burns "
            "nearly all of the spacecraft's mass.",
            "Raise `[spacecraft.]isp_s`, or slow the transfer down.",
        )
        raise NotConvergedError(message, field="spacecraft.isp_s") from error
    _refuse_impact(transfer, flight)
    trajectory, warnings = _trajectory(transfer, flight)
    fields = report(transfer, _cost(transfer, flight), warnings)
    burn = Burn(
        start_s=0.0, duration_s=fields["time_of_flight_s"], delta_v_m_s=fields["delta_v_m_s"]
    )
    return RadiusChangePlan(
        **fields,
        atlas=atlas.info.checksum,
        revolutions=flight.delta_l / math.tau,
        burns=[burn],
        residual=flight.residual,
        trajectory=trajectory,
    )


def _outward_flight(
    transfer: CircularTransfer, estimate: TransferCost, atlas: Atlas, solver_budget: SolverBudget
) -> Extremal:
    """The optimal raise, or the mirror image of the optimal lowering."""
    inverse_exhaust_speed = (
        -transfer.inverse_exhaust_speed if transfer.is_lowering else transfer.inverse_exhaust_speed
    )
    chi_range = atlas.info.ranges["radius_change/chi"]

    def look_up(chi: float) -> LinearSolution:
        found = atlas.radius_change(chi=min(max(chi, chi_range.min), chi_range.max))
        return LinearSolution(found.chi, found.delta_tau, found.amplitude)

    def fly(a_max: float) -> Extremal:
        engine = Engine(a_max, inverse_exhaust_speed)
        return solve_raise(engine, transfer.gap, estimate.time_of_flight, look_up, solver_budget)

    # A mirror image starts with the final mass, which is not known in advance.
    inner_a_max = estimate.a_max / mass_ratio(estimate.delta_v, max(-inverse_exhaust_speed, 0.0))
    if transfer.deadline:
        return match_thrust(fly, lambda each: transfer.deadline / each.time_of_flight, inner_a_max)
    if inverse_exhaust_speed >= 0.0:
        return fly(transfer.a_max)
    return match_thrust(fly, lambda each: _cost(transfer, each).a_max / transfer.a_max, inner_a_max)


def _refuse_impact(transfer: CircularTransfer, flight: Extremal) -> None:
    body, inner_km = transfer.request.orbit.central_body, transfer.units.length_km
    if body is None or inner_km * (1.0 - _DEEPEST_DIP) > body.radius_km:
        return
    altitude_km = lowest_radius(flight) * inner_km - body.radius_km
    if altitude_km < 0.0:
        raise impact(transfer.request, body, altitude_km)


def _cost(transfer: CircularTransfer, flight: Extremal) -> TransferCost:
    a_max = flight.problem.engine.a_max
    if transfer.is_lowering:
        a_max /= 1.0 + transfer.inverse_exhaust_speed * flight.impulse
    return TransferCost(a_max, flight.time_of_flight, flight.delta_v)


def _trajectory(
    transfer: CircularTransfer, flight: Extremal
) -> tuple[Trajectory | None, list[PlanWarning]]:
    if transfer.request.samples is None:
        return None, []
    samples, miss = flyable_samples(flight, transfer.request.samples)
    if transfer.is_lowering:
        samples = mirrored(samples, transfer.gap)
    return unscale_samples(samples, miss, transfer.units)
