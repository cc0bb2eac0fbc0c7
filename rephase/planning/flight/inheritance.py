"""What a replan takes over from its plan: the mass, the burns, and their bearing on the limits."""

import numpy as np

from rephase.errors import InvalidRequestError
from rephase.formats import utc
from rephase.messages import Message
from rephase.planning.flight.constraints import FlightConstraints, NoBurnWindow
from rephase.planning.flight.forces import powered_craft
from rephase.planning.flight.legs import burn_rules
from rephase.planning.flight.models import FlightSpacecraft
from rephase.planning.flight.replan_request import ReplanRequest
from rephase.planning.flight.report import burn_rows
from rephase.planning.flight.results import FlightPlan
from rephase.solvers.elementwise import Array
from rephase.solvers.flight.path import sizes

_OVERLAP_S = 1e-5
"""Two burns that follow each other without a pause may overlap by the rounding of their times."""


def remaining_burns(plan: FlightPlan, epoch: int, duration_s: float) -> Array | None:
    """The rows of the plan's burns in a flight from `epoch`. None if they cannot be flown, as when
    they have been edited out of order."""
    burns = burn_rows(plan.burns)
    burns[:, 0] -= (epoch - start_of(plan)) / utc.SECOND
    starts, ends = np.cumsum(burns[:, :2], axis=1).clip(0.0, duration_s).T
    burns[:, 0], burns[:, 1] = starts, ends - starts
    burns = burns[burns[:, 1] > _OVERLAP_S]
    lengths, pauses = sizes(burns[:, 2:]), np.diff(burns[:, 0]) - burns[:-1, 1]
    if (pauses < -_OVERLAP_S).any() or not (lengths > 0.0).all():
        return None
    burns[:, 2:] /= lengths[:, None]
    return burns


def obeys(plan: FlightPlan, constraints: FlightConstraints, epoch: int) -> bool:
    """Whether the plan's burns from `epoch` on meet these limits, but for that on the shadow."""
    if constraints == plan.constraints:
        return True
    rules, burns = burn_rules(constraints), burn_rows(plan.burns)
    windows = [(utc.parse(each.start), utc.parse(each.end)) for each in constraints.no_burn]
    return (
        rules.admit(burns)
        and not burns[:, 2:][:, np.logical_not(rules.axes)].any()
        and not any(flown(plan, max(start, epoch), end) for start, end in windows)
        and constraints.thrust_margin <= plan.constraints.thrust_margin
        and (constraints.altitude_floor_km or 0.0)
        <= max(plan.lowest_altitude_km, plan.constraints.altitude_floor_km or 0.0)
    )


def start_of(plan: FlightPlan) -> int:
    return utc.parse(str(plan.initial_state.epoch))


def flown(plan: FlightPlan, since: int, until: int) -> list[tuple[float, float]]:
    """The parts of the plan's burns between two instants, as the instants of their ends."""
    origin = start_of(plan)
    parts = (
        (
            max(origin + burn.start_s * utc.SECOND, since),
            min(origin + (burn.start_s + burn.duration_s) * utc.SECOND, until),
        )
        for burn in plan.burns
    )
    return [(begin, end) for begin, end in parts if begin < end]


def spacecraft_at(request: ReplanRequest, epoch: int) -> FlightSpacecraft:
    """The spacecraft with the mass, and so the acceleration, that it has at `epoch`."""
    old = request.plan
    spacecraft = request.spacecraft or old.spacecraft
    craft = powered_craft(spacecraft)
    burnt_s = sum(end - begin for begin, end in flown(old, start_of(old), epoch)) / utc.SECOND
    share = 1.0 - craft.acceleration_km_s2 * craft.inverse_exhaust_s_km * burnt_s
    mass_kg = request.mass_kg
    if spacecraft.mass_kg is not None:
        mass_kg = mass_kg or share * spacecraft.mass_kg
        share = mass_kg / spacecraft.mass_kg
    if share <= 0.0 or (mass_kg or 0.0) < (spacecraft.dry_mass_kg or 0.0):
        raise InvalidRequestError(
            Message(
                "The mass at the new state is less than the spacecraft's dry mass",
                "give the right `mass_kg`.",
            ),
            field="mass_kg",
        )
    acceleration = spacecraft.acceleration_m_s2
    changes = {"mass_kg": mass_kg, "acceleration_m_s2": acceleration and acceleration / share}
    return spacecraft.model_copy(update=changes)


def recent_burns(
    constraints: FlightConstraints, old: FlightPlan, epoch: int
) -> tuple[tuple[float, float], ...]:
    """The old thrust that counts towards the duty after `epoch`, in seconds from then.

    Of more than the limit allows, as when that has been tightened, the earliest is left out.
    """
    if (duty := constraints.max_duty) is None:
        return ()
    since = epoch - round(duty.in_any_s * utc.SECOND)
    recent, left_s = [], duty.burn_s
    for begin, end in reversed(flown(old, since, epoch)):
        end_s, length_s = (end - epoch) / utc.SECOND, min((end - begin) / utc.SECOND, left_s)
        recent.append((end_s - length_s, end_s))
        left_s -= length_s
    return tuple(burn for burn in reversed(recent) if burn[0] < burn[1])


def with_rest(constraints: FlightConstraints, old: FlightPlan, epoch: int) -> FlightConstraints:
    """The constraints, with no thrust for the shortest coast after the last burn that was flown."""
    rest_s = burn_rules(constraints).min_coast
    past = flown(old, start_of(old), epoch)
    if not past or (until := round(past[-1][1] + rest_s * utc.SECOND)) <= epoch:
        return constraints
    rest = NoBurnWindow(start=f"{utc.label(epoch)}Z", end=f"{utc.label(until)}Z")
    return constraints.model_copy(update={"no_burn": [*constraints.no_burn, rest]})
