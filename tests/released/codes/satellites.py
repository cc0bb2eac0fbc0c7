"""The codes of element sets, and of the moves, files and fleets made from them."""

import rephase
from rephase import export, read_elements, resolve_move
from tests.planning.satellites.samples import LINE_1, LINE_2, as_json, demo
from tests.released.codes.registry import gives, warned

CRAFT = {"mass_kg": 1000, "thrust_n": 1, "isp_s": 1800}
GEO = {"INCLINATION": 0.05, "MEAN_MOTION": 1.0027}


def resolved(sets, **wish):
    return resolve_move(read_elements(as_json(*sets)), {"satellite": 1, "spacecraft": CRAFT} | wish)


@gives("no_checksum", "text_passed_over", "stale_elements")
def an_old_and_ragged_file():
    text = f"{LINE_1[:-1]}\n{LINE_2[:-1]}\nLOST 1\n"
    return warned(read_elements(text, epoch="2027-04-01"))


@gives("elements_set_aside", "repeated_elements")
def two_sets_of_one_satellite():
    sets = [demo(1), demo(1, EPOCH="2027-02-28T12:00:00")]
    return warned(read_elements(as_json(*sets)), resolved(sets, offset_deg=1))


@gives("plane_difference", "radius_difference", "eccentricity_difference", "goal_drifts")
def a_move_to_a_slightly_different_orbit():
    other = demo(2, RA_OF_ASC_NODE=40.05, MEAN_MOTION=14.35, ECCENTRICITY=0.001, MEAN_ANOMALY=275)
    return warned(resolved([demo(1), other], to_satellite=2))


@gives("inclined_orbit")
def an_inclined_satellite_to_a_longitude():
    return warned(resolved([demo(1, **GEO | {"INCLINATION": 3})], to_longitude_deg=10))


@gives("no_osculating_state")
def a_catalogue_saved_without_states():
    saved = read_elements(as_json(demo(1))).model_dump()
    del saved["satellites"][0]["osculating_state"]
    wish = {"satellite": 1, "offset_deg": 1, "spacecraft": CRAFT}
    return warned(resolve_move(rephase.Catalog.model_validate(saved), wish))


@gives("mean_thrust", "perigee_below_floor", "cost_differs")
def the_file_of_a_drifting_satellite():
    sets = [demo(1, **GEO | {"MEAN_MOTION": 1.0042})]
    east_deg = read_elements(as_json(*sets)).satellites[0].longitude_deg
    wish = {"spacecraft": CRAFT | {"duty_cycle": 0.8}, "altitude_floor_km": 35_780}
    move = resolved(sets, to_longitude_deg=round(east_deg) - 2, time_of_flight_days=4, **wish)
    return warned(export(move.request, "opm"))


@gives("early_arrival")
def the_file_of_a_move_of_over_a_year():
    move = resolved([demo(1, **GEO)], offset_deg=1, time_of_flight_days=367)
    return warned(export(move.request, "opm"))


@gives("fleet_of_one", "near_the_plane")
def a_fleet_whose_second_member_is_too_low():
    elements = {"text": as_json(demo(1), demo(2, MEAN_MOTION=14.4)), "plane_of": 1}
    request = {"elements": elements, "spacecraft": CRAFT, "slots": [{"phase_deg": 5}]}
    return warned(rephase.assign(request))


@gives("close_approach", "no_spare_found")
def flights_of_a_pair_that_starts_together():
    elements = {"text": as_json(demo(1), demo(2, MEAN_ANOMALY=270.01)), "plane_of": 1}
    request = {"elements": elements, "spacecraft": CRAFT, "time_of_flight_days": 0.2}
    return warned(
        rephase.plan_fleet(request | {"slots": "present", "find_spares": True}, workers=1)
    )


@gives("members_failed", "pairs_not_screened")
def flights_of_a_pair_that_re_enters():
    sets = [demo(number, MEAN_MOTION=16.2, MEAN_ANOMALY=180 * number - 90) for number in (1, 2)]
    elements = {"text": as_json(*sets), "plane_of": 1}
    craft = CRAFT | {"thrust_n": 0.01, "drag_area_m2": 400}
    request = {"elements": elements, "spacecraft": craft, "time_of_flight_days": 0.5}
    return warned(rephase.plan_fleet(request, workers=1))
