"""The command that plans a flight for every member of a plane."""

from pathlib import Path
from typing import get_args

import typer

import rephase
from rephase.cli import clock, files
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.flight_options import CONDITIONS, conditions
from rephase.cli.limits import ARRIVE_BY, WITHIN
from rephase.cli.line import CommandLine, takes
from rephase.cli.option import count, group, measure, path, switch, text
from rephase.cli.reports import codes, costs
from rephase.cli.terminal import note, print_facts, print_json, print_table, solving
from rephase.display.text import number
from rephase.errors import InvalidRequestError, RephaseError

_PAIRS_SHOWN = 5


def _formats(typed: str, flag: str) -> list[str]:
    from rephase.planning.exports.flight_export import FlightFormat

    names, known = [name.strip().lower() for name in typed.split(",")], get_args(FlightFormat)
    if not set(names) <= set(known):
        raise InvalidRequestError(
            f"{flag} {typed!r} is unknown: list some of {', '.join(known)}.", field=flag
        )
    return list(dict.fromkeys(names))


_KEEP_SLOTS = switch(
    "--keep-slots", "Fill the gaps, instead of respacing.", fills="slots", sets="present"
)
_FLEET = (
    o.PLANE,
    group(
        o.SETS,
        text("--spare", "NAME", "A spare to bring in. Repeat it.", fills="spares").repeated(),
        switch("--find-spares", "Offer those near the plane too.", fills="find_spares"),
    ),
    group(
        "Slots",
        _KEEP_SLOTS,
        o.SLOT_COUNT,
        WITHIN.but(help="The deadline."),
        ARRIVE_BY,
        o.FREE.but(help="Any of node, inclination, eccentricity."),
        [each.but(help="Default: the members' scatter.") for each in o.TOLERANCES],
    ),
    measure(
        "--warn-within",
        q.LENGTH_KM,
        "Warn of closer pairs. Default: 10km.",
        fills="warning_distance_km",
        panel=o.OUTPUTS,
    ),
)
_FORMATS = text(
    "--formats", "LIST", "Of csv, opm, oem, ocm. Default: csv,opm.", fills="formats", send=_formats
)
_SAVED = path("--saved", "Use a result of --json, without planning.", stands_for=("plan",))
_OUTPUTS = group(o.OUTPUTS, o.OUTPUT.but(help="Write a ZIP archive."), _FORMATS, _SAVED, o.JSON)
_WORK = group(
    "Work",
    count("--workers", "Processes. Default: one a core.", fills="workers"),
    text("--scheduler", "ADDRESS", "Or a Dask one.", fills="scheduler"),
    o.TIME_LIMIT.but(help="For each satellite's plan."),
)


@takes(_FLEET, CONDITIONS, _OUTPUTS, _WORK)
def plan_fleet(line: CommandLine) -> None:
    """Plan the burns of every member of a plane, under the real forces."""
    if (output := line[o.OUTPUT]) is None:
        line.refuse("needs an archive: add --output FILE", _FORMATS)
    archive = output and line.output(output, "--output")
    formats, work = line.body(_FORMATS), line.body(_WORK)
    with solving() as show_stage:
        work["progress"] = lambda stage, done, total: show_stage(f"{stage}: {done} of {total}")
        if (saved := line[_SAVED]) is not None:
            reason = "does not go with --saved, which is planned already: leave it out"
            line.allow_only(reason, _OUTPUTS, _WORK)
            result = _read_saved(saved)
        else:
            result = rephase.plan_fleet(_request(line), **work)
        if archive:
            archive.write(rephase.export_fleet(result, **formats, **work))
            note(f"Wrote {output}")
    if o.JSON in line:
        print_json(result)
    else:
        _report(result)
        line.warn(result.warnings)
    plans = [each.plan for each in result.members if each.plan]
    burns_utc = [burn.start_utc for plan in plans for burn in plan.burns]
    line.warn(clock.past_warnings(result.start_utc, burns_utc))
    _report_failures(line, result)


def _request(line: CommandLine) -> "rephase.FleetFlightRequest":
    if o.ELEMENTS not in line or o.PLANE_OF not in line:
        raise InvalidRequestError(
            "There is no fleet: give --elements FILE --plane-of NAME, or --saved FILE."
        )
    if _KEEP_SLOTS in line:
        line.refuse("does not go with --keep-slots: give only one", o.SLOT_COUNT)
    return rephase.FleetFlightRequest.model_validate(line.body(_FLEET) | conditions(line))


def _report_failures(line: CommandLine, result: "rephase.FleetFlightPlan") -> None:
    from rephase.planning.common.base import message_of

    failed = [(each.name, each.error) for each in result.members if each.error]
    for name, error in failed:
        refusal = RephaseError(message_of(error.detail, error.parts), field=error.field)
        note(f"rephase: {name} ({error.code}): {line.wording.refusal(refusal).detail}")
    if failed:
        raise typer.Exit(1)


def _read_saved(path: Path) -> "rephase.FleetFlightPlan":
    from pydantic import ValidationError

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
