"""A real satellite's move, planned as a flight and written out. Needs Numba."""

from functools import partial

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, OutOfRangeError, RephaseError
from rephase.planning.exports import flight_files, real_flight
from rephase.planning.exports.flown import FlownPath
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    ExportRequest,
)
from rephase.planning.flight import (
    FlightPlan,
    FlightRequest,
    solution,
)
from rephase.planning.flight.mission import Mission
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.budget import SolverBudget

_REMEDY = "The work grows with the revolutions: plan a shorter move, or allow more time."


def write(
    request: ExportRequest, format: ExportFormat, atlas: Atlas, time_limit_s: float
) -> ExportedFile:
    """See `export`."""
    real = request.real_move
    assert real is not None
    budget = SolverBudget.validated(time_limit_s, work="The flight plan", remedy=_REMEDY)
    try:
        ideal = estimate(request, atlas)
    except (InfeasibleError, OutOfRangeError):
        ideal = None  # A satellite that already drifts the right way may still arrive.

    try:
        solve = partial(_plan, budget=budget, may_be_late=ideal is not None)
        plan = real_flight.fly(
            request.model_copy(update={"samples": None}), real, request.epoch, solve, budget, ideal
        )
    except OutOfRangeError as error:
        if error.field in RephasingRequest.model_fields:
            raise
        preface = "A real satellite's file is a flight plan, and this one has none. "
        raise OutOfRangeError(
            error.message.after(preface), field="real_move", **error.facts
        ) from None

    notes = []
    if ideal is not None:
        notes.append(
            f"The two-body estimate for {request.phase_deg:.6g}° is {ideal.delta_v_m_s:.4g} m/s in "
            f"{ideal.time_of_flight_s:.0f} s."
        )
    options = flight_files.FileOptions(
        frame=request.frame or "EME2000",
        oem_version=request.oem_version or "3.0",
        csv_rows=request.samples or DEFAULT_CSV_ROWS,
        object_name=request.object_name,
        object_id=request.object_id,
        target_name="the slot that it left" if real.to_state is None else "the other satellite",
        notes=notes,
    )
    return flight_files.write(FlownPath(plan, budget.check), format, options)


def _plan(flight: FlightRequest, budget: SolverBudget, *, may_be_late: bool) -> FlightPlan:
    """If it `may_be_late`, a deadline that is too soon gives way to the soonest that works."""
    mission = Mission.of(flight, None, budget)
    try:
        return solution.solve(mission, budget)
    except RephaseError as error:
        is_under_a_revolution = (flight.time_of_flight_s or mission.shortest_s) < mission.shortest_s
        soonest_s = error.facts.get("min_time_of_flight_s")
        if not (may_be_late and (soonest_s or is_under_a_revolution)):
            raise
    later = flight.model_copy(update={"time_of_flight_s": soonest_s})
    return _plan(later, budget, may_be_late=False)
