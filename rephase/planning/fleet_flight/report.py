"""A fleet's result, and its warnings."""

import math
from collections.abc import Iterator, Sequence

from rephase.errors import InfeasibleError, RephaseError
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.objects import listing
from rephase.planning.fleet_flight.approaches import Closest
from rephase.planning.fleet_flight.models import (
    Approach,
    FleetFlightPlan,
    FleetFlightRequest,
    MemberError,
    MemberFlight,
)
from rephase.planning.fleet_flight.roster import Entry, Roster
from rephase.planning.flight import FlightPlan, FlightRequest, FlightTarget

_MOST_PAIRS_NAMED = 20


def member(
    entry: Entry,
    from_phase_deg: float | None,
    slot: int | None,
    request: FlightRequest | None,
    plan: FlightPlan | None,
    error: RephaseError | None,
) -> MemberFlight:
    return MemberFlight(
        **entry.satellite.model_dump(include={"name", "catalog_number", "object_id"}),
        role=entry.role,
        from_phase_deg=from_phase_deg,
        slot=slot,
        request=request,
        plan=plan,
        error=None if error is None else MemberError.of(error),
    )


def fleet(
    request: FleetFlightRequest,
    roster: Roster,
    reference: FlightTarget,
    slots_deg: list[float],
    members: list[MemberFlight],
    closest: dict[tuple[int, int], Closest],
) -> FleetFlightPlan:
    flight, plans = roster.flight, [each.plan for each in members if each.plan]
    approaches = [
        Approach(
            first=first,
            second=second,
            distance_km=each.distance_km,
            time_s=each.time_s,
            time_utc=flight.date(each.time_s),
            relative_speed_m_s=1e3 * each.speed_km_s,
        )
        for (first, second), each in sorted(closest.items(), key=lambda item: item[1])
    ]
    masses = [plan.propellant_kg for plan in plans if plan.propellant_kg is not None]
    filled = {each.slot for each in members if each.plan}
    return FleetFlightPlan(
        start_utc=flight.date(0.0),
        arrival_utc=flight.date(flight.duration_s),
        time_of_flight_s=flight.duration_s,
        total_delta_v_m_s=math.fsum(plan.delta_v_m_s for plan in plans),
        total_propellant_kg=math.fsum(masses) if len(masses) == len(plans) else None,
        reference=reference,
        slots_deg=slots_deg,
        empty_slots=[slot for slot in range(len(slots_deg)) if slot not in filled],
        members=members,
        approaches=approaches,
        warnings=[
            *_failure_warnings(roster, members),
            *_approach_warnings(roster, approaches, request.warning_distance_km),
            *roster.warnings,
        ],
    )


def pricing_warnings(prices: Sequence[float | RephaseError]) -> Iterator[PlanWarning]:
    """Of the moves whose price was lost. One that is refused is refused again if it is planned."""
    lost = [e for e in prices if isinstance(e, RephaseError) and not isinstance(e, InfeasibleError)]
    if lost:
        message = lost[0].message.after(
            "{count} of {total} moves could not be priced, so a rough cost stood in, and the slots "
            "may not be the cheapest. The first reason: ",
            count=len(lost),
            total=len(prices),
        )
        yield PlanWarning.of("moves_not_priced", message)


def _failure_warnings(roster: Roster, members: list[MemberFlight]) -> Iterator[PlanWarning]:
    pairs = zip(roster.entries, members, strict=True)
    if failed := [entry.satellite for entry, each in pairs if each.error]:
        message = (
            f"There is no plan for {listing(failed)}: each one's error says why. The totals leave "
            "them out, and they are taken to coast."
        )
        yield PlanWarning(code="members_failed", message=message)


def _approach_warnings(
    roster: Roster, approaches: list[Approach], limit_km: float
) -> Iterator[PlanWarning]:
    labels = [entry.satellite.label for entry in roster.entries]
    close = [each for each in approaches if each.distance_km < limit_km]
    for each in close[:_MOST_PAIRS_NAMED]:
        message = (
            f"{labels[each.first]} and {labels[each.second]} come within {each.distance_km:.3g} km "
            f"on {each.time_utc[:19]}Z, at {each.relative_speed_m_s:.3g} m/s. Screen that pass "
            "with precise orbits, or change the deadline or the slots."
        )
        yield PlanWarning(code="close_approach", message=message)
    if (more := len(close) - _MOST_PAIRS_NAMED) > 0:
        message = f"{more} more pairs come within {limit_km:g} km: approaches lists them."
        yield PlanWarning(code="close_approach", message=message)
    if missing := math.comb(len(labels), 2) - len(approaches):
        message = (
            f"{missing} of the pairs have no closest approach, because an orbit was refused or "
            "re-enters, or the search for it did not finish."
        )
        yield PlanWarning(code="pairs_not_screened", message=message)
