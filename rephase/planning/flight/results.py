"""The estimate and the plan that answer a flight request."""

from typing import ClassVar

from pydantic import Field

from rephase.planning.common.base import Model, PlanWarning
from rephase.planning.common.fields import UtcDate
from rephase.planning.common.limits import Objective
from rephase.planning.common.places import StateVector, Vector
from rephase.planning.common.results import Result, Tabular
from rephase.planning.common.trajectory import BurnSpan
from rephase.planning.flight.constraints import FlightConstraints
from rephase.planning.flight.models import FlightForces, FlightSpacecraft
from rephase.planning.flight.places import FlightTarget


class FlightBurn(BurnSpan):
    """A stretch of full thrust in one direction, as an operator commands it."""

    start_utc: str = Field(description="The date of ignition, in ISO 8601.")
    direction_rtn: Vector = Field(
        description="A unit vector, fixed in the rotating radial, transverse, normal frame."
    )


class Miss(Model):
    """How far from the target exactly these burns end, over what was to be matched."""

    position_km: float = Field(description="The error in position.")
    velocity_m_s: float = Field(description="The error in velocity.")


class FlightTrajectory(Tabular):
    """Osculating states along the flight, in GCRF, as arrays of equal length."""

    time_s: list[float] = Field(description="Time from the start of the flight, increasing.")
    position_km: list[list[float]] = Field(description="x, y and z at each time.")
    velocity_km_s: list[list[float]] = Field(description="x, y and z at each time.")


class FlightHistory(Tabular):
    """Mean elements along the flight, for plots. Angles are continuous, and end within ±180°."""

    time_s: list[float] = Field(description="Time from the start of the flight, increasing.")
    altitude_km: list[float] = Field(description="Semi-major axis less the equatorial radius.")
    perigee_altitude_km: list[float] = Field(description="Height of the mean perigee, likewise.")
    apogee_altitude_km: list[float] = Field(description="Height of the mean apogee, likewise.")
    eccentricity: list[float] = Field(description="Mean eccentricity.")
    inclination_deg: list[float] = Field(description="Mean inclination to the equator of date.")
    phase_deg: list[float] = Field(description="How far ahead of the slot the spacecraft is.")
    longitude_deg: list[float] | None = Field(
        description="Mean geographic longitude, east. Null unless the flight ends near GEO."
    )
    node_offset_deg: list[float] | None = Field(
        description="The node less the target's. Null if the target is a longitude, or if either "
        "orbit comes within 0.1° of the equator."
    )
    inclination_offset_deg: list[float] | None = Field(
        description="The inclination less the target's. Null if the target is a longitude."
    )
    shadows_s: list[list[float]] = Field(
        description="The times of entry and exit of each pass through the Earth's shadow, "
        "penumbra included."
    )


class FlightEstimate(Tabular):
    """What the flight plan of the same request would cost, and how long it would take."""

    objective: Objective = Field(description="What the request asked to minimise.")
    time_of_flight_s: float = Field(description="Duration of the flight.")
    arrival_utc: str = Field(description="The date of arrival, in ISO 8601.")
    delta_v_m_s: float = Field(description="The least ΔV, with free steering.")
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    lowest_altitude_km: float = Field(
        description="Least height of the mean perigee over the equatorial radius."
    )
    highest_altitude_km: float = Field(
        description="Greatest height of the mean apogee over the equatorial radius."
    )
    peak_drift_deg_day: float = Field(description="The fastest drift against the slot.")
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")


class FlightPlan(Result):
    """The burns that reach the target under the real forces."""

    _FIGURE: ClassVar[str] = "flight_plan"
    _TABLES: ClassVar[tuple[str, ...]] = ("burns", "trajectory", "history")

    objective: Objective = Field(description="What the request asked to minimise.")
    object_name: str | None = Field(default=None, description="The name in the start's file.")
    object_id: str | None = Field(default=None, description="The designator in the start's file.")
    time_of_flight_s: float = Field(description="Duration of the flight.")
    arrival_utc: UtcDate = Field(description="The date of arrival, in ISO 8601.")
    delta_v_m_s: float = Field(description="Total ΔV of the burns.")
    steered_delta_v_m_s: float = Field(
        description="The optimum with free steering and no limits on the length of a burn."
    )
    node_free_delta_v_m_s: float | None = Field(
        default=None,
        description="The steered cost with the node left free. Null unless matching the node is "
        "most of the cost.",
    )
    propellant_kg: float | None = Field(description="Null without `isp_s` and `mass_kg`.")
    lowest_altitude_km: float = Field(
        description="Least height of the mean perigee over the equatorial radius."
    )
    highest_altitude_km: float = Field(
        description="Greatest height of the mean apogee over the equatorial radius."
    )
    phase_range_deg: list[float] | None = Field(
        default=None,
        description="The least and the greatest mean phase ahead of the slot, on the way. Null if "
        "the phase is free.",
    )
    longitude_range_deg: list[float] | None = Field(
        default=None,
        description="The westernmost and the easternmost mean longitude on the way, not wrapped. "
        "Null unless the flight ends near GEO.",
    )
    peak_drift_deg_day: float | None = Field(
        default=None,
        description="The fastest drift against the slot. Null unless the request limits it.",
    )
    burns: list[FlightBurn] = Field(description="The burns, in order.")
    miss: Miss = Field(description="What is left after flying exactly these burns.")
    miss_a_day_later: Miss | None = Field(
        default=None,
        description="What that miss grows to in a day under gravity alone, as the orbits drift.",
    )
    miss_with_more_drag: Miss | None = Field(
        description="The miss of the same burns in air that is 10% denser. Null if the spacecraft "
        "or the target would then re-enter."
    )
    miss_with_less_thrust: Miss | None = Field(
        description="The miss of the same burns with 1% less thrust. Null likewise."
    )
    initial_state: StateVector = Field(description="The osculating state at the start, in GCRF.")
    final_state: StateVector = Field(description="The osculating state on arrival, in GCRF.")
    target: FlightTarget = Field(
        description="The resolved target. Sent back with a later state and the same arrival time, "
        "it replans to the same slot."
    )
    spacecraft: FlightSpacecraft = Field(description="The spacecraft, as it is at the start.")
    forces: FlightForces = Field(description="The force model that the burns arrive in.")
    constraints: FlightConstraints = Field(description="The limits that were asked for.")
    warnings: list[PlanWarning] = Field(description="Where the model's assumptions are stretched.")
    trajectory: FlightTrajectory | None = Field(
        default=None, description="Null unless the request has `samples`."
    )
    history: FlightHistory | None = Field(
        default=None, description="At the times of `trajectory`, and null without it."
    )
