"""A rephasing request solved and unscaled: the work behind `refine`. Needs Numba."""

import math
from contextlib import suppress
from typing import NamedTuple

from rephase.atlas import Atlas
from rephase.errors import ImpactError, InfeasibleError, NotConvergedError, RephaseError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.trajectory import Burn, empty_trajectory, unscale_samples
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.equivalent import MoveStatus
from rephase.planning.rephasing.estimate import estimate, scaled_move
from rephase.planning.rephasing.models import InitialCostates, Plan, RephasingRequest, Scaled
from rephase.planning.rephasing.optimum import Optimiser
from rephase.planning.rephasing.refusals import (
    NO_DEADLINE,
    range_error,
    too_soon,
    too_soon_to_solve,
)
from rephase.planning.rephasing.report import Figures, report, report_no_move
from rephase.solvers.budget import TimeLimitError
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.events import Edge, locate_events
from rephase.solvers.nonlinear.sampling import flyable_samples

_DELAYS = [0.0] + [1e-4 * 2.0**doublings for doublings in range(11)]
"""Shares of the time of flight, up to a tenth, which covers the estimate's largest errors."""

_SHARP = 3e-6
"""A deadline this near the exact minimum time, and not the estimate's, was taken from the exact
one. That stays a sharp bound: just under it is refused."""

_SLOWER = (1.1, 1.2, 1.4, 1.8, 2.6)
"""Multiples of the estimated minimum time, in the search for a move that can be solved."""


class RefinedMove(NamedTuple):
    """A plan, and the scaled flight behind it, which is None when there is nothing to do."""

    plan: Plan
    extremal: Extremal | None
    units: Units


def solve(request: RephasingRequest, atlas: Atlas, time_limit_s: float) -> RefinedMove:
    """See `refine`."""
    units = Units.of(request.orbit)
    craft = ScaledSpacecraft.of(request.spacecraft, units)
    if request.phase_deg == 0.0:
        return RefinedMove(_empty_plan(request, units, craft, atlas), None, units)
    engine = Engine(craft.a_max, craft.inverse_exhaust_speed)
    optimiser = Optimiser(atlas, engine, -math.radians(request.phase_deg), time_limit_s)
    with optimiser.solver_budget.enforced():
        try:
            return _solve(request, units, craft, optimiser)
        except NotConvergedError as error:
            _refuse_impact(request, atlas)
            if not isinstance(error, TimeLimitError):
                _refuse_haste(request, units, craft, optimiser)
            raise
        except InfeasibleError:
            if (late := _late_move(request, units, craft, optimiser)) is None:
                raise
            return late


def _late_move(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, optimiser: Optimiser
) -> RefinedMove | None:
    """A move just after a deadline that the estimate accepts, but that cannot be met exactly.

    Estimates, trade curves and fleets quote such deadlines, so refusing them would be a dead end.
    """
    if (deadline_s := request.deadline_s) is None:
        return None
    try:
        estimate(request, optimiser.atlas)
    except RephaseError:
        return None
    start_s = deadline_s
    if optimiser.is_too_short(deadline_s / units.time_s - optimiser.delta_t_f):
        start_s = optimiser.fastest.time_of_flight * units.time_s
        engine = optimiser.engine
        quickest = equivalent.fastest(
            optimiser.atlas, engine.a_max, optimiser.delta_t_f, engine.inverse_exhaust_speed
        )
        over_estimate_s = deadline_s - quickest.time_of_flight * units.time_s
        if start_s - deadline_s < _SHARP * start_s < over_estimate_s:
            return None
    for delay in _DELAYS:
        later = request.model_copy(update=NO_DEADLINE | {"time_of_flight_s": start_s * (1 + delay)})
        with suppress(InfeasibleError):
            move = _solve(later, units, craft, optimiser)
            warnings = [_late_arrival(deadline_s, move.plan.time_of_flight_s), *move.plan.warnings]
            return move._replace(plan=move.plan.model_copy(update={"warnings": warnings}))
    return None


