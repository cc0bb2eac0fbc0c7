"""The stages from a file of element sets to a fleet's flight plans. Needs Numba."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rephase.errors import RephaseError
from rephase.planning.common.units import full_acceleration_m_s2
from rephase.planning.fleet_flight import jobs, layout, report
from rephase.planning.fleet_flight.approaches import Closest
from rephase.planning.fleet_flight.layout import Coast
from rephase.planning.fleet_flight.matching import OUT_OF_REACH_M_S, DriftCosts, Mover, match
from rephase.planning.fleet_flight.models import MAX_MEMBERS, FleetFlightPlan, FleetFlightRequest
from rephase.planning.fleet_flight.roster import FlightSettings, Roster, roster_of
from rephase.planning.fleet_flight.stages import Stage, Stages, essential
from rephase.planning.flight import (
    FlightPlan,
    FlightRequest,
    FlightStart,
    FlightTarget,
    Tolerances,
    plan_flight,
)
from rephase.solvers.mean.phase import counts_from_node

_GROUP = 24
"""A job resolves one such group, or screens two, which bounds its time and its memory."""


class _Options(NamedTuple):
    """The slots, and the drift cost of each satellite and slot that is worth a true price."""

    target: FlightTarget
    slots_deg: list[float]
    drift_costs: dict[tuple[int, int], float]


def fleet_stages(request: FleetFlightRequest, time_limit_s: float) -> Stages[FleetFlightPlan]:
    """See `plan_fleet`."""
    roster = yield from essential("Reading the element sets", partial(roster_of, request))
    flight, entries = roster.flight, roster.entries
    outcomes = yield from _finding_orbits(roster, time_limit_s)
    coasts = {k: each for k, each in enumerate(outcomes) if isinstance(each, Coast)}
    errors = {k: each for k, each in enumerate(outcomes) if isinstance(each, RephaseError)}
    if {entries[k].role for k in coasts} in ({"spare"}, {"left_out"}, set()):
        raise next(iter(errors.values()))  # There is no plane, or nobody to move in it.
    reference = yield from essential(
        "Choosing the reference orbit",
        partial(jobs.reference_coast, _plane(roster, coasts), flight, time_limit_s),
    )
    options = yield from essential(
        "Placing the slots", partial(_options, request, roster, coasts, reference)
    )

    def request_for(member: int, slot: int) -> FlightRequest:
        return FlightRequest(
            start=FlightStart(state=coasts[member].state),
            target=options.target.model_copy(update={"offset_deg": options.slots_deg[slot]}),
            spacecraft=entries[member].spacecraft,
            time_of_flight_s=flight.duration_s,
            forces=flight.forces,
            constraints=flight.constraints,
        )

    pairs = options.drift_costs
    prices = yield Stage(
        "Pricing the moves",
        [partial(jobs.steered_cost_m_s, request_for(*pair), time_limit_s) for pair in pairs],
    )
    slots = _assignment(options, prices)
    roster = roster._replace(warnings=[*report.pricing_warnings(prices), *roster.warnings])
    requests = {member: request_for(member, slot) for member, slot in slots.items()}
    outcomes = yield Stage(
        "Planning the flights",
        [partial(plan_flight, each, time_limit_s=time_limit_s) for each in requests.values()],
    )
    planned = dict(zip(requests, outcomes, strict=True))
    plans = {k: each for k, each in planned.items() if isinstance(each, FlightPlan)}
    errors |= {k: each for k, each in planned.items() if isinstance(each, RephaseError)}
    paths = [
        jobs.FlightInputs(k, coast, entries[k].spacecraft, plans[k].burns if k in plans else [])
        for k, coast in coasts.items()
    ]
    closest = yield from _screening(paths, flight, time_limit_s)

    phases = {k: math.degrees(layout.phase(c.first, reference.first)) for k, c in coasts.items()}
    members = [
        report.member(
            entry, phases.get(k), slots.get(k), requests.get(k), plans.get(k), errors.get(k)
        )
        for k, entry in enumerate(entries)
    ]
    return report.fleet(request, roster, options.target, options.slots_deg, members, closest)


def _finding_orbits(roster: Roster, time_limit_s: float) -> Stages[list[Any]]:
    """Each satellite's `Coast`, or its error."""
    satellites = [each.satellite for each in roster.entries]
    groups = [satellites[k : k + _GROUP] for k in range(0, len(satellites), _GROUP)]
    outcomes = yield Stage(
        "Finding the orbits",
        [partial(jobs.satellite_coasts, group, roster.flight, time_limit_s) for group in groups],
    )
    return [
        each
        for group, found in zip(groups, outcomes, strict=True)
        for each in ([found] * len(group) if isinstance(found, RephaseError) else found)
    ]


