"""The command for a flight plan under the real forces."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import rephase
from rephase.cli import files, flight_files, places, reports
from rephase.cli import quantities as q
from rephase.cli.faults import Wording
from rephase.cli.options import (
    OUTPUT,
    SPACECRAFT,
    AsJson,
    Body,
    LimitOptions,
    Samples,
    ThrustOptions,
    TimeLimit,
    given,
    measure,
    option,
    time_limit_of,
)
from rephase.cli.places import StartOptions, TargetOptions
from rephase.cli.terminal import print_json, solving, warn
from rephase.errors import InvalidRequestError

_FORCES, _CONSTRAINTS = "Forces", "Constraints"

_FLAGS = places.FLAGS | {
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
}

_WITH_A_FILE = {"--json", "--all-burns", "--time-limit", *flight_files.FLAGS}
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
            sun_and_moon=not self.no_sun_and_moon,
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

    def request(self) -> Body:
        return given(
            thrust_in_eclipse=not self.no_thrust_in_eclipse,
            no_burn=[_window(text) for text in self.no_burn or ()],
            altitude_floor_km=self.altitude_floor,
        )


def plan(
    context: typer.Context,
    start: StartOptions,
    target: TargetOptions,
    spacecraft: CraftOptions,
    limit: LimitOptions,
    forces: ForceOptions,
    constraints: ConstraintOptions,
    outputs: flight_files.FileOptions,
    file: Annotated[
        Path | None,
        typer.Argument(help="A whole request as JSON, in place of the flags.", metavar="[FILE]"),
    ] = None,
    arrive_by: Annotated[str | None, option("Or the deadline as a date.", metavar="TIME")] = None,
    samples: Samples = None,
    all_burns: Annotated[bool, option("List every burn.", OUTPUT, "--all-burns")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Plan the burns from a real state into a slot, under the real forces."""
    wording: Wording = context.obj
    seconds = time_limit_of(time_limit)
    plan_files = flight_files.PlanFiles(outputs, [file, start.elements, target.to_elements])
    if file is None:
        wording.add_flags(_FLAGS)
        body = given(
            start=start.request(),
            target=target.request(start),
            spacecraft=spacecraft.request(),
            forces=forces.request(),
            constraints=constraints.request(),
            arrive_by=arrive_by,
            samples=samples,
        )
        request = rephase.FlightRequest.model_validate(body | limit.request())
    else:
        request = _read_request(file, wording)
    with solving() as show_stage:
        result = rephase.plan_flight(request, progress=show_stage, **seconds)
    if as_json:
        warn(plan_files.write(result, **seconds), wording)
        return print_json(result)
    reports.flight(result, all_burns=all_burns)
    warn(result.warnings, wording)
    warn(plan_files.write(result, **seconds), wording)


def _read_request(path: Path, wording: Wording) -> "rephase.FlightRequest":
    from pydantic import ValidationError

    from rephase.planning.common.validation import describe, summary

    for flag in sorted(wording.typed_flags - _WITH_A_FILE):
        raise InvalidRequestError(
            f"{flag} does not go with FILE {str(path)!r}, which is the whole request: give one or "
            "the other. A file of orbits follows --elements.",
            field=flag,
        )
    wording.leave_fields()
    try:
        body = json.loads(files.read(path, "FILE"))
    except InvalidRequestError:
        raise
    except (ValueError, RecursionError) as cause:
        raise InvalidRequestError(
            f"FILE {str(path)!r} is not a request in JSON: {cause}.", field="FILE"
        ) from None
    try:
        return rephase.FlightRequest.model_validate(body)
    except ValidationError as invalid:
        faults = describe(invalid.errors(), rephase.FlightRequest)
        raise InvalidRequestError(summary(faults), field=faults[0].field or None) from None


def _window(text: str) -> Body:
    if len(ends := text.split("/")) != 2:
        raise InvalidRequestError(
            f"--no-burn {text!r} is not two dates with a slash between them. Write it like "
            "2027-03-01T12:00Z/2027-03-02T00:00Z.",
            field="--no-burn",
        )
    return {"start": ends[0].strip(), "end": ends[1].strip()}
