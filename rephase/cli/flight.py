"""The command for a flight plan under the real forces."""

import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

import rephase
from rephase.cli import files, flight_files, places, plots, reports
from rephase.cli import quantities as q
from rephase.cli.faults import Wording
from rephase.cli.limits import LimitOptions
from rephase.cli.options import (
    OUTPUT,
    SPACECRAFT,
    AsJson,
    Body,
    PlotFile,
    Samples,
    ThrustOptions,
    TimeLimit,
    given,
    measure,
    option,
    refuse_flags,
    time_limit_of,
)
from rephase.cli.places import StartOptions, TargetOptions
from rephase.cli.terminal import print_json, solving, warn
from rephase.display import figures
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from pydantic import BaseModel

_Model = TypeVar("_Model", bound="BaseModel")

_FORCES, _CONSTRAINTS = "Forces", "Constraints"

FLAGS = places.FLAGS | {
    "arrive_by": "--arrive-by",
    "drag_area_m2": "--drag-area",
    "drag_coefficient": "--drag-coefficient",
    "solar_area_m2": "--solar-area",
    "reflectivity_coefficient": "--reflectivity",
    "gravity_degree": "--gravity-degree",
    "gravity_order": "--gravity-order",
    "f107_sfu": "--f107",
    "forces.ap": "--ap",
    "thrust_in_eclipse": "--no-thrust-in-eclipse",
    "no_burn": "--no-burn",
    "no_burn.start": "--no-burn",
    "no_burn.end": "--no-burn",
    "min_burn_s": "--min-burn",
    "max_burn_s": "--max-burn",
    "min_coast_s": "--min-coast",
    "max_duty": "--max-duty",
    "max_duty.burn_s": "--max-duty",
    "max_duty.in_any_s": "--max-duty",
    "thrust_axes": "--thrust-axes",
    "thrust_margin": "--thrust-margin",
}

_WITH_A_FILE = {"--json", "--plot", "--all-burns", "--time-limit", *flight_files.FLAGS}
"""The flags that are no part of a request."""


@dataclass(frozen=True)
class CraftOptions(ThrustOptions):
    drag_area: Annotated[float | None, measure(q.AREA_M2, "Without it, no drag.", SPACECRAFT)] = (
        None
    )
    drag_coefficient: Annotated[float | None, option("Default: 2.2.", SPACECRAFT)] = None
    solar_area: Annotated[
        float | None, measure(q.AREA_M2, "Without it, no radiation pressure.", SPACECRAFT)
    ] = None
    reflectivity: Annotated[float | None, option("Cr. Default: 1.3.", SPACECRAFT)] = None

    def request(self) -> Body:
        return super().request() | given(
            drag_area_m2=self.drag_area,
            drag_coefficient=self.drag_coefficient,
            solar_area_m2=self.solar_area,
            reflectivity_coefficient=self.reflectivity,
        )


@dataclass(frozen=True)
class ForceOptions:
    gravity_degree: Annotated[int | None, option("Of EGM2008, to 36. Default: 8.", _FORCES)] = None
    gravity_order: Annotated[int | None, option("Default: 8, or the degree.", _FORCES)] = None
    no_sun_and_moon: Annotated[
        bool, option("Leave out their gravity.", _FORCES, "--no-sun-and-moon")
    ] = False
    f107: Annotated[float | None, option("Solar flux, in sfu. Default: 150.", _FORCES)] = None
    ap: Annotated[float | None, option("Geomagnetic index. Default: 4.", _FORCES)] = None

    def request(self) -> Body:
        return given(
            gravity_degree=self.gravity_degree,
            gravity_order=self.gravity_order,
            sun_and_moon=False if self.no_sun_and_moon else None,
            f107_sfu=self.f107,
            ap=self.ap,
        )