def _plane(roster: Roster, coasts: dict[int, Coast]) -> list[Coast]:
    """The members, or those left out if no other remains to say where the plane is."""
    members, left_out = (
        [coast for k, coast in coasts.items() if roster.entries[k].role == role]
        for role in ("member", "left_out")
    )
    return members or left_out


def _options(
    request: FleetFlightRequest, roster: Roster, coasts: dict[int, Coast], reference: Coast
) -> _Options:
    entries = roster.entries
    movers = {
        k: Mover(coast, full_acceleration_m_s2(entries[k].spacecraft), entries[k].role == "spare")
        for k, coast in coasts.items()
        if entries[k].role != "left_out"
    }
    phases = [
        layout.phase(coast.first, reference.first)
        for k, coast in coasts.items()
        if entries[k].role != "spare"
    ]
    widest_gap = float(np.diff(np.sort(phases), append=min(phases) + math.tau).max())
    scatter = layout.scatter(_plane(roster, coasts), reference, min(widest_gap, math.pi))
    asked = request.tolerances.model_dump(exclude_none=True)
    free = set(request.free)
    if not counts_from_node(
        reference.first, reference.first
    ):  # Such a plane has no box in node and inclination.
        free |= {each for each in ("node", "inclination") if f"{each}_deg" not in asked}
    sides = scatter.model_dump() | asked
    box = Tolerances(**{k: v for k, v in sides.items() if k.removesuffix("_deg") not in free})
    target = FlightTarget.model_validate(
        {"state": reference.state, "free": sorted(free), "tolerances": box}
    )

    costs = DriftCosts(list(movers.values()), reference, box, roster.flight.duration_s)
    if request.slots == "present":
        slots = layout.present_slots(phases, MAX_MEMBERS)
    else:
        slots = costs.best_even_slots(roster.even_slot_count)
    members = list(movers)
    pairs = {(members[row], slot): cost for (row, slot), cost in costs.candidates(slots).items()}
    return _Options(target, np.degrees(slots).tolist(), pairs)


def _assignment(options: _Options, prices: Sequence[float | RephaseError]) -> dict[int, int]:
    """One that can reach no slot still gets the nearest, so that its plan says what it needs."""
    members = sorted({member for member, _ in options.drift_costs})
    costs = np.full((len(members), len(options.slots_deg)), np.inf)
    for ((member, slot), drift), price in zip(options.drift_costs.items(), prices, strict=True):
        cost = drift if isinstance(price, RephaseError) else price
        costs[members.index(member), slot] = min(cost, OUT_OF_REACH_M_S + drift % OUT_OF_REACH_M_S)
    return {members[row]: slot for row, slot in match(costs).items()}


def _screening(
    paths: list[jobs.FlightInputs], flight: FlightSettings, time_limit_s: float
) -> Stages[dict[tuple[int, int], Closest]]:
    groups = [paths[k : k + _GROUP] for k in range(0, len(paths), _GROUP)]
    blocks = [*((each, []) for each in groups), *itertools.combinations(groups, 2)]
    outcomes = yield Stage(
        "Finding the closest approaches",
        [partial(jobs.screen, some, others, flight, time_limit_s) for some, others in blocks],
    )
    found = (each for each in outcomes if not isinstance(each, RephaseError))
    return {pair: closest for each in found for pair, closest in each.items()}
