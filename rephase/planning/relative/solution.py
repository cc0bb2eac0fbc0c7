"""Relative requests scaled and solved, or refused. Needs Numba."""

import contextlib
import functools
import math
from collections.abc import Iterator

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, OutOfRangeError
from rephase.planning.relative.report import Scales, report
from rephase.planning.relative.requests import (
    EllipseTransferRequest,
    RelativeEllipse,
    RelativeRequest,
    TransferRequest,
)
from rephase.planning.relative.results import EllipsePassage, EllipseTransferPlan, RelativePlan
from rephase.planning.units import SECONDS_PER_DAY
from rephase.solvers.elementwise import Array
from rephase.solvers.nonlinear.continuation import Effort, TimeLimitError
from rephase.solvers.relative.ellipses import (
    Ellipse,
    Ellipses,
    Passage,
    cheapest_passage,
    fastest_passage,
)
from rephase.solvers.relative.min_propellant import cheapest
from rephase.solvers.relative.min_time import MAX_DURATION, MAX_REVOLUTIONS, fastest
from rephase.solvers.relative.transfer import Transfer

_SMALLEST_MOVE = 1e-30
_SHORTEST_DURATION = 1e-30
"""Scaled. Far under any mission, yet their powers keep clear of underflow."""


def between_states(request: RelativeRequest, time_limit_s: float) -> RelativePlan:
    """See `solve_relative`."""
    scales = Scales.of(request)
    initial, final = scales.scaled(request.initial_state), scales.scaled(request.final_state)
    _check_size("final_state", final - initial, np.append(initial, final))
    duration = _duration(request, scales)
    with _limited(time_limit_s) as effort:
        if duration is None:
            return report(request, fastest(initial, final, effort), initial)
        flight = cheapest(Transfer.between(initial, final, duration), effort)
        if flight is not None:
            return report(request, flight, initial)
        first = fastest(initial, final, effort).duration
        if first > duration:
            raise _too_soon(request, first * scales.time_s)
        following = math.inf
        with contextlib.suppress(OutOfRangeError):
            following = fastest(initial, final, effort, after=duration).duration
        raise _between_windows(request, first * scales.time_s, following * scales.time_s)


def between_ellipses(request: EllipseTransferRequest, time_limit_s: float) -> EllipseTransferPlan:
    """See `solve_ellipse_transfer`."""
    scales = Scales.of(request)
    ends = Ellipses(
        _ellipse(request.initial_ellipse, scales), _ellipse(request.final_ellipse, scales)
    )
    initial, final = ends.initial.state(0.0), ends.final.state(0.0)
    _check_size("final_ellipse", final - initial, np.append(initial, final))
    duration = _duration(request, scales)
    with _limited(time_limit_s) as effort:
        passage = None if duration is None else cheapest_passage(ends, duration, effort)
        if passage is None:
            passage = fastest_passage(ends, effort)
            if duration is not None:
                raise _too_soon(request, passage.flight.duration * scales.time_s)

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


@functools.cache
def compile_kernels() -> None:
    """Run every kernel once."""
    initial, final = np.ones(6), np.zeros(6)
    duration = 2.0 * fastest(initial, final, Effort()).duration
    cheapest(Transfer.between(initial, final, duration), Effort())


@contextlib.contextmanager
def _limited(time_limit_s: float) -> Iterator[Effort]:
    compile_kernels()
    try:
        yield Effort(time_limit_s)
    except TimeLimitError:
        raise TimeLimitError(
            f"The transfer reached its time limit of {time_limit_s:g} s. The work grows with the "
            "revolutions: shorten the time of flight, give more thrust, or allow more time.",
            time_limit_s=time_limit_s,
        ) from None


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


def _check_size(field: str, change: Array, states: Array) -> None:
    if any(0.0 < np.abs(vector).max() < _SMALLEST_MOVE for vector in (change, states)):
        raise OutOfRangeError(
            f"The move to {field} is too small beside this spacecraft's thrust to compute with: "
            "round the tiny components to 0, or check their units.",
            field=field,
        )


def _duration(request: TransferRequest, scales: Scales) -> float | None:
    if request.deadline_s is None:
        return None
    duration = request.deadline_s / scales.time_s
    if _SHORTEST_DURATION <= duration <= MAX_DURATION * (1.0 + 1e-15):
        return duration
    unit = scales.time_s / (1.0 if request.time_of_flight_days is None else SECONDS_PER_DAY)
    low, high = _SHORTEST_DURATION * unit, MAX_DURATION * unit
    raise OutOfRangeError(
        f"{request.deadline_field} is outside what can be solved, which is up to "
        f"{MAX_REVOLUTIONS} revolutions. For this orbit, give from {low:.4g} to {high:.4g}.",
        field=request.deadline_field,
        valid_min=low,
        valid_max=high,
    )


def _too_soon(request: TransferRequest, first_s: float) -> InfeasibleError:
    return InfeasibleError(
        f"{request.deadline_field} is too short: the fastest transfer takes about {first_s:.7g} s. "
        "Ask for min_time_of_flight_s, or leave the time out.",
        field=request.deadline_field,
        min_time_of_flight_s=first_s,
    )


def _between_windows(request: TransferRequest, first_s: float, next_s: float) -> InfeasibleError:
    later = {"next_time_of_flight_s": next_s} if next_s < math.inf else {}
    return InfeasibleError(
        f"No transfer arrives at exactly this {request.deadline_field}: the two states drift, so "
        f"the possible times come in windows. The first opens at {first_s:.7g} s"
        + (f", and the next after yours at {next_s:.7g} s" if later else "")
        + ". Ask for such a time, or give more thrust.",
        field=request.deadline_field,
        min_time_of_flight_s=first_s,
        **later,
    )
