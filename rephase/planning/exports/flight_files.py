"""A flight plan as a file: its burns, its path or both, in CCSDS or CSV. Needs Numba."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from rephase.formats.kvn import Subject
from rephase.formats.ocm import Perturbations, Physical, write_ocm
from rephase.formats.oem import OemVersion, write_oem
from rephase.formats.opm import Manoeuvre, Start, Surface, write_opm
from rephase.formats.table import write_csv
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.units import full_acceleration_m_s2
from rephase.planning.exports import files, manoeuvres
from rephase.planning.exports.burn_table import dated_burns, write_burn_table
from rephase.planning.exports.flown import FlownPath
from rephase.planning.exports.frames import in_frame
from rephase.planning.exports.request import (
    DEFAULT_CSV_ROWS,
    ExportedFile,
    ExportFormat,
    FileArrival,
    FlightFrame,
)
from rephase.planning.flight import FlightForces, FlightPlan, FlightSpacecraft, FlightTarget
from rephase.solvers.propagation import gravity

_HOW_TO_FLY = (
    "Fly each manoeuvre at constant thrust for MAN_DURATION, in a direction fixed in the rotating "
    "RTN frame, not as an impulse."
)
_DIRECTIONS = "Each burn is at full thrust, in a direction fixed in the rotating RTN frame."

_ITRF_REALISATION = "ITRF2020"
"""A CCSDS file names one. Our Earth orientation refers to this, and the others differ by cm."""


class FileOptions(NamedTuple):
    """What a file says beyond the plan, and how."""

    frame: FlightFrame = "EME2000"
    oem_version: OemVersion = "3.0"
    csv_rows: int = DEFAULT_CSV_ROWS
    object_name: str | None = None
    object_id: str | None = None
    target_name: str = "the target"
    notes: Sequence[str] = ()


def write(
    path: FlownPath, format: ExportFormat | Literal["ocm", "burns"], options: FileOptions
) -> ExportedFile:
    """The plan of `path` as a file. `csv` is a table of the path, and `burns` one of the burns."""
    plan, craft, frame = path.plan, path.plan.spacecraft, options.frame
    arrival = path.arrival(options.target_name)
    label = _ITRF_REALISATION if frame == "ITRF" else frame
    subject = Subject(options.object_name or "", options.object_id or "", "EARTH", label)
    warnings = [*plan.warnings, *files.frame_warnings(format, frame, options.oem_version)]
    if format == "opm":
        warnings += _placeholder_warnings(craft, plan)
    advice = {"csv": [f"States are in {frame}."], "opm": [_HOW_TO_FLY], "burns": [_DIRECTIONS]}
    notes = [*_notes(plan, arrival), *options.notes, *advice.get(format, [])]
    notes += files.warning_notes(warnings)
    if format == "csv":
        columns = path.table(frame, options.csv_rows)
        text = write_csv(columns | {"notes": files.notes_column(notes, len(columns["time_s"]))})
    elif format == "burns":
        text = write_burn_table(plan, subject, notes)
    elif format == "oem":
        text = write_oem(subject, notes, path.segments(frame), options.oem_version)
    elif format == "ocm":
        segments, burns = path.segments(frame), list(dated_burns(plan))
        text = write_ocm(subject, notes, segments, _physical(craft), burns, _forces(plan.forces))
    else:
        text = write_opm(subject, notes, _start(craft, plan, path.epoch, frame), _manoeuvres(plan))
    suffix = "csv" if format == "burns" else format
    return files.named(files.FileText(text, warnings, arrival), suffix, options.object_name)


def _placeholder_warnings(spacecraft: FlightSpacecraft, plan: FlightPlan) -> list[PlanWarning]:
    return list(manoeuvres.placeholder_warnings(spacecraft)) if plan.burns else []


def _physical(craft: FlightSpacecraft) -> Physical:
    mass_kg, solar_m2, drag_m2 = craft.mass_kg, craft.solar_area_m2, craft.drag_area_m2
    return Physical(
        mass_kg,
        drag=None if drag_m2 is None else Surface(drag_m2, craft.drag_coefficient),
        solar=None if solar_m2 is None else Surface(solar_m2, craft.reflectivity_coefficient),
        thrust_n=None if mass_kg is None else mass_kg * full_acceleration_m_s2(craft),
        isp_s=craft.isp_s,
    )


def _forces(forces: FlightForces) -> Perturbations:
    return Perturbations(
        gravity_model="EGM-2008",
        radius_km=gravity.RADIUS_KM,
        mu_km3_s2=gravity.MU_KM3_S2,
        atmosphere="NRLMSISE00",
        gravity_degree=forces.gravity_degree,
        gravity_order=forces.gravity_order,
        sun_and_moon=forces.sun_and_moon,
        f107_sfu=forces.f107_sfu,
        ap=forces.ap,
    )


def _start(craft: FlightSpacecraft, plan: FlightPlan, epoch: int, frame: FlightFrame) -> Start:
    in_gcrf = np.array([plan.initial_state.position_km + plan.initial_state.velocity_km_s])
    physical = _physical(craft)
    return Start(
        epoch,
        in_frame(frame, np.array([epoch]), in_gcrf)[0].tolist(),
        manoeuvres.initial_mass_kg(craft) if plan.burns else craft.mass_kg,
        solar=physical.solar,
        drag=physical.drag,
    )


def _manoeuvres(plan: FlightPlan) -> Iterator[Manoeuvre]:
    for number, burn in enumerate(dated_burns(plan, nominal_mass=True), start=1):
        assert burn.propellant_kg is not None
        radial, transverse, normal = (1e-3 * burn.delta_v_m_s * each for each in burn.direction_rtn)
        yield Manoeuvre(
            note=f"Burn {number} of {len(plan.burns)}",
            ignition=burn.ignition,
            duration_s=burn.duration_s,
            delta_mass_kg=-burn.propellant_kg,
            delta_v_rtn_km_s=(radial, transverse, normal),
        )


def _notes(plan: FlightPlan, arrival: FileArrival) -> Iterator[str]:
    yield (
        f"Flight plan ({plan.objective}): ΔV {plan.delta_v_m_s:.9g} m/s in "
        f"{plan.time_of_flight_s:.12g} s, with {len(plan.burns)} burns."
    )
    yield arrival.summary
    yield f"{_matched(plan.target)} The burns miss that by {1e3 * plan.miss.position_km:.2g} m."
    forces, craft = plan.forces, plan.spacecraft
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
    boxes = {name.removesuffix("_deg"): size for name, size in target.tolerances or ()}
    if target.longitude_deg is not None:
        bounds = [f"{name} (within {size:.3g})" for name, size in boxes.items() if size is not None]
        free = "plane" if boxes.get("inclination") is None else "node"
        matched = ", and the ".join(["the mean longitude, with no drift", *bounds])
        return f"Matched: {matched}. Left free: the {free}."
    elements = ["semi-major axis"] + [
        name + (f" (within {boxes[name]:.3g})" if boxes.get(name) else "")
        for name in ("phase", "eccentricity", "inclination", "node")
        if name not in target.free
    ]
    free = f" Left free: {', '.join(target.free)}." if target.free else ""
    shifts = [f"{target.delay_s:g} s after the target"] if target.delay_s else []
    if target.node_offset_deg:
        shifts.append(f"with its node {target.node_offset_deg:g}° east of the target's")
    slot = f" The slot flies {' and '.join(shifts)}." if shifts else ""
    return f"Matched, in mean elements: {', '.join(elements)}.{free}{slot}"
