"""From a corrected flight to its plan: units, dates and warnings. Needs Numba."""

from collections.abc import Iterator

import numpy as np

from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.bodies import BODIES
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FlightTarget, StateVector
from rephase.planning.flight.results import FlightBurn
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.correction import CorrectedFlight
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import LongitudeSlot, OrbitSlot
from rephase.solvers.propagation.forces import Craft
from rephase.solvers.rocket import delta_v_from

_EARTH_RADIUS_KM = BODIES["earth"].radius_km

_TYPICAL_M2_KG = 0.025
"""A coefficient times an area over a mass, to judge a force for which no area was given."""

_SOLAR_PRESSURE_N_M2 = 4.56e-6

_NOTABLE_KM = 1.0
"""A neglected force earns a warning if it could move the arrival this far."""

_PROMISED_EXCESS = 0.03


def state_vector(instant: int, state: Array) -> StateVector:
    return StateVector(
        epoch=f"{utc.label(instant)}Z",
        frame="GCRF",
        position_km=state[:3].tolist(),
        velocity_km_s=state[3:].tolist(),
    )


def flight_burns(epoch: int, burns: Array, craft: Craft) -> list[FlightBurn]:
    """The propagator's rows of burns, whose times count from the instant `epoch`."""
    impulse = craft.acceleration_km_s2 * np.cumsum(np.append(0.0, burns[:, 1]))
    delta_v_m_s = 1e3 * np.diff(delta_v_from(impulse, craft.inverse_exhaust_s_km))
    dates = utc.labels(epoch + np.rint(burns[:, 0] * utc.SECOND).astype(np.int64))
    return [
        FlightBurn(
            start_s=start,
            start_utc=f"{date}Z",
            duration_s=duration,
            delta_v_m_s=delta_v,
            direction_rtn=direction,
        )
        for (start, duration, *direction), date, delta_v in zip(
            (burns + 0.0).tolist(), dates, delta_v_m_s.tolist(), strict=True
        )
    ]


def resolved_target(
    request: FlightRequest, slot: OrbitSlot | LongitudeSlot, epoch: int, duration_s: float
) -> FlightTarget:
    """The slot in a form that does not depend on the start.

    It has no direction: from a later state, the cheaper way is to go on as the flight began.
    """
    target = request.target or FlightTarget()
    cleared = dict.fromkeys(["elements", "satellite", "orbit", "epoch", "direction"])
    if isinstance(slot, OrbitSlot):
        return target.model_copy(update=cleared | {"state": state_vector(epoch, slot.state)})
    e = slot.final_eccentricity(duration_s)
    return target.model_copy(update=cleared | {"eccentricity_vector": [e.real, e.imag]})


def altitude_range_km(flight: CorrectedFlight) -> tuple[float, float]:
    """The lowest mean perigee and the highest mean apogee."""
    perigee, apogee = flight.schedule.path.apsides
    return float(perigee.min()) - _EARTH_RADIUS_KM, float(apogee.max()) - _EARTH_RADIUS_KM


def plan_warnings(
    request: FlightRequest,
    flight: CorrectedFlight,
    steered_m_s: float,
    node_free_m_s: float | None,
) -> Iterator[PlanWarning]:
    spacecraft, path = request.spacecraft, flight.schedule.path
    duration, density_kg_m3 = flight.duration, path.mean_density()
    speed_m_s = 1e3 * path.departure.start.speed
    drag_km = 0.75e-3 * density_kg_m3 * _TYPICAL_M2_KG * (speed_m_s * duration) ** 2
    if spacecraft.drag_area_m2 is None and drag_km > _NOTABLE_KM:
        message = Message(
            "Drag is not modelled, and would move a typical satellite about {drag_km:,.0f} km "
            "along its track in this time.",
            "Give `spacecraft.drag_area_m2`.",
            drag_km=drag_km,
        )
        yield PlanWarning.of("no_drag_area", message)
    # Sunlight builds eccentricity, for a time that the turning of the Sun and the perigee bounds.
    building_s = min(duration, 0.1 * path.departure.start.period * 1e3)
    sunlight_km = 3e-3 * _SOLAR_PRESSURE_N_M2 * _TYPICAL_M2_KG * building_s
    sunlight_km *= path.departure.start.period / (2.0 * np.pi)
    if spacecraft.solar_area_m2 is None and sunlight_km > _NOTABLE_KM:
        message = Message(
            "Radiation pressure is not modelled, and would move a typical satellite about "
            "{sunlight_km:,.0f} km in this time.",
            "Give `spacecraft.solar_area_m2`.",
            sunlight_km=sunlight_km,
        )
        yield PlanWarning.of("no_solar_area", message)
    opens, closes = path.departure.no_burn.T
    outside = np.flatnonzero((closes <= 0.0) | (opens >= duration))
    if len(outside):
        message = Message(
            "{count} of the windows in `constraints.no_burn`, such as the one from {first}, lie "
            "outside the flight and bar no burn.",
            "Check their dates.",
            count=len(outside),
            first=request.constraints.no_burn[outside[0]].start,
        )
        yield PlanWarning.of("no_burn_outside_flight", message)
    if node_free_m_s is not None:
        message = Message(
            "Matching the node is most of the cost: with it free, the steered move takes "
            "{node_free_m_s:.4g} m/s instead of {steered_m_s:.4g}.",
            "To allow that, add node to `target.free`, or give `target.tolerances.node_deg`.",
            node_free_m_s=node_free_m_s,
            steered_m_s=steered_m_s,
        )
        yield PlanWarning.of("node_cost", message)
    if flight.schedule.committed.legs:
        yield PlanWarning(
            code="sensitive_flight",
            message="This flight magnifies small errors in its early burns, so in another "
            "propagator it may miss by hundreds of km. To fly it, plan the move in parts.",
        )
    excess_m_s = 1e3 * flight.delta_v - steered_m_s
    if excess_m_s > _PROMISED_EXCESS * steered_m_s + 1e-3:
        cause = "Burns of one direction cost {} The thrust has little to spare: a later arrival"
        if path.departure.rules != BurnRules():
            cause = "The limits on the burns cost {} Looser limits"
        cost = f"{excess_m_s:.3g} m/s more than free steering."
        yield PlanWarning(
            code="costly_burns", message=f"{cause.format(cost)} would narrow the gap."
        )
