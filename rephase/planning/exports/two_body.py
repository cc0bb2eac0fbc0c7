"""A move on an ideal orbit, refined and written out. Needs Numba."""

from collections.abc import Iterator, Sequence

import numpy as np

from rephase.atlas import Atlas
from rephase.errors import InvalidRequestError, OutOfRangeError
from rephase.formats import utc
from rephase.formats.kvn import Subject
from rephase.formats.oem import write_oem
from rephase.formats.opm import Manoeuvre, Start, write_opm
from rephase.formats.table import write_csv
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.exports import blocks, ephemeris, files, manoeuvres
from rephase.planning.exports.files import FileText
from rephase.planning.exports.frames import Placement
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    ExportRequest,
)
from rephase.planning.rephasing.solution import RefinedMove, solve

_LAST_INSTANT = utc.parse("9999-12-31T23:59:59Z")
"""CCSDS years have four digits."""


def write(
    request: ExportRequest, format: ExportFormat, atlas: Atlas, time_limit_s: float
) -> ExportedFile:
    """See `export`."""
    epoch = None if request.epoch is None else utc.parse(request.epoch)
    if epoch is None and format != "csv":
        raise InvalidRequestError(
            Message(
                "`epoch` is missing, and format {format} needs it",
                "add the time at which the move starts, such as 2027-03-01T12:00:00Z.",
                format=format,
            ),
            field="epoch",
        )
    samples = (request.samples or DEFAULT_CSV_ROWS) if format == "csv" else None
    solution = solve(request.model_copy(update={"samples": samples}), atlas, time_limit_s)
    if epoch is not None and solution.plan.time_of_flight_s * utc.SECOND > _LAST_INSTANT - epoch:
        raise OutOfRangeError(
            Message(
                "From this epoch the move would end after the year 9999, which no date in a file "
                "can hold.",
                "Start earlier, or export it as csv with no epoch.",
            ),
            field="epoch",
        )
    if format == "csv" or epoch is None:
        contents = _csv(request, solution, epoch)
    else:
        ccsds = _oem if format == "oem" else _opm
        contents = ccsds(request, solution, Placement.of(request, epoch))
    return files.named(contents, format, request.object_name)


def _csv(request: ExportRequest, solution: RefinedMove, epoch: int | None) -> FileText:
    """Without an epoch the table is all numbers, so that it loads as one array."""
    plan = solution.plan
    assert plan.trajectory is not None
    columns = plan.trajectory.model_dump()
    if epoch is not None:
        elapsed = np.rint(np.array(plan.trajectory.time_s) * utc.SECOND).astype(np.int64)
        columns["epoch_utc"] = [f"{label}Z" for label in utc.labels(epoch + elapsed)]
        notes = _notes(request, solution, [], plan.warnings)
        columns["notes"] = files.notes_column(notes, len(elapsed))
    return FileText(write_csv(columns), plan.warnings)


def _oem(request: ExportRequest, solution: RefinedMove, placement: Placement) -> FileText:
    extremal, units = solution.extremal, solution.units
    segments = [] if extremal is None else ephemeris.segments(extremal, units, placement)
    if not segments:
        longest_s = min(SECONDS_PER_DAY, (_LAST_INSTANT - placement.epoch) / utc.SECOND)
        segments = [ephemeris.coast(units, placement, longest_s)]
    version = request.oem_version or "3.0"
    warnings = [*solution.plan.warnings, *files.frame_warnings("oem", placement.frame, version)]
    if request.orbit.central_body is None:
        message = (
            "An OEM has no keyword for GM, and a reader that does not know CENTER_NAME, such as "
            f"Orekit, needs it: give the reader {_mu_km3_s2(request)} km³/s², or export an OPM."
        )
        warnings.append(PlanWarning(code="custom_body", message=message))
    notes = _notes(request, solution, [placement.note], warnings)
    return FileText(write_oem(_subject(request, placement), notes, segments, version), warnings)


def _opm(request: ExportRequest, solution: RefinedMove, placement: Placement) -> FileText:
    craft, units = request.spacecraft, solution.units
    warnings = [*solution.plan.warnings, *files.frame_warnings("opm", placement.frame)]
    mass_kg, details = craft.mass_kg, [placement.note]
    entries: list[Manoeuvre] = []
    if solution.extremal is not None:
        schedule = blocks.schedule(solution.extremal)
        mass_kg = manoeuvres.initial_mass_kg(craft)
        entries += manoeuvres.manoeuvres(schedule, craft, units, placement.epoch)
        details.append(manoeuvres.explanation(schedule))
        warnings += manoeuvres.warnings(schedule, craft)
    circle = None
    if request.orbit.central_body is not BODIES["earth"]:
        circle = placement.circle(units.length_km, _mu_km3_s2(request))
    state = placement.states(np.array([1.0 + 0j]), np.array([1j]), units)[0]
    start = Start(placement.epoch, state.tolist(), mass_kg, circle)
    notes = _notes(request, solution, details, warnings)
    return FileText(write_opm(_subject(request, placement), notes, start, entries), warnings)


def _mu_km3_s2(request: ExportRequest) -> float:
    body = request.orbit.central_body
    mu_km3_s2 = request.orbit.mu_km3_s2 if body is None else body.mu_km3_s2
    assert mu_km3_s2 is not None
    return mu_km3_s2


def _subject(request: ExportRequest, placement: Placement) -> Subject:
    return Subject(
        request.object_name or "", request.object_id or "", placement.center_name, placement.frame
    )


def _notes(
    request: ExportRequest,
    solution: RefinedMove,
    details: Sequence[str],
    warnings: Sequence[PlanWarning],
) -> Iterator[str]:
    plan = solution.plan
    yield (
        f"Rephasing by {request.phase_deg:.10g}° ({plan.objective}): ΔV {plan.delta_v_m_s:.9g} m/s "
        f"in {plan.time_of_flight_s:.12g} s."
    )
    yield (
        f"Two-body motion with GM {_mu_km3_s2(request)} km³/s². Nothing but the thrust perturbs "
        "this ideal orbit, so a real satellite will not follow it: use a flight plan for that."
    )
    yield from details
    if (duty_cycle := request.spacecraft.duty_cycle) < 1.0:
        yield f"The thrust is a mean over a duty cycle of {duty_cycle:g}, not a firing schedule."
    yield from files.warning_notes(warnings)