@dataclass(frozen=True)
class ConstraintOptions:
    no_thrust_in_eclipse: Annotated[
        bool, option("Burn only in full sunlight.", _CONSTRAINTS, "--no-thrust-in-eclipse")
    ] = False
    no_burn: Annotated[
        list[str] | None,
        option("A window without thrust. Repeat it for more.", _CONSTRAINTS, metavar="TIME/TIME"),
    ] = None
    altitude_floor: Annotated[
        float | None, measure(q.LENGTH_KM, "Keep the mean perigee above it.", _CONSTRAINTS)
    ] = None
    min_burn: Annotated[float | None, measure(q.CLOCK_TIME_S, "Shortest burn.", _CONSTRAINTS)] = (
        None
    )
    max_burn: Annotated[float | None, measure(q.CLOCK_TIME_S, "Longest burn.", _CONSTRAINTS)] = None
    min_coast: Annotated[
        float | None, measure(q.CLOCK_TIME_S, "Shortest time between burns.", _CONSTRAINTS)
    ] = None
    max_duty: Annotated[
        str | None, option("Most thrust in any such span.", _CONSTRAINTS, metavar="40min/98min")
    ] = None
    thrust_axes: Annotated[
        Literal["any", "in-plane", "in_plane", "along-track", "along_track"] | None,
        option("Default: any.", _CONSTRAINTS, metavar="any|in-plane|along-track"),
    ] = None
    thrust_margin: Annotated[
        float | None, measure(q.SHARE, "Allowed time left unused, for replans.", _CONSTRAINTS)
    ] = None

    def request(self) -> Body:
        return given(
            thrust_in_eclipse=False if self.no_thrust_in_eclipse else None,
            no_burn=[_window(text) for text in self.no_burn or ()] or None,
            altitude_floor_km=self.altitude_floor,
            min_burn_s=self.min_burn,
            max_burn_s=self.max_burn,
            min_coast_s=self.min_coast,
            max_duty=None if self.max_duty is None else _duty(self.max_duty),
            thrust_axes=self.thrust_axes and self.thrust_axes.replace("-", "_"),
            thrust_margin=self.thrust_margin,
        )


