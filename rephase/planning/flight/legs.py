"""A request's parts as the estimate's leg. Needs Numba."""

import math

import numpy as np

from rephase.formats import utc
from rephase.planning.common.bodies import BODIES
from rephase.planning.flight.constraints import FlightConstraints
from rephase.solvers.elementwise import Array
from rephase.solvers.flight import intervals
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.flight.slots import Aim
from rephase.solvers.mean.elements import Equinoctial
from rephase.solvers.mean.legs import LEG, Table
from rephase.solvers.propagation.forces import Craft

PAUSE_S = 10.0
"""Without a pause between them, two burns of the longest length would be one longer burn."""

_SIGNS = {"ahead": 1.0, "behind": -1.0, None: 0.0}


def burn_rules(constraints: FlightConstraints) -> BurnRules:
    axes, duty = constraints.thrust_axes, constraints.max_duty
    coast_s = constraints.min_coast_s
    if coast_s is None:
        coast_s = 0.0 if constraints.max_burn_s is None else PAUSE_S
    rules = BurnRules(
        min_burn=constraints.min_burn_s or 0.0,
        max_burn=constraints.max_burn_s or math.inf,
        min_coast=coast_s,
        axes=(axes != "along_track", True, axes == "any"),
        margin=constraints.thrust_margin,
    )
    if duty is None or duty.burn_s == duty.in_any_s:
        return rules
    return rules._replace(duty_burn=duty.burn_s, duty_span=duty.in_any_s)


def no_burn_s(constraints: FlightConstraints, epoch: int) -> Array:
    """Each window's start and end, in seconds from the instant `epoch`."""
    windows = [(utc.parse(each.start), utc.parse(each.end)) for each in constraints.no_burn]
    return np.asarray((np.reshape(windows, (-1, 2)) - epoch) / utc.SECOND)


def merged(windows: Array) -> Array:
    """The same time, as ordered windows that do not overlap."""
    if len(windows) < 2:
        return windows
    span = windows.min(), windows.max()
    return np.ascontiguousarray(intervals.gaps(intervals.gaps(windows, *span), *span))


def direction_sign(aim: Aim) -> float:
    return _SIGNS[aim.direction]


def body(orbit: Equinoctial, craft: Craft, *, rests: bool = False) -> tuple[object, ...]:
    """A leg's `start` or `target`."""
    return (*orbit, rests, craft.drag_m2_kg, craft.solar_m2_kg)


def new_leg(day: float, aim: Aim, craft: Craft, constraints: FlightConstraints) -> Table:
    """A table of one leg, which still lacks its two bodies and its duration."""
    rules, floor_km = burn_rules(constraints), constraints.altitude_floor_km
    values = {
        "day": day,
        "offset": aim.offset,
        "direction": direction_sign(aim),
        **{f"{name}_freedom": each for name, each in aim.freedom._asdict().items()},
        "acceleration": (1.0 - rules.margin) * craft.acceleration_km_s2,
        "inverse_exhaust_speed": craft.inverse_exhaust_s_km,
        "sunlit_only": not constraints.thrust_in_eclipse,
        "radial_thrust": rules.axes[0],
        "normal_thrust": rules.axes[2],
        **dict(zip(("duty", "duty_span"), rules.duty, strict=True)),
        "floor": math.nan if floor_km is None else BODIES["earth"].radius_km + floor_km,
    }
    leg = np.zeros(1, LEG)
    record = leg[0]
    for name, value in values.items():
        record[name] = value
    return leg
