"""A flight plan as a file: its burns as an OPM, or its path as an OEM or CSV. Needs Numba."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rephase.formats import utc
from rephase.formats.kvn import Subject
from rephase.formats.oem import OemVersion, write_oem
from rephase.formats.opm import Manoeuvre, Start, Surface, write_opm
from rephase.formats.table import write_csv
from rephase.planning.common.base import PlanWarning
from rephase.planning.exports import files, manoeuvres
from rephase.planning.exports.flown import FlownPath
from rephase.planning.exports.frames import in_frame
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    ExportFrame,
    FileArrival,
)
from rephase.planning.flight import FlightPlan, FlightRequest, FlightSpacecraft, FlightTarget
from rephase.solvers.rocket import mass_fraction

_HOW_TO_FLY = (
    "Fly each manoeuvre at constant thrust for MAN_DURATION, in a direction fixed in the rotating "
    "RTN frame, not as an impulse."
)


class FileOptions(NamedTuple):
    """What a file says beyond the plan, and how."""

    frame: ExportFrame = "EME2000"
    oem_version: OemVersion = "3.0"
    csv_rows: int = DEFAULT_CSV_ROWS
    object_name: str | None = None
    object_id: str | None = None
    target_name: str = "the target"
    notes: Sequence[str] = ()


def write(
    request: FlightRequest,
    plan: FlightPlan,
    format: ExportFormat,
    options: FileOptions,
    check: Callable[[], object] = lambda: None,
) -> ExportedFile:
    """The `plan` that answered `request`, as a file. `check` is called while it is flown."""
    path, frame = FlownPath(request, plan, check), options.frame
    arrival = path.arrival(options.target_name)
    subject = Subject(options.object_name or "", options.object_id or "", "EARTH", frame)
    notes, warnings = [*_notes(request, plan, arrival), *options.notes], list(plan.warnings)
    if format == "csv":
        columns = path.table(frame, options.csv_rows)
        notes += [f"States are in {frame}.", *files.warning_notes(warnings)]
        text = write_csv(columns | {"notes": files.notes_column(notes, len(columns["time_s"]))})
    elif format == "oem":
        warnings += files.frame_warnings(frame, options.oem_version)
        notes += files.warning_notes(warnings)
        text = write_oem(subject, notes, path.segments(frame), options.oem_version)
    else:
        warnings += files.frame_warnings(frame)
        warnings += _placeholder_warnings(request.spacecraft, plan)
        notes += [_HOW_TO_FLY, *files.warning_notes(warnings)]
        start = _start(request.spacecraft, plan, path.epoch, frame)
        text = write_opm(subject, notes, start, _manoeuvres(request.spacecraft, plan))
    return files.named(files.FileText(text, warnings, arrival), format, options.object_name)


def _placeholder_warnings(spacecraft: FlightSpacecraft, plan: FlightPlan) -> list[PlanWarning]:
    return list(manoeuvres.placeholder_warnings(spacecraft)) if plan.burns else []


def _start(craft: FlightSpacecraft, plan: FlightPlan, epoch: int, frame: ExportFrame) -> Start:
    in_gcrf = np.array([plan.initial_state.position_km + plan.initial_state.velocity_km_s])
    solar_m2, drag_m2 = craft.solar_area_m2, craft.drag_area_m2
    return Start(
        epoch,
        in_frame(frame, np.array([epoch]), in_gcrf)[0].tolist(),
        manoeuvres.initial_mass_kg(craft) if plan.burns else craft.mass_kg,
        solar=None if solar_m2 is None else Surface(solar_m2, craft.reflectivity_coefficient),
        drag=None if drag_m2 is None else Surface(drag_m2, craft.drag_coefficient),
    )


def _manoeuvres(spacecraft: FlightSpacecraft, plan: FlightPlan) -> Iterator[Manoeuvre]:
    mass_kg = manoeuvres.initial_mass_kg(spacecraft)
    exhaust_m_s = manoeuvres.exhaust_speed_m_s(spacecraft)
    ignitions = [utc.parse(burn.start_utc) for burn in plan.burns] + [utc.parse(plan.arrival_utc)]
    for index, burn in enumerate(plan.burns):
        propellant_kg = mass_kg * mass_fraction(burn.delta_v_m_s, 1.0 / exhaust_m_s)
        mass_kg -= propellant_kg
        # Rounding the dates must not make one manoeuvre overlap the next.
        room_s = (ignitions[index + 1] - ignitions[index]) / utc.SECOND
        radial, transverse, normal = (1e-3 * burn.delta_v_m_s * each for each in burn.direction_rtn)
        yield Manoeuvre(
            note=f"Burn {index + 1} of {len(plan.burns)}",
            ignition=ignitions[index],
            duration_s=min(burn.duration_s, room_s),
            delta_mass_kg=-propellant_kg,
            delta_v_rtn_km_s=(radial, transverse, normal),
        )


def _notes(request: FlightRequest, plan: FlightPlan, arrival: FileArrival) -> Iterator[str]:
    yield (
        f"Flight plan ({plan.objective}): ΔV {plan.delta_v_m_s:.9g} m/s in "
        f"{plan.time_of_flight_s:.12g} s, with {len(plan.burns)} burns."
    )
    yield arrival.summary
    yield f"{_matched(plan.target)} The burns miss that by {1e3 * plan.miss.position_km:.2g} m."
    forces, craft = request.forces, request.spacecraft
    acting = {
        "the Sun and the Moon": forces.sun_and_moon,
        "drag": craft.drag_area_m2,
        "radiation pressure": craft.solar_area_m2,
    }
    model = [f"EGM2008 to degree {forces.gravity_degree} and order {forces.gravity_order}"]
    model += [name for name, acts in acting.items() if acts]
    left_out = [name for name, acts in acting.items() if not acts]
    yield f"Forces: {', '.join(model)}." + (
        f" Left out: {', '.join(left_out)}." if left_out else ""
    )
    if craft.drag_area_m2:
        yield f"The atmosphere is NRLMSISE-00, with F10.7 {forces.f107_sfu:g} and Ap {forces.ap:g}."


def _matched(target: FlightTarget) -> str:
    if target.longitude_deg is not None:
        return "Matched: the mean longitude, with no drift. Left free: the plane."
    boxes = {name.removesuffix("_deg"): size for name, size in target.tolerances or ()}
    matched = ["semi-major axis"] + [
        name + (f" (within {boxes[name]:.3g})" if boxes.get(name) else "")
        for name in ("phase", "eccentricity", "inclination", "node")
        if name not in target.free
    ]
    free = f" Left free: {', '.join(target.free)}." if target.free else ""
    return f"Matched, in mean elements: {', '.join(matched)}.{free}"
