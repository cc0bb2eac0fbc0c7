"""Estimates in physical units: scale the request, solve it in the atlas, and report it."""

import math

from rephase.atlas import Atlas, default_atlas
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.rephasing import equivalent
from rephase.planning.rephasing.accuracy import accuracy_warnings
from rephase.planning.rephasing.equivalent import MoveStatus, ScaledMove
from rephase.planning.rephasing.models import Estimate, InitialCostates, RephasingRequest, Scaled
from rephase.planning.rephasing.refusals import (
    MIN_PHASE_DEG,
    NO_DEADLINE,
    phase_too_small,
    range_error,
    too_soon,
)
from rephase.planning.rephasing.report import Figures, report, report_no_move
from rephase.solvers.averaged import farthest_radius, peak_drift
from rephase.solvers.elementwise import Real, namespace


def estimate(request: RephasingRequest | RequestLike, atlas: Atlas | None = None) -> Estimate:
    """Estimate the optimal move from the atlas, the shipped one by default.

    Raises `InfeasibleError` for a deadline that is too short or a tank that is too small,
    `ImpactError` for a move through the body, and `OutOfRangeError` beyond the model's range.
    """
    request = as_request(RephasingRequest, request)
    if atlas is None:
        atlas = default_atlas()
    units = Units.of(request.orbit)
    craft = ScaledSpacecraft.of(request.spacecraft, units)
    if request.phase_deg == 0.0:
        return Estimate(**report_no_move(request, units, craft.a_max), atlas=atlas.info.checksum)
    move = scaled_move(request, units, craft, atlas)
    if move.status == MoveStatus.TOO_SOON:
        raise _deadline_error(request, units, craft, atlas)
    if move.status != MoveStatus.OK:
        raise range_error(request, units, craft, move, atlas)

    delta_t_f = -math.radians(request.phase_deg)
    problem = "min_time" if is_fastest(request, move) else request.objective
    costates = equivalent.initial_costates(atlas, move, delta_t_f, min_time=problem == "min_time")
    scaled = Scaled(
        a_max=craft.a_max,
        delta_t_f=delta_t_f,
        chi=abs(delta_t_f) / craft.a_max,
        delta_l=move.delta_l,
        eta=move.eta,
        costates=InitialCostates(p=costates.p, f=costates.f, g=costates.g, t=costates.t),
    )
    warnings = accuracy_warnings(move, scaled, craft.inverse_exhaust_speed, problem)
    fields = report(request, units, figures_of(move, delta_t_f), scaled, warnings)
    return Estimate(**fields, atlas=atlas.info.checksum)


def scaled_move(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, atlas: Atlas
) -> ScaledMove:
    """The scaled estimate of a request whose phase is not zero. Check its `status`."""
    if abs(request.phase_deg) < MIN_PHASE_DEG:
        raise phase_too_small(request)
    return solve(request, units, craft, -math.radians(request.phase_deg), atlas)


def solve(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, delta_t_f: Real, atlas: Atlas
) -> ScaledMove:
    """The move that meets the request's objective, for floats or arrays."""
    a_max = craft.a_max
    if (deadline_s := request.deadline_s) is not None:
        deadline = deadline_s / units.time_s
        return equivalent.by_deadline(
            atlas, a_max, delta_t_f, deadline, craft.inverse_exhaust_speed
        )
    if request.delta_v_budget_m_s is not None:
        budget = request.delta_v_budget_m_s / units.speed_m_s
        return equivalent.within_budget(
            atlas, a_max, delta_t_f, budget, craft.inverse_exhaust_speed
        )
    return equivalent.fastest(atlas, a_max, delta_t_f, craft.inverse_exhaust_speed)


def is_fastest(request: RephasingRequest, move: ScaledMove) -> Real:
    """Whether `move` solves the minimum-time problem, as a budget with ΔV to spare does."""
    return (move.chi_ratio == 1.0) & (request.deadline_s is None)


def figures_of(move: ScaledMove, delta_t_f: Real) -> Figures:
    """What an estimated move takes and where it goes, for floats or arrays."""
    xp = namespace(delta_t_f)
    radius = farthest_radius(move.delta_l, move.burn_fraction, move.drift_speed)
    drift = peak_drift(delta_t_f, move.delta_l, move.burn_fraction, move.delta_v)
    lowest, highest = xp.minimum(radius, 1.0), xp.maximum(radius, 1.0)
    return Figures(move.time_of_flight, move.delta_v, lowest, highest, drift)


def _deadline_error(
    request: RephasingRequest, units: Units, craft: ScaledSpacecraft, atlas: Atlas
) -> InfeasibleError | OutOfRangeError:
    """The refusal of a deadline under the minimum time, with the shortest one that succeeds."""
    delta_t_f = -math.radians(request.phase_deg)
    quickest = equivalent.fastest(atlas, craft.a_max, delta_t_f, craft.inverse_exhaust_speed)
    if quickest.status == MoveStatus.TOO_LONG:
        unlimited = request.model_copy(update=NO_DEADLINE)
        return range_error(unlimited, units, craft, quickest, atlas)
    return too_soon(request, units, quickest.time_of_flight, lambda later: estimate(later, atlas))
