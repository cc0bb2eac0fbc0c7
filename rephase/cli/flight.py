"""The command for a flight plan under the real forces."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import rephase
from rephase.cli import clock, files, limits, places, plots, reports
from rephase.cli import options as o
from rephase.cli.flight_files import FILES, PlanFiles
from rephase.cli.flight_options import CONDITIONS, SURFACES, conditions
from rephase.cli.line import Body, CommandLine, given, takes
from rephase.cli.option import path, switch
from rephase.cli.terminal import print_json, solving
from rephase.display import figures
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from pydantic import BaseModel

_Model = TypeVar("_Model", bound="BaseModel")

_REQUEST = path("FILE", "A whole request as JSON, in place of the flags.").but(
    settings={"metavar": "[FILE]"}
)
_REPLAN = path(
    "--replan",
    "A plan saved from --json, to plan again from this start.",
    stands_for=("plan",),
    panel=o.MOVE,
)
_ALL_BURNS = switch("--all-burns", "List every burn.", panel=o.OUTPUTS)
_ESTIMATE = switch("--estimate", "Only the cost and the time, at once.", panel=o.OUTPUTS)
_NEED_BURNS = (FILES, _ALL_BURNS, o.PLOT, o.SAMPLES, _REPLAN)
_BESIDE_A_REQUEST = (FILES, _REQUEST, _ESTIMATE, _ALL_BURNS, o.TIME_LIMIT, o.PLOT, o.JSON)

_HEIGHTS = {"altitude_km", "altitude_change_km"}
_TARGET_FORMS = {"state", "elements", "satellite", "orbit", "longitude_deg", *_HEIGHTS}
_PROPERTIES = {"mass_kg", *(str(each.fills) for each in SURFACES)}


@takes(
    places.START, places.TARGET, limits.LIMITS, _REPLAN, CONDITIONS, o.SAMPLES, _BESIDE_A_REQUEST
)
def plan(line: CommandLine) -> None:
    """Plan the burns from a real state into a slot, under the real forces."""
    if _ESTIMATE in line:
        _estimate(line)
        return
    seconds, plan_files, figure = line.body(o.TIME_LIMIT), PlanFiles(line), plots.figure_file(line)
    samples = plots.samples(line)
    if _REQUEST not in line and (file := line[_REPLAN]) is not None:
        saved = _parsed(rephase.FlightPlan, _read_json(file, "--replan", "plan"), "--replan")
        reason = "does not go with --replan, which keeps a time of arrival"
        line.refuse(reason, limits.BUDGET, limits.MAX_DRIFT)
        start: Body | None = places.start(line)
        body = {"start": start} | samples | limits.of_flight(line)
        body |= _amended(saved, places.target(line), **conditions(line))
        solve = partial(rephase.replan_flight, rephase.ReplanRequest.model_validate(body))
    else:
        request, start = _request(line, samples)
        solve = partial(rephase.plan_flight, request)
    with solving() as show_stage:
        result = solve(progress=show_stage, **seconds)
    if figure:
        figure.save(
            figures.flight_plan, result, title=places.satellite_name(start) if start else None
        )
    if o.JSON not in line:
        reports.flight(result, all_burns=_ALL_BURNS in line)
        line.warn(result.warnings)
    burns_utc = [burn.start_utc for burn in result.burns]
    line.warn(clock.past_warnings(str(result.initial_state.epoch), burns_utc))
    line.warn(plan_files.write(result, **seconds))
    if o.JSON in line:
        print_json(result)


def _estimate(line: CommandLine) -> None:
    line.refuse("is for a plan, and --estimate finds no burns: leave one of them out", _NEED_BURNS)
    request, _ = _request(line, {})
    with solving():
        estimate = rephase.estimate_flight(request, **line.body(o.TIME_LIMIT))
    if o.JSON in line:
        print_json(estimate)
    else:
        reports.flight_estimate(estimate, by_drift=request.max_drift_deg_day is not None)
        line.warn(estimate.warnings)


def _request(line: CommandLine, samples: Body) -> tuple["rephase.FlightRequest", Body | None]:
    """That of FILE, or else that of the flags together with its `start`."""
    if (file := line[_REQUEST]) is not None:
        request = _read_request(line, file)
        return request.model_copy(update={} if request.samples else samples), None
    body = {"start": (start := places.start(line)), "target": places.target(line)}
    body |= conditions(line) | samples | limits.of_flight(line)
    return rephase.FlightRequest.model_validate(body), start


def _amended(
    saved: "rephase.FlightPlan", target: Body, spacecraft: Body, forces: Body, constraints: Body
) -> Body:
    """The members of a replan: the saved plan, and its parts with what the flags change in them."""
    old = saved.model_dump(include={"target", "spacecraft", "forces", "constraints"})
    if target.keys() & _TARGET_FORMS:
        old["target"] = _lasting(old["target"], target)
    if "eccentricity" in target.get("tolerances", ()):
        old["target"]["eccentricity_vector"] = None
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


def _lasting(old: Body, new: Body) -> Body:
    """What still holds of a saved target when the flags give it a `new` place."""
    gone = {"state", "longitude_deg", "eccentricity_vector"}
    if ("longitude_deg" in new) != (old["longitude_deg"] is not None):
        gone |= {"offset_deg", "delay_s", "node_offset_deg", "passive", *_PROPERTIES}
    elif new.get("passive"):  # The new file says anew how it decays.
        gone |= _PROPERTIES
    keeps_phase = "phase" not in (old | new)["free"] and "offset_deg" not in new
    if keeps_phase and new.keys() & _HEIGHTS:
        raise InvalidRequestError(
            "With --replan, a new height is that of the new start's own orbit, and not of the "
            "saved slot: add --free phase, or an --offset from that start.",
            field="--replan",
        )
    return {name: value for name, value in old.items() if name not in gone}


def _read_request(line: CommandLine, path: Path) -> "rephase.FlightRequest":
    line.allow_only(
        f"does not go with FILE {str(path)!r}, which is the whole request: give one or the other. "
        "A file of orbits follows --elements, and a saved plan --replan",
        _BESIDE_A_REQUEST,
    )
    line.wording.narrow(_BESIDE_A_REQUEST)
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

    from rephase.planning.common.validation import combined, describe, summary

    try:
        return model.model_validate(body)
    except ValidationError as invalid:
        faults = describe(invalid.errors(), model)
    if plan_flag is None:
        raise InvalidRequestError(combined(faults), field=faults[0].field or None)
    raise InvalidRequestError(
        f"{plan_flag} takes what `rephase plan --json` prints, and this file is not that: "
        f"{summary(faults[:1])}",
        field=plan_flag,
    )
