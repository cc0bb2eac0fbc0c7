"""The codes of flight plans and of replans."""

from rephase import estimate_flight, plan_flight, replan_flight
from tests.formats.states.samples import date, oem_kvn, opm_kvn, segment
from tests.planning.flight.cases import flight, longitude, orbit
from tests.planning.flight.test_transfers import planned
from tests.released.codes.registry import gives, warned

AHEAD = {"offset_deg": 1, "free": ["node"]}


@gives("no_drag_area", "no_burn_outside_flight", "node_cost")
def a_low_move_that_matches_the_node():
    window = {"start": "2026-03-10T01:00Z", "end": "2026-03-10T02:00Z"}
    constraints = {"no_burn": [window]}
    request = flight({"offset_deg": 5}, 12, start=orbit(400), constraints=constraints)
    return warned(plan_flight(request))


@gives("no_solar_area", "costly_burns")
def a_relocation_smaller_than_its_shortest_burns():
    fields = {"start": longitude(10), "thrust": 0.02, "constraints": {"min_burn_s": 100}}
    return warned(plan_flight(flight({"longitude_deg": 12}, 8, **fields)))


@gives("manoeuvres_not_flown", "outside_ephemeris", "sparse_ephemeris")
def starts_from_files_that_lack_something():
    starts = [
        {"elements": opm_kvn(MAN_EPOCH_IGNITION=date(9))},
        {"elements": oem_kvn(segment(range(0, 601, 60))), "epoch": date(700)},
        {"elements": oem_kvn(segment(range(0, 36001, 3600))), "epoch": date(4000)},
    ]
    return warned(*(plan_flight(flight(None, 0.1, start=start)) for start in starts))


@gives("margin_used", "burns_not_flown", "another_satellite")
def a_late_replan_from_the_old_orbit_under_another_name():
    """No burn has been flown, so the satellite is far off its course."""
    fields = {"start": {"elements": opm_kvn()}, "constraints": {"thrust_margin": 0.6}}
    plan = plan_flight(flight(AHEAD, 1, thrust=1e-4, **fields))
    start = {"elements": opm_kvn(OBJECT_NAME="DEMO B", OBJECT_ID="2025-901B"), "epoch": date(40e3)}
    return warned(replan_flight({"plan": plan, "start": start}))


@gives("sensitive_flight")
def a_spiral_to_geo():
    """It is slow, so its cost and its miss are checked here too, and nowhere else."""
    _, plan = planned("a sensitive spiral up to GEO")
    return warned(plan)


@gives("rough_estimate", "too_long_to_plan")
def an_estimate_of_two_years_of_long_burns():
    fields = {"start": orbit(), "thrust": 0.02, "constraints": {"min_burn_s": 100}}
    return warned(estimate_flight(flight(AHEAD, 730, **fields)))