def _late_arrival(deadline_s: float, time_s: float) -> PlanWarning:
    message = Message(
        "The plan arrives {delay_s:.4g} s ({share:.3%}) after the deadline. The estimate allows "
        "that deadline, but under the full dynamics no move that can be flown meets it.",
        "Start that much earlier if the arrival is fixed.",
        delay_s=time_s - deadline_s,
        share=time_s / deadline_s - 1.0,
    )
    return PlanWarning.of("late_arrival", message)


def _refuse_impact(request: RephasingRequest, atlas: Atlas) -> None:
    """A move that would pass through the body anyway is better refused for that reason."""
    try:
        estimate(request, atlas)
    except ImpactError:
        raise
    except RephaseError:
        return


def _refuse_haste(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, optimiser: Optimiser
) -> None:
    """Where the fastest move is too violent to solve, the estimate judges the deadline."""
    if scaled_move(request, units, craft, optimiser.atlas).status != MoveStatus.TOO_SOON:
        return
    estimated_s = (optimiser.time_seed().delta_l + optimiser.delta_t_f) * units.time_s
    for factor in _SLOWER:
        later = request.model_copy(update=NO_DEADLINE | {"time_of_flight_s": factor * estimated_s})
        try:
            _solve(later, units, craft, optimiser)
        except RephaseError:
            optimiser.solver_budget.check()
        else:
            raise too_soon_to_solve(request, estimated_s, factor * estimated_s)


def _solve(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, optimiser: Optimiser
) -> RefinedMove:
    move = scaled_move(request, units, craft, optimiser.atlas)
    if move.status not in (MoveStatus.OK, MoveStatus.TOO_SOON):
        raise range_error(request, units, craft, move, optimiser.atlas)
    extremal: Extremal | None
    if request.delta_v_budget_m_s is not None:
        extremal = optimiser.within_budget(request.delta_v_budget_m_s / units.speed_m_s, move)
    elif request.deadline_s is not None:
        extremal = optimiser.cheapest(request.deadline_s / units.time_s - optimiser.delta_t_f)
    else:
        extremal = optimiser.fastest
    if extremal is None:
        min_time = optimiser.fastest.time_of_flight
        raise too_soon(
            request, units, min_time, lambda later: _solve(later, units, craft, optimiser)
        )
    eta = (
        0.0 if extremal.problem.min_time else math.sqrt(1.0 - optimiser.chi_ratio(extremal.delta_l))
    )
    return RefinedMove(_plan(request, units, extremal, eta, optimiser.atlas), extremal, units)


def _plan(
    request: RephasingRequest, units: Units, extremal: Extremal, eta: float, atlas: Atlas
) -> Plan:
    engine, delta_t_f = extremal.problem.engine, extremal.problem.delta_t_f
    edges, extremes = locate_events(extremal.problem, extremal.unknowns)
    scaled = Scaled(
        a_max=engine.a_max,
        delta_t_f=delta_t_f,
        chi=abs(delta_t_f) / engine.a_max,
        delta_l=extremal.delta_l,
        eta=eta,
        costates=InitialCostates(**extremal.costates._asdict()),
    )
    figures = Figures(extremal.time_of_flight, extremal.delta_v, *extremes)
    fields = report(request, units, figures, scaled)
    trajectory = None
    if request.samples is not None:
        trajectory, warnings = unscale_samples(*flyable_samples(extremal, request.samples), units)
        fields["warnings"] += warnings
    ends = [Edge(*row) for row in edges.tolist()]
    burns = [
        Burn(
            start_s=start.time * units.time_s,
            duration_s=(end.impulse - start.impulse) / engine.a_max * units.time_s,
            delta_v_m_s=engine.delta_v(start.impulse, end.impulse - start.impulse)
            * units.speed_m_s,
        )
        for start, end in zip(ends[::2], ends[1::2], strict=True)
    ]
    return Plan(
        **fields,
        atlas=atlas.info.checksum,
        burns=burns,
        residual=extremal.residual,
        trajectory=trajectory,
    )


def _empty_plan(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, atlas: Atlas
) -> Plan:
    return Plan(
        **report_no_move(request, units, craft.a_max),
        atlas=atlas.info.checksum,
        burns=[],
        residual=0.0,
        trajectory=None if request.samples is None else empty_trajectory(units),
    )
