"""The command that plans a flight for every member of a plane."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import rephase
from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.elements import PlaneTolerance, RadiusTolerance
from rephase.cli.faults import Wording
from rephase.cli.flight import FLAGS, ConstraintOptions, CraftOptions, ForceOptions
from rephase.cli.moves import ElementsFile, Epoch
from rephase.cli.options import (
    ELEMENTS,
    OUTPUT,
    AsJson,
    Body,
    given,
    measure,
    option,
    refuse_flags,
    time_limit_of,
)
from rephase.cli.reports import codes, costs
from rephase.cli.terminal import note, print_facts, print_json, print_table, solving, warn
from rephase.display.text import number
from rephase.errors import InvalidRequestError, RephaseError

_SLOTS, _WORK = "Slots", "Work"
_PAIRS_SHOWN = 5
_FLAGS = {
    "spares": "--spare",
    "find_spares": "--find-spares",
    "free": "--free",
    "warning_distance_km": "--warn-within",
    "workers": "--workers",
    "scheduler": "--scheduler",
}


@dataclass(frozen=True)
class PlaneOptions:
    elements: ElementsFile = None
    plane_of: Annotated[
        str | None, option("Any member of the plane that is the fleet.", ELEMENTS, metavar="NAME")
    ] = None
    without: Annotated[
        list[str] | None, option("A member that is lost. Repeat it.", ELEMENTS, metavar="NAME")
    ] = None
    spare: Annotated[
        list[str] | None, option("A spare to bring in. Repeat it.", ELEMENTS, metavar="NAME")
    ] = None
    find_spares: Annotated[
        bool, option("Offer those near the plane too.", ELEMENTS, "--find-spares")
    ] = False
    epoch: Epoch = None
    plane_tolerance: PlaneTolerance = None
    radius_tolerance: RadiusTolerance = None

    def request(self) -> Body:
        from rephase.formats.text import decode

        if self.elements is None or self.plane_of is None:
            raise InvalidRequestError(
                "There is no fleet: give --elements FILE --plane-of NAME, or --saved FILE."
            )
        plane = given(
            text=decode(files.read(self.elements, "--elements")),
            plane_of=self.plane_of,
            without=self.without,
            epoch=self.epoch,
            plane_tolerance_deg=self.plane_tolerance,
            radius_tolerance_km=self.radius_tolerance,
        )
        return given(elements=plane, spares=self.spare, find_spares=self.find_spares)


@dataclass(frozen=True)
class SlotOptions:
    keep_slots: Annotated[
        bool, option("Fill the gaps, instead of respacing.", _SLOTS, "--keep-slots")
    ] = False
    slot_count: Annotated[int | None, option("Of even slots. Default: one each.", _SLOTS)] = None
    within: Annotated[float | None, measure(q.DURATION_S, "The deadline.", _SLOTS)] = None
    arrive_by: Annotated[str | None, option("Or as a date.", _SLOTS, metavar="TIME")] = None
    free: Annotated[
        list[str] | None, option("Any of node, inclination, eccentricity.", _SLOTS, metavar="LIST")
    ] = None
    node_tolerance: Annotated[
        float | None, measure(q.ANGLE_DEG, "Default: the members' scatter.", _SLOTS)
    ] = None
    inclination_tolerance: Annotated[float | None, measure(q.ANGLE_DEG, "Likewise.", _SLOTS)] = None
    eccentricity_tolerance: Annotated[float | None, option("Likewise.", _SLOTS)] = None

    def request(self) -> Body:
        if self.keep_slots:
            refuse_flags("does not go with --keep-slots: give only one", slot_count=self.slot_count)
        if self.within is None and self.arrive_by is None:
            raise InvalidRequestError("The fleet has no deadline: give --within or --arrive-by.")
        free = {name.strip().lower() for names in self.free or () for name in names.split(",")}
        return given(
            slots="present" if self.keep_slots else "even",
            slot_count=self.slot_count,
            time_of_flight_s=self.within,
            arrive_by=self.arrive_by,
            free=sorted(free),
            tolerances=given(
                node_deg=self.node_tolerance,
                inclination_deg=self.inclination_tolerance,
                eccentricity=self.eccentricity_tolerance,
            ),
        )


_WITH_SAVED = {"--saved", "--output", "-o", "--formats", "--json"}
_WITH_SAVED |= {"--workers", "--scheduler", "--time-limit"}


def plan_fleet(
    context: typer.Context,
    plane: PlaneOptions,
    slots: SlotOptions,
    spacecraft: CraftOptions,
    forces: ForceOptions,
    constraints: ConstraintOptions,
    warn_within: Annotated[
        float | None, measure(q.LENGTH_KM, "Warn of closer pairs. Default: 10km.", OUTPUT)
    ] = None,
    output: Annotated[
        Path | None, option("Write a ZIP archive.", OUTPUT, "--output", "-o", metavar="FILE")
    ] = None,
    formats: Annotated[
        str | None, option("Of csv, opm, oem, ocm. Default: csv,opm.", OUTPUT, metavar="LIST")
    ] = None,
    saved: Annotated[
        Path | None, option("Use a result of --json, without planning.", OUTPUT, metavar="FILE")
    ] = None,
    workers: Annotated[int | None, option("Processes. Default: one a core.", _WORK)] = None,
    scheduler: Annotated[str | None, option("Or a Dask one.", _WORK, metavar="ADDRESS")] = None,
    time_limit: Annotated[
        float | None, measure(q.CLOCK_TIME_S, "For each satellite's plan.", _WORK)
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan the burns of every member of a plane, under the real forces."""
    wording: Wording = context.obj
    wording.add_flags(FLAGS | _FLAGS)
    if output is None:
        refuse_flags("needs an archive: add --output FILE", formats=formats)
    archive = output and files.OutputFile(output, "--output", [plane.elements, saved])
    wanted = _formats(formats)
    work = given(workers=workers, scheduler=scheduler) | time_limit_of(time_limit)
    with solving() as show_stage:
        work["progress"] = lambda stage, done, total: show_stage(f"{stage}: {done} of {total}")
        if saved is not None:
            result = _read_saved(saved, wording)
        else:
            body = plane.request() | slots.request()
            body |= given(
                spacecraft=spacecraft.request(),
                forces=forces.request(),
                constraints=constraints.request(),
                warning_distance_km=warn_within,
            )
            result = rephase.plan_fleet(rephase.FleetFlightRequest.model_validate(body), **work)
        if archive:
            archive.write(rephase.export_fleet(result, **wanted, **work))
            note(f"Wrote {output}")
    if as_json:
        print_json(result)
    else:
        _report(result)
        warn(result.warnings, wording)
    failed = [(each.name, each.error) for each in result.members if each.error]
    for name, error in failed:
        refusal = RephaseError(error.detail, field=None, **error.facts)
        note(f"rephase: {name} ({error.code}): {wording.refusal(refusal).detail}")
    if failed:
        raise typer.Exit(1)


