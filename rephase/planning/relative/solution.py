"""Relative requests scaled and solved, or refused. Needs Numba."""

import contextlib
import math

import numpy as np

from rephase.errors import ImpactError, OutOfRangeError
from rephase.planning.relative.models import (
    EllipsePassage,
    EllipseTransferPlan,
    EllipseTransferRequest,
    RelativeEllipse,
    RelativePlan,
    RelativeRequest,
    TransferRequest,
)
from rephase.planning.relative.refusals import (
    between_windows,
    check_size,
    checked_duration,
    too_soon,
)
from rephase.planning.relative.report import Scales, report
from rephase.solvers.budget import SolverBudget
from rephase.solvers.compilation import stop_interpreting
from rephase.solvers.relative.ellipses import (
    Ellipse,
    Ellipses,
    Passage,
    cheapest_passage,
    fastest_passage,
)
from rephase.solvers.relative.min_propellant import cheapest
from rephase.solvers.relative.min_time import fastest
from rephase.solvers.relative.transfer import RelativeTransfer


def between_states(request: RelativeRequest, time_limit_s: float) -> RelativePlan:
    """See `solve_relative`."""
    scales = Scales.of(request)
    initial, final = scales.scaled(request.initial_state), scales.scaled(request.final_state)
    check_size("final_state", final - initial, np.append(initial, final))
    duration = checked_duration(request, scales.time_s)
    solver_budget = _budget(time_limit_s)
    if duration is None:
        return report(request, fastest(initial, final, solver_budget), initial)
    flight = cheapest(RelativeTransfer.between(initial, final, duration), solver_budget)
    if flight is not None:
        return report(request, flight, initial)
    first = fastest(initial, final, solver_budget).duration
    if first > duration:
        raise too_soon(request, first * scales.time_s)
    following = math.inf
    with contextlib.suppress(OutOfRangeError):
        following = fastest(initial, final, solver_budget, after=duration).duration
    raise between_windows(request, first * scales.time_s, following * scales.time_s)


def between_ellipses(request: EllipseTransferRequest, time_limit_s: float) -> EllipseTransferPlan:
    """See `solve_ellipse_transfer`."""
    scales = Scales.of(request)
    ends = Ellipses(
        _ellipse(request.initial_ellipse, scales), _ellipse(request.final_ellipse, scales)
    )
    initial, final = ends.initial.state(0.0), ends.final.state(0.0)
    check_size("final_ellipse", final - initial, np.append(initial, final))
    duration = checked_duration(request, scales.time_s)
    solver_budget = _budget(time_limit_s)
    passage = None if duration is None else cheapest_passage(ends, duration, solver_budget)
    if passage is None:
        passage = fastest_passage(ends, solver_budget)
        if duration is not None:
            raise too_soon(request, passage.flight.duration * scales.time_s)

    # Of two twins, the one that leaves at the earlier phase comes first.
    twins = [passage, passage.mirrored()] if ends.concentric else [passage]
    twins.sort(key=lambda twin: twin.departure_phase % math.tau)
    plans, impacts = [], []
    for twin in twins:
        try:
            plans.append(_report_passage(request, ends, twin))
        except ImpactError as impact:
            impacts.append(impact)
    if not plans:
        raise impacts[0]
    return EllipseTransferPlan(**dict(plans[0]), mirror=plans[1] if len(plans) > 1 else None)


def compile_kernels() -> None:
    """Run every kernel once, as machine code."""
    stop_interpreting()
    initial, final = np.ones(6), np.zeros(6)
    duration = 2.0 * fastest(initial, final, SolverBudget()).duration
    cheapest(RelativeTransfer.between(initial, final, duration), SolverBudget())


def _ellipse(ellipse: RelativeEllipse, scales: Scales) -> Ellipse:
    return Ellipse(
        radial=0.5 * ellipse.semi_major_axis_m / scales.length_m,
        centre=ellipse.centre_m / scales.length_m,
        normal=ellipse.normal_amplitude_m / scales.length_m,
        normal_lag=math.radians(ellipse.normal_phase_deg),
    )


def _report_passage(request: TransferRequest, ends: Ellipses, passage: Passage) -> EllipsePassage:
    scales, initial = Scales.of(request), ends.initial.state(passage.departure_phase)
    return EllipsePassage(
        **dict(report(request, passage.flight, initial)),
        departure_phase_deg=math.degrees(passage.departure_phase % math.tau),
        initial_state=scales.unscaled(initial),
        final_state=scales.unscaled(ends.final.state(passage.arrival_phase)),
    )


def _budget(time_limit_s: float) -> SolverBudget:
    remedy = (
        "The work grows with the revolutions: shorten the time of flight, give more thrust, or "
        "allow more time."
    )
    return SolverBudget.validated(time_limit_s, work="The transfer", remedy=remedy)