def plan(
    context: typer.Context,
    start: StartOptions,
    target: TargetOptions,
    spacecraft: CraftOptions,
    limit: LimitOptions,
    forces: ForceOptions,
    constraints: ConstraintOptions,
    outputs: flight_files.FileFlags,
    file: Annotated[
        Path | None,
        typer.Argument(help="A whole request as JSON, in place of the flags.", metavar="[FILE]"),
    ] = None,
    replan: Annotated[
        Path | None,
        option("A plan saved from --json, to plan again from this start.", metavar="FILE"),
    ] = None,
    samples: Samples = None,
    all_burns: Annotated[bool, option("List every burn.", OUTPUT, "--all-burns")] = False,
    time_limit: TimeLimit = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Plan the burns from a real state into a slot, under the real forces."""
    wording: Wording = context.obj
    seconds = time_limit_of(time_limit)
    inputs = [file, replan, start.elements, target.to_elements]
    plan_files, figure = flight_files.PlanFiles(outputs, inputs), plots.FigureFile.of(plot, *inputs)
    samples = plots.samples_for(figure, samples)
    if file is not None:
        request = _read_request(file, wording)
        request = request.model_copy(update={"samples": request.samples or samples})
        solve = partial(rephase.plan_flight, request)
    elif replan is not None:
        saved = _parsed(rephase.FlightPlan, _read_json(replan, "--replan", "plan"), "--replan")
        wording.add_flags(FLAGS)
        refuse_flags(
            "does not go with --replan, which keeps a time of arrival",
            budget=limit.budget,
            max_drift=limit.max_drift,
        )
        body = given(start=start.request(), samples=samples)
        body |= _amended(
            saved,
            target.request(start),
            spacecraft.request(),
            forces.request(),
            constraints.request(),
        )
        again = rephase.ReplanRequest.model_validate(body | limit.flight_request({}))
        solve = partial(rephase.replan_flight, again)
    else:
        wording.add_flags(FLAGS)
        body = given(
            start=start.request(),
            target=target.request(start),
            spacecraft=spacecraft.request(),
            forces=forces.request(),
            constraints=constraints.request(),
            samples=samples,
        )
        request = rephase.FlightRequest.model_validate(
            body | limit.flight_request(spacecraft.request())
        )
        solve = partial(rephase.plan_flight, request)
    with solving() as show_stage:
        if limit.max_drift is None:
            result, drift_deg_day = solve(progress=show_stage, **seconds), None
        else:
            from rephase.planning.flight.drift_limit import plan_within_drift

            _, drift_deg_day, result = plan_within_drift(
                request, limit.max_drift, progress=show_stage, **seconds
            )
    if figure:
        name = start.name(body["start"]) if file is None else None
        figure.save(figures.flight_plan, result, title=name)
    if as_json:
        warn(plan_files.write(result, **seconds), wording)
        return print_json(result)
    reports.flight(result, all_burns=all_burns, drift_deg_day=drift_deg_day)
    warn(result.warnings, wording)
    warn(plan_files.write(result, **seconds), wording)


def _amended(
    saved: "rephase.FlightPlan", target: Body, spacecraft: Body, forces: Body, constraints: Body
) -> Body:
    """The members of a replan: the saved plan, and its parts with what the flags change in them."""
    old = saved.model_dump(include={"target", "spacecraft", "forces", "constraints"})
    if target.keys() & {"state", "elements", "satellite", "orbit", "longitude_deg"}:
        old["target"] |= dict.fromkeys(["state", "longitude_deg", "eccentricity_vector"])
    if spacecraft.keys() & {"thrust_n", "acceleration_m_s2"}:
        old["spacecraft"] |= dict.fromkeys(["thrust_n", "acceleration_m_s2"])
    if "gravity_degree" in forces:
        del old["forces"]["gravity_order"]
    windows = old["constraints"]["no_burn"] + constraints.get("no_burn", [])
    craft = old["spacecraft"] | spacecraft
    return given(
        plan=saved,
        mass_kg=spacecraft.get("mass_kg"),
        target=old["target"] | target,
        spacecraft=craft | given(mass_kg=saved.spacecraft.mass_kg),
        forces=old["forces"] | forces,
        constraints=old["constraints"] | constraints | {"no_burn": windows},
    )


def _read_request(path: Path, wording: Wording) -> "rephase.FlightRequest":
    for flag in sorted(wording.typed_flags - _WITH_A_FILE):
        raise InvalidRequestError(
            f"{flag} does not go with FILE {str(path)!r}, which is the whole request: give one or "
            "the other. A file of orbits follows --elements, and a saved plan --replan.",
            field=flag,
        )
    wording.leave_fields()
    body = _read_json(path, "FILE", "request")
    if isinstance(body, dict) and {"arrival_utc", "burns"} <= body.keys():
        raise InvalidRequestError(
            f"{str(path)!r} is a saved flight plan, not a request: to plan it again, put it after "
            "--replan, and give the new start, as with --elements.",
            field="FILE",
        )
    return _parsed(rephase.FlightRequest, body)


def _read_json(path: Path, flag: str, kind: str) -> object:
    data = files.read(path, flag)
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as cause:
        raise InvalidRequestError(
            f"{flag} {str(path)!r} is not a {kind} in JSON: {cause}.", field=flag
        ) from None


def _parsed(model: type[_Model], body: object, plan_flag: str | None = None) -> _Model:
    """The model in a file. `plan_flag` is the flag that named the file, if it is a saved plan."""
    from pydantic import ValidationError

    from rephase.planning.common.validation import describe, summary

    try:
        return model.model_validate(body)
    except ValidationError as invalid:
        faults = describe(invalid.errors(), model)
    if plan_flag is None:
        raise InvalidRequestError(summary(faults), field=faults[0].field or None)
    raise InvalidRequestError(
        f"{plan_flag} takes what `rephase plan --json` prints, and this file is not that: "
        f"{summary(faults[:1])}",
        field=plan_flag,
    )


def _duty(text: str) -> Body:
    try:
        burn_s, span_s = map(q.CLOCK_TIME_S.read, text.split("/"))
    except (ValueError, typer.BadParameter):
        raise InvalidRequestError(
            f"--max-duty {text!r} is not two durations with a slash between them. For 40 minutes "
            "in any 98, write 40min/98min.",
            field="--max-duty",
        ) from None
    return {"burn_s": burn_s, "in_any_s": span_s}


def _window(text: str) -> Body:
    if len(ends := text.split("/")) != 2:
        raise InvalidRequestError(
            f"--no-burn {text!r} is not two dates with a slash between them. Write it like "
            "2027-03-01T12:00Z/2027-03-02T00:00Z.",
            field="--no-burn",
        )
    return {"start": ends[0].strip(), "end": ends[1].strip()}