def _formats(text: str | None) -> dict[str, Any]:
    from typing import get_args

    from rephase.planning.exports.flight_export import FlightFormat

    if text is None:
        return {}
    names, known = [name.strip().lower() for name in text.split(",")], get_args(FlightFormat)
    if not set(names) <= set(known):
        raise InvalidRequestError(
            f"--formats {text!r} is unknown: list some of {', '.join(known)}.", field="--formats"
        )
    return {"formats": list(dict.fromkeys(names))}


def _read_saved(path: Path, wording: Wording) -> "rephase.FleetFlightPlan":
    from pydantic import ValidationError

    for flag in sorted(wording.typed_flags - _WITH_SAVED):
        raise InvalidRequestError(
            f"{flag} does not go with --saved, which is planned already: leave it out.", field=flag
        )
    try:
        return rephase.FleetFlightPlan.model_validate_json(files.read(path, "--saved"))
    except ValidationError as invalid:
        raise InvalidRequestError(
            f"--saved {str(path)!r} is not a fleet's plan ({invalid.errors()[0]['msg']}): give "
            "what --json printed, or an archive's 'fleet.json'.",
            field="--saved",
        ) from None


def _report(result: "rephase.FleetFlightPlan") -> None:
    members, slots = result.members, result.slots_deg
    facts = costs(result.time_of_flight_s, result.total_delta_v_m_s, result.total_propellant_kg)
    empty = ", ".join(f"{slots[index]:.2f} deg" for index in result.empty_slots) or None
    title = f"Flight plans from {result.start_utc[:19]}Z to {result.arrival_utc[:19]}Z"
    print_facts(title, facts | {"Empty slots": empty})
    plans = [each.plan for each in members]
    print_table(
        {
            "Satellite": [each.name for each in members],
            "Role": [each.role.replace("_", " ") for each in members],
            "From (deg)": [_angle(each.from_phase_deg) for each in members],
            "Slot (deg)": [None if m.slot is None else _angle(slots[m.slot]) for m in members],
            "ΔV (m/s)": [number(plan.delta_v_m_s) if plan else None for plan in plans],
            "Burns": [str(len(plan.burns)) if plan else None for plan in plans],
            "Error": [each.error.code if each.error else None for each in members],
            "Warnings": [codes(plan.warnings) if plan else None for plan in plans],
        },
        left=["Satellite", "Role", "Error", "Warnings"],
    )
    if pairs := result.approaches[:_PAIRS_SHOWN]:
        print_table(
            {
                "Closest pairs": [
                    f"{members[each.first].name}, {members[each.second].name}" for each in pairs
                ],
                "Distance (km)": [number(each.distance_km) for each in pairs],
                "When (UTC)": [each.time_utc[:19] for each in pairs],
            },
            left=["Closest pairs"],
        )


def _angle(degrees: float | None) -> str | None:
    return None if degrees is None else f"{round(degrees, 2) % 360:.2f}"
