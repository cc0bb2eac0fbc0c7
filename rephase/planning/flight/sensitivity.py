"""How far the burns of a plan miss if the density or the thrust is not as assumed. Needs Numba."""

from dataclasses import replace

import numpy as np

from rephase.errors import ImpactError
from rephase.planning.flight.mission import Mission
from rephase.planning.flight.results import Miss
from rephase.solvers.flight.numerical import NumericalModel
from rephase.solvers.flight.slots import OrbitSlot, Reached, Slot
from rephase.solvers.flight.trial import Trial

_MORE_DRAG, _LESS_THRUST = 1.1, 0.99


def with_more_drag(mission: Mission, flight: Trial) -> Miss | None:
    """A passive target is in the same air, and so feels more drag too."""
    slot, numerical = mission.slot, _in_denser_air(mission.numerical)
    target = slot.target_at(flight.duration) if isinstance(slot, OrbitSlot) else None
    if target is not None and target.numerical.craft.drag_m2_kg > 0.0:
        denser = replace(target, numerical=_in_denser_air(target.numerical))
        slot = OrbitSlot(slot.aim, lambda _: denser)
    elif numerical.craft.drag_m2_kg == 0.0:
        return miss_of(*flight.arrival.miss(flight.seen))
    return _miss(mission, flight, numerical, slot)


def with_less_thrust(mission: Mission, flight: Trial) -> Miss | None:
    numerical = mission.numerical
    weaker = _LESS_THRUST * numerical.craft.acceleration_km_s2
    craft = numerical.craft._replace(acceleration_km_s2=weaker)
    return _miss(mission, flight, replace(numerical, craft=craft), mission.slot)


def miss_of(distance_km: float, speed_km_s: float) -> Miss:
    return Miss(position_km=distance_km, velocity_m_s=1e3 * speed_km_s)


def _in_denser_air(numerical: NumericalModel) -> NumericalModel:
    craft = numerical.craft
    return numerical.of(craft._replace(drag_m2_kg=_MORE_DRAG * craft.drag_m2_kg))


def _miss(mission: Mission, flight: Trial, numerical: NumericalModel, slot: Slot) -> Miss | None:
    time, burns = flight.duration, flight.burns
    try:
        state = numerical.fly(0.0, mission.state, np.array([time]), burns)[0]
        goal = slot.goal(time, Reached(time, state, float(burns[:, 1].sum())))
        reached = numerical.mean_elements(time, state)
    except ImpactError:
        return None
    return miss_of(*flight.arrival.aimed_at(goal).miss(reached))
