"""The refusal of a deadline that is too short, naming the shortest one that succeeds."""

import math
from collections.abc import Callable

from rephase.atlas import MAX_DELTA_L
from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.planning.rephasing import RephasingRequest
from rephase.planning.units import SECONDS_PER_DAY, Units

NO_DEADLINE: dict[str, float | None] = {"time_of_flight_s": None, "time_of_flight_days": None}

_RESOLUTION = 1e-4
"""Of the search for a deadline that clears the surface or spares the tank."""


def too_soon(
    request: RephasingRequest,
    units: Units,
    min_time: float,
    attempt: Callable[[RephasingRequest], object],
) -> InfeasibleError | OutOfRangeError:
    """The error for a deadline under the scaled `min_time`. `attempt` raises if a move fails."""

    def refusal(time_s: float) -> InfeasibleError | OutOfRangeError | None:
        try:
            attempt(request.model_copy(update=NO_DEADLINE | {"time_of_flight_s": time_s}))
        except (InfeasibleError, OutOfRangeError) as error:
            return error
        return None

    # The fastest move may itself hit the body or empty the tank; a slower one need not.
    shortest_s = refused_s = min_time * units.time_s
    obstacle = refusal(shortest_s)
    if obstacle is not None:
        shortest_s = (MAX_DELTA_L - math.radians(request.phase_deg)) * units.time_s
        if refusal(shortest_s) is not None:
            return obstacle
        while shortest_s > refused_s * (1.0 + _RESOLUTION):
            middle_s = math.sqrt(shortest_s * refused_s)
            if refusal(middle_s) is None:
                shortest_s = middle_s
            else:
                refused_s = middle_s
    which = "fastest move" if obstacle is None else "fastest move that can be flown"
    return InfeasibleError(
        f"{request.limit_field} is too short: the {which} takes about {shortest_s:.7g} s "
        f"({shortest_s / SECONDS_PER_DAY:.6g} days). Allow at least min_time_of_flight_s.",
        field=request.limit_field,
        min_time_of_flight_s=shortest_s,
    )
