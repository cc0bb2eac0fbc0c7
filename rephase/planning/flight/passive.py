"""A target that decays as its element set does. Needs Numba."""

import math
from datetime import timedelta

import numpy as np

from rephase.errors import ImpactError
from rephase.formats import utc
from rephase.formats.elements import parse_epoch
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.given_orbits import Reading
from rephase.planning.common.sgp4_model import (
    PropagationError,
    SetRates,
    gain_by_decay,
    mean_elements,
)
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.flight.forces import ForceModel, passive_craft
from rephase.planning.flight.places import FlightTarget
from rephase.planning.flight.report import NOTABLE_KM
from rephase.solvers.flight.numerical import KEPT
from rephase.solvers.mean.curve import TargetDecayedError
from rephase.solvers.mean.decay import Coast
from rephase.solvers.mean.phase import lead_along_track
from rephase.solvers.propagation import frames

_MEAN_MODEL_SHARE = 0.1
"""A greater share of the gain is no error in drag: it is SGP4's own, beside a slight decay."""


def decaying(
    target: FlightTarget, reading: Reading, arrival_s: float, force_model: ForceModel, flown: bool
) -> tuple[FlightTarget, list[PlanWarning]]:
    """The target with the drag area that takes it as far along its orbit as its element set does.

    Without a mass of its own it is given 1 kg. Raises `TargetDecayedError` if the set re-enters.
    """
    try:
        drag_m2_kg, gain_km = _matching_drag(
            target, reading, max(arrival_s, SECONDS_PER_DAY), force_model, flown
        )
    except (PropagationError, ImpactError):
        raise TargetDecayedError from None
    mass_kg, coefficient = target.mass_kg or 1.0, target.drag_coefficient or 1.0
    area_m2 = drag_m2_kg * mass_kg / coefficient
    target = target.model_copy(
        update={"mass_kg": mass_kg, "drag_area_m2": area_m2, "drag_coefficient": coefficient}
    )
    if drag_m2_kg or abs(gain_km) < NOTABLE_KM:
        return target, []
    message = Message(
        "`target.passive` gives the target no drag, as none explains the {gain_km:+,.0f} km that "
        "its element set gains along its orbit. It may have manoeuvred.",
        "Give a newer set, or `target.mass_kg` and `target.drag_area_m2`.",
        gain_km=gain_km,
    )
    return target, [PlanWarning.of("decay_not_matched", message)]


def _matching_drag(
    target: FlightTarget, reading: Reading, span_s: float, force_model: ForceModel, flown: bool
) -> tuple[float, float]:
    """Cd · area / mass, and the km that the set gains by its decay in this span from its reading.

    The mean model finds it to about 1%, and if it is `flown` a numerical flight does the rest.
    """
    elements, instant = reading.element_set, reading.given.epoch
    assert elements is not None
    when, forces = parse_epoch(utc.label(instant)), force_model.starting_at(instant)
    orbit, gain = forces.resolved(reading.given, KEPT), gain_by_decay(elements, when, span_s)
    coast = Coast(orbit.mean, forces.day, span_s, forces.averaged())
    if (drag_m2_kg := coast.drag_for(gain)) and flown:
        numerical = forces.numerical(passive_craft(target)._replace(drag_m2_kg=drag_m2_kg))
        by_sgp4 = mean_elements(elements, when + timedelta(seconds=span_s)).osculating_state
        theirs = frames.to_gcrf("TEME", instant + round(span_s * utc.SECOND), by_sgp4)
        ours = numerical.fly(0.0, orbit.state, np.array([span_s]))[0]
        lead = lead_along_track(*(numerical.mean_elements(span_s, each) for each in (ours, theirs)))
        if abs(lead) < _MEAN_MODEL_SHARE * gain:
            drag_m2_kg = coast.drag_for(gain - lead)
    return drag_m2_kg, gain * orbit.mean.semi_major_axis


def decay_warnings(
    target: FlightTarget, rates: SetRates | None, span_s: float
) -> list[PlanWarning]:
    """If a kept slot would end far from the object whose element set it comes from."""
    if rates is None:
        return []
    days = span_s / SECONDS_PER_DAY
    lower_km = rates.decay_km_day * days
    ahead_km = 0.75 * math.radians(rates.along_track_deg_day) * days * lower_km
    if not abs(lower_km if "phase" in target.free else ahead_km) > NOTABLE_KM:
        return []
    message = Message(
        "The target is taken as a kept slot. By its element set the object itself ends about "
        "{distance_km:,.0f} km along its orbit {along} that slot, and "
        "{height_km:.2g} km {side}.",
        "To meet an object that does not keep its orbit, give `target.passive`.",
        distance_km=abs(ahead_km),
        along="ahead of" if ahead_km > 0.0 else "behind",
        height_km=abs(lower_km),
        side="lower" if lower_km > 0.0 else "higher",
    )
    return [PlanWarning.of("target_decays", message)]
