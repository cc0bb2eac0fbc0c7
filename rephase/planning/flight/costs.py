"""The cost of one flight for many times of flight, without correcting each. Needs Numba."""

import cmath
import math
from contextlib import suppress

from rephase.errors import ImpactError, NotConvergedError
from rephase.planning.flight.mission import Mission
from rephase.solvers.budget import SolverBudget, TimeLimitError
from rephase.solvers.flight import phase
from rephase.solvers.flight.commandable import FAIR_EXCESS, commandable
from rephase.solvers.flight.correction import ThrustShortfallError, shadow_margin_km
from rephase.solvers.flight.search import phase_to_gain

_FIRST_DELAY = 1.03
"""Times the steered least time. Any sooner, the search for burns is slow and often fails."""

_TIGHT = 1.15
"""Until this multiple of the first time, steering does not show that there are burns."""

_FEW_REVOLUTIONS = 40
"""Nor does it on a shorter flight, whose coarse grid is also too rough."""

_SAME_SIZE, _SAME_PLANE, _CIRCULAR = 2e-3, math.radians(0.5), 0.01
"""Orbits this alike are one circle: a share of the radius, an angle, and an eccentricity."""


class CostCurve:
    """ΔV in m/s against time in seconds. Its first point is a whole plan, which proves it."""

    def __init__(self, mission: Mission, solver_budget: SolverBudget) -> None:
        self._mission, self._planner = mission, mission.planner(solver_budget)
        self.first: tuple[float, float] | None = None
        """The first time and its cost, or None if no time works."""
        try:
            flight = self._planner.fastest(_FIRST_DELAY * self._planner.least_time())
        except TimeLimitError:
            raise
        except (ThrustShortfallError, NotConvergedError, ImpactError):
            return
        self.first = flight.duration, 1e3 * flight.delta_v

    def over(self, times_s: list[float]) -> dict[float, float]:
        """The first point, and those of the later `times_s` at which there is a flight."""
        if self.first is None or self.first[0] > times_s[-1]:
            return {}
        first_s, costs = self.first[0], dict([self.first])
        for time_s in times_s:
            if time_s > first_s:
                self._planner.solver_budget.announce(f"Pricing {time_s / 86400.0:.4g} days")
                with suppress(ThrustShortfallError, ImpactError):
                    costs[time_s] = 1e3 * self._cost(time_s, first_s)
        return costs

    def _cost(self, time_s: float, first_s: float) -> float:
        """In km/s. Raises `ThrustShortfallError` if there is no flight of this time."""
        planner = self._planner
        is_easy = time_s > max(_TIGHT * first_s, _FEW_REVOLUTIONS * self._mission.start.period)
        if is_easy and not planner.departure_for(time_s).rules.limits_timing:
            coarse = planner.coarse(time_s)
            if coarse.is_feasible:
                return coarse.delta_v
        steered = planner.steered(time_s)
        margin_km = shadow_margin_km(steered.arrival, planner.numerical)
        burns = commandable(steered, margin_km, FAIR_EXCESS, planner.solver_budget)
        if burns is None:
            raise ThrustShortfallError(1.0)
        return burns.delta_v


def phase_along_orbit_deg(mission: Mission, duration: float) -> float | None:
    """How far ahead the slot is, or None unless the flight is a move along one circular orbit."""
    start, aim = mission.start, mission.slot.aim
    slot = mission.slot.forecast(mission.departure(duration)).initial
    poles = [cmath.rect(each.inclination, cmath.phase(each.plane)) for each in (start, slot)]
    if (
        aim.freedom.phase
        or abs(slot.semi_major_axis / start.semi_major_axis - 1.0) > _SAME_SIZE
        or abs(poles[0] - poles[1]) > _SAME_PLANE
        or max(abs(start.eccentricity), abs(slot.eccentricity)) > _CIRCULAR
    ):
        return None
    return math.degrees(phase_to_gain(-phase.lead(start, slot), aim))
