"""Flight plans: from a real state into a slot, under the real forces about the Earth."""

from rephase.planning.flight.constraints import DutyLimit, FlightConstraints, NoBurnWindow
from rephase.planning.flight.estimate import estimate_flight
from rephase.planning.flight.models import FlightForces, FlightRequest, FlightSpacecraft
from rephase.planning.flight.places import (
    FlightStart,
    FlightTarget,
    MeanOrbit,
    StateVector,
    Tolerances,
)
from rephase.planning.flight.propagator import Leg, Propagator
from rephase.planning.flight.replan import ReplanRequest, replan_flight
from rephase.planning.flight.results import (
    FlightBurn,
    FlightEstimate,
    FlightHistory,
    FlightPlan,
    FlightTrajectory,
    Miss,
)
from rephase.planning.flight.solve import plan_flight

__all__ = [
    "DutyLimit",
    "FlightBurn",
    "FlightConstraints",
    "FlightEstimate",
    "FlightForces",
    "FlightHistory",
    "FlightPlan",
    "FlightRequest",
    "FlightSpacecraft",
    "FlightStart",
    "FlightTarget",
    "FlightTrajectory",
    "Leg",
    "MeanOrbit",
    "Miss",
    "NoBurnWindow",
    "Propagator",
    "ReplanRequest",
    "StateVector",
    "Tolerances",
    "estimate_flight",
    "plan_flight",
    "replan_flight",
]
