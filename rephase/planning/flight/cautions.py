"""The warnings that come from a flight's request and from its path. Needs Numba."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from rephase.formats import utc
from rephase.formats.angles import longitude_label
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.common.warnings import WarningRule, warnings_of
from rephase.planning.flight.history import Ranges
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.refusals import FLOOR_ROUNDING_KM
from rephase.planning.flight.report import NOTABLE_KM
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import LongitudeSlot
from rephase.solvers.flight.trial import PROMISED_MISS_KM, Trial
from rephase.solvers.mean.decay import Coast
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.propagation.atmosphere_grid import MAX_ALTITUDE_KM
from rephase.solvers.propagation.frames import earth_orientation_span
from rephase.solvers.propagation.gravity import RADIUS_KM

_TYPICAL_M2_KG = 0.025
"""A coefficient times an area over a mass, to judge a force for which no area was given."""

_SOLAR_PRESSURE_N_M2 = 4.56e-6

_PROMISED_EXCESS = 0.03

_BOX_DEG = 0.05
"""The usual allowance about a slot in GEO."""


def plan_warnings(
    mission: Mission, flight: Trial, plan: FlightPlan, ranges: Ranges
) -> Iterator[PlanWarning]:
    yield from of_the_request(mission, flight.duration)
    yield from _of_the_path(mission, flight, plan)
    yield from _straying(ranges)
    if isinstance(mission.slot, LongitudeSlot):
        yield from _swinging(mission, flight)
    yield from _of_the_cost(flight, plan)


def of_the_request(mission: Mission, duration: float) -> Iterator[PlanWarning]:
    """Those that an estimate shares."""
    request, start, forces = mission.request, mission.origin.elements, mission.force_model
    gain = 0.0
    if request.spacecraft.drag_area_m2 is None and meets_air(start):
        gain = Coast(start, forces.day, SECONDS_PER_DAY, forces.averaged()).gain_per_drag
    opens, closes = mission.no_burn_s.T
    outside = np.flatnonzero((closes <= 0.0) | (opens >= duration))
    first = request.constraints.no_burn[outside[0]].start if len(outside) else None
    lacks_area = request.spacecraft.solar_area_m2 is None
    yield from warnings_of(
        request_rules(start, mission.epoch, duration, gain, lacks_area, len(outside), first)
    )


def meets_air(start: Equinoctial) -> Real:
    return start.perigee_radius < RADIUS_KM + MAX_ALTITUDE_KM


def request_rules(
    start: Equinoctial,
    epoch: Real,
    duration: Real,
    gain_per_drag: Real,
    lacks_solar_area: Real,
    windows_outside: Real,
    first_outside: Real,
) -> Iterator[WarningRule]:
    """Those of `of_the_request`, for one flight or for arrays of them.

    `gain_per_drag` is that of a day, which is short enough for any orbit, or 0 if drag is modelled.
    """
    xp = namespace(duration)
    drag_km = _TYPICAL_M2_KG * xp.minimum(gain_per_drag, 1e9) * start.semi_major_axis
    drag_km *= (duration / SECONDS_PER_DAY) ** 2
    yield (
        drag_km > NOTABLE_KM,
        "no_drag_area",
        "Drag is not modelled, and would move a typical satellite about {drag_km:,.0f} km "
        "along its track in this time.",
        "Give `spacecraft.drag_area_m2`.",
        {"drag_km": drag_km},
    )
    # Sunlight builds eccentricity, for a time that the turning of the Sun and the perigee bounds.
    building_s = xp.minimum(duration, 0.1 * start.period * 1e3)
    sunlight_km = 3e-3 * _SOLAR_PRESSURE_N_M2 * _TYPICAL_M2_KG * building_s
    sunlight_km *= start.period / (2.0 * np.pi)
    yield (
        lacks_solar_area & (sunlight_km > NOTABLE_KM),
        "no_solar_area",
        "Radiation pressure is not modelled, and would move a typical satellite about "
        "{sunlight_km:,.0f} km in this time.",
        "Give `spacecraft.solar_area_m2`.",
        {"sunlight_km": sunlight_km},
    )
    first, last = earth_orientation_span()
    yield (
        (epoch < first) | (epoch + duration * utc.SECOND > last),
        "outside_earth_orientation",
        "The Earth's rotation is known from {first} to {last}, and the flight goes outside "
        "that. Longitudes and Earth-fixed states may then be off by up to 0.004° a year.",
        "A newer Rephase knows more of it.",
        {"first": _date(first), "last": _date(last)},
    )
    yield (
        windows_outside > 0,
        "no_burn_outside_flight",
        "{count} of the windows in `constraints.no_burn`, such as the one from {first}, lie "
        "outside the flight and bar no burn.",
        "Check their dates.",
        {"count": windows_outside, "first": first_outside},
    )


@cache
def _date(instant: int) -> str:
    return utc.label(instant)[:10]


def _of_the_path(mission: Mission, flight: Trial, plan: FlightPlan) -> Iterator[PlanWarning]:
    floor_km = mission.request.constraints.altitude_floor_km
    if floor_km is not None and plan.lowest_altitude_km < floor_km - FLOOR_ROUNDING_KM:
        message = Message(
            "The mean perigee dips to {lowest_km:.3f} km, under `constraints.altitude_floor_km` "
            "({floor_km:g}), as the flight starts or ends too near that to keep above it.",
            lowest_km=plan.lowest_altitude_km,
            floor_km=floor_km,
        )
        yield PlanWarning.of("perigee_below_floor", message)
    if flight.is_sensitive:
        yield PlanWarning(
            code="sensitive_flight",
            message="This flight magnifies small errors in its early burns, so in another "
            "propagator it may miss by hundreds of km. To fly it, plan the move in parts.",
        )
    if (drift_km := flight.arrival.gap_a_day_later(flight.seen)) > PROMISED_MISS_KM:
        message = Message(
            "These burns are the old plan's, and end {drift_km:.2g} km from the slot a day after "
            "the arrival.",
            "To stop that drift, make a new plan from this state.",
            drift_km=drift_km,
        )
        yield PlanWarning.of("drifts_from_slot", message)


def _straying(ranges: Ranges) -> Iterator[PlanWarning]:
    """If a move goes further beyond its ends than they are apart."""
    if ranges.phase is None:
        return
    (least, greatest), phase_deg = ranges.phase, ranges.first_phase
    stray_deg = max(min(phase_deg, 0.0) - least, greatest - max(phase_deg, 0.0))
    if stray_deg > max(abs(phase_deg), _BOX_DEG):
        message = Message(
            "On its way the flight strays {stray_deg:.3g}° beyond its start and its slot, which "
            "are {apart_deg:.2f}° apart. A plan only arrives, and does not keep a station.",
            "To stay nearer, plan shorter flights one after another.",
            stray_deg=stray_deg,
            apart_deg=abs(phase_deg),
        )
        yield PlanWarning.of("strays_from_slot", message)


def _swinging(mission: Mission, flight: Trial) -> Iterator[PlanWarning]:
    burnt_s = float(flight.burns[:, 1].sum())
    track = np.degrees(mission.numerical.ground_track(flight.duration, flight.final_state, burnt_s))
    if np.ptp(track) > _BOX_DEG:
        message = Message(
            "Only the mean longitude is at rest. With an eccentricity of {eccentricity:.2g} and an "
            "inclination of {inclination_deg:.3g}°, the satellite swings from {west} to {east} "
            "each day.",
            "To bound those, give `target.tolerances.eccentricity` and "
            "`target.tolerances.inclination_deg`: 0 removes each.",
            eccentricity=abs(flight.seen.eccentricity),
            inclination_deg=math.degrees(flight.seen.inclination),
            west=longitude_label(track.min()),
            east=longitude_label(track.max()),
        )
        yield PlanWarning.of("daily_swing", message)


def _of_the_cost(flight: Trial, plan: FlightPlan) -> Iterator[PlanWarning]:
    steered_m_s, node_free_m_s = plan.steered_delta_v_m_s, plan.node_free_delta_v_m_s
    if node_free_m_s is not None:
        message = Message(
            "Matching the node is most of the cost: with it free, the steered move takes "
            "{node_free_m_s:.4g} m/s instead of {steered_m_s:.4g}.",
            "To allow that, add node to `target.free`, or give `target.tolerances.node_deg`.",
            node_free_m_s=node_free_m_s,
            steered_m_s=steered_m_s,
        )
        yield PlanWarning.of("node_cost", message)
    if (excess_m_s := plan.delta_v_m_s - steered_m_s) > _PROMISED_EXCESS * steered_m_s + 1e-3:
        cause = "Burns of one direction cost {} The thrust has little to spare: a later arrival"
        if flight.path.departure.rules != BurnRules():
            cause = "The limits on the burns cost {} Looser limits"
        cost = cause.format(f"{excess_m_s:.3g} m/s more than free steering.")
        yield PlanWarning(code="costly_burns", message=f"{cost} would narrow the gap.")
