"""A request solved and written out: the work behind `export`. Needs Numba."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rephase.atlas import Atlas
from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats import utc
from rephase.formats.kvn import Subject
from rephase.formats.oem import Segment, write_oem
from rephase.formats.opm import Manoeuvre, Start, write_opm
from rephase.formats.table import write_csv
from rephase.planning.common.base import PlanWarning
from rephase.planning.exports import blocks, ephemeris, manoeuvres
from rephase.planning.exports.frames import Placement
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    ExportRequest,
)
from rephase.planning.rephasing.models import Plan
from rephase.planning.rephasing.solution import RefinedMove, solve
from rephase.solvers.elementwise import Array

_LAST_INSTANT = utc.parse("9999-12-31T23:59:59Z")
"""CCSDS years have four digits."""

_MAX_STEM = 60
"""Of a file's name: well within what any file system takes."""


class _FileText(NamedTuple):
    text: str
    warnings: list[PlanWarning]


def write(
    request: ExportRequest, format: ExportFormat, atlas: Atlas, time_limit_s: float
) -> ExportedFile:
    """See `export`."""
    epoch = None if request.epoch is None else utc.parse(request.epoch)
    if epoch is None and format != "csv":
        raise InvalidRequestError(
            f"epoch is missing, and format {format} needs it: add the time at which the move "
            "starts, such as 2027-03-01T12:00:00Z.",
            field="epoch",
        )
    samples = (request.samples or DEFAULT_CSV_ROWS) if format == "csv" else None
    solution = solve(request.model_copy(update={"samples": samples}), atlas, time_limit_s)
    if epoch is not None and solution.plan.time_of_flight_s * utc.SECOND > _LAST_INSTANT - epoch:
        raise OutOfRangeError(
            "From this epoch the move would end after the year 9999, which no date in a file can "
            "hold. Start earlier, or export it as csv with no epoch.",
            field="epoch",
        )
    if format == "csv" or epoch is None:
        contents = _csv(solution.plan, epoch)
    else:
        ccsds = _oem if format == "oem" else _opm
        contents = ccsds(request, solution, Placement.of(request, epoch))
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", request.object_name or ""))[:_MAX_STEM]
    return ExportedFile(
        name=f"{stem or 'rephasing'}.{format}",
        media_type="text/csv" if format == "csv" else "text/plain",
        text=contents.text,
        warnings=contents.warnings,
    )


def _csv(plan: Plan, epoch: int | None) -> _FileText:
    assert plan.trajectory is not None
    columns = plan.trajectory.model_dump()
    if epoch is not None:
        elapsed = np.rint(np.array(plan.trajectory.time_s) * utc.SECOND).astype(np.int64)
        columns["epoch_utc"] = [f"{label}Z" for label in utc.labels(epoch + elapsed)]
    return _FileText(write_csv(columns), plan.warnings)


def _oem(request: ExportRequest, solution: RefinedMove, placement: Placement) -> _FileText:
    if solution.extremal is None:
        instants = np.array([placement.epoch])
        segments = [Segment("No move", instants, _initial_state(solution, placement), 0)]
    else:
        segments = ephemeris.segments(solution.extremal, solution.units, placement)
    warnings = solution.plan.warnings
    notes = _notes(request, solution, placement, warnings)
    return _FileText(write_oem(_subject(request, placement), notes, segments), warnings)


def _opm(request: ExportRequest, solution: RefinedMove, placement: Placement) -> _FileText:
    craft, warnings = request.spacecraft, solution.plan.warnings
    mass_kg, method = craft.mass_kg, []
    entries: list[Manoeuvre] = []
    if solution.extremal is not None:
        schedule = blocks.schedule(solution.extremal)
        mass_kg = manoeuvres.initial_mass_kg(craft)
        entries += manoeuvres.manoeuvres(schedule, craft, solution.units, placement.epoch)
        method.append(manoeuvres.explanation(schedule))
        warnings = [*warnings, *manoeuvres.warnings(schedule, craft)]
    start = Start(placement.epoch, _initial_state(solution, placement)[0].tolist(), mass_kg)
    notes = [*_notes(request, solution, placement, warnings), *method]
    return _FileText(write_opm(_subject(request, placement), notes, start, entries), warnings)


def _initial_state(solution: RefinedMove, placement: Placement) -> Array:
    return placement.states(np.array([1.0 + 0j]), np.array([1j]), solution.units)


def _subject(request: ExportRequest, placement: Placement) -> Subject:
    return Subject(
        request.object_name or "", request.object_id or "", placement.center_name, placement.frame
    )


def _notes(
    request: ExportRequest,
    solution: RefinedMove,
    placement: Placement,
    warnings: Sequence[PlanWarning],
) -> Iterator[str]:
    plan, body = solution.plan, request.orbit.central_body
    mu_km3_s2 = request.orbit.mu_km3_s2 if body is None else body.mu_km3_s2
    yield (
        f"Rephasing by {request.phase_deg:.10g}° ({plan.objective}): ΔV {plan.delta_v_m_s:.9g} m/s "
        f"in {plan.time_of_flight_s:.12g} s."
    )
    yield f"Two-body motion with GM {mu_km3_s2} km³/s². Nothing but the thrust perturbs it."
    yield placement.note
    if (duty_cycle := request.spacecraft.duty_cycle) < 1.0:
        yield f"The thrust is a mean over a duty cycle of {duty_cycle:g}, not a firing schedule."
    for warning in warnings:
        yield f"WARNING {warning.code}: {warning.message}"
