"""A fleet's flight plans as one ZIP archive. Needs Numba."""

from collections.abc import Iterator
from functools import partial

from rephase.errors import RephaseError
from rephase.formats.table import write_csv
from rephase.planning.exports.archive import zip_archive
from rephase.planning.exports.flight_export import export_flight
from rephase.planning.fleet_flight.models import FleetArchiveRequest, FleetFlightPlan
from rephase.planning.fleet_flight.stages import Stage, Stages, essential
from rephase.planning.fleet_flight.workflow import fleet_stages


def archive_stages(request: FleetArchiveRequest, time_limit_s: float) -> Stages[bytes]:
    """See `export_fleet`."""
    plan = request.plan
    if plan is None:
        assert request.request is not None
        plan = yield from fleet_stages(request.request, time_limit_s)
    labels, jobs = [], []
    for index, member in enumerate(plan.members):
        if member.plan is None:
            continue
        for format in dict.fromkeys(request.formats):
            number = index if member.catalog_number is None else member.catalog_number
            labels.append(f"{number}-{member.name}.{format}")
            jobs.append(
                partial(
                    export_flight,
                    member.plan,
                    format,
                    frame=request.frame,
                    oem_version=request.oem_version,
                    object_name=member.name,
                    object_id=member.object_id,
                    time_limit_s=time_limit_s,
                )
            )
    outcomes = yield Stage("Writing the files", jobs)
    files, faults = [], []
    for label, outcome in zip(labels, outcomes, strict=True):
        if isinstance(outcome, RephaseError):
            faults.append((label, outcome.code, outcome.detail))
        else:
            files.append((label, outcome.text))
    if faults and not files:
        raise outcomes[0]
    return (yield from essential("Packing the archive", partial(_pack, plan, files, faults)))


def _pack(
    plan: FleetFlightPlan, files: list[tuple[str, str]], faults: list[tuple[str, str, str]]
) -> bytes:
    tables = list(_tables(plan))
    if faults:
        columns = map(list, zip(*faults, strict=True))
        text = write_csv(dict(zip(("file", "error", "detail"), columns, strict=True)))
        tables.append(("missing-files.csv", text))
    return zip_archive([("fleet.json", plan.model_dump_json()), *tables, *files])


def _tables(plan: FleetFlightPlan) -> Iterator[tuple[str, str]]:
    members, pairs = plan.members, plan.approaches
    yield (
        "members.csv",
        write_csv(
            {
                "name": [each.name for each in members],
                "catalog_number": [each.catalog_number for each in members],
                "role": [each.role for each in members],
                "from_phase_deg": [each.from_phase_deg for each in members],
                "slot_deg": [None if m.slot is None else plan.slots_deg[m.slot] for m in members],
                "delta_v_m_s": [m.plan.delta_v_m_s if m.plan else None for m in members],
                "propellant_kg": [m.plan.propellant_kg if m.plan else None for m in members],
                "burns": [len(m.plan.burns) if m.plan else None for m in members],
                "error": [m.error.detail if m.error else None for m in members],
            }
        ),
    )
    yield (
        "approaches.csv",
        write_csv(
            {
                "first": [members[each.first].name for each in pairs],
                "first_catalog_number": [members[each.first].catalog_number for each in pairs],
                "second": [members[each.second].name for each in pairs],
                "second_catalog_number": [members[each.second].catalog_number for each in pairs],
                "distance_km": [each.distance_km for each in pairs],
                "time_utc": [each.time_utc for each in pairs],
                "relative_speed_m_s": [each.relative_speed_m_s for each in pairs],
            }
        ),
    )
