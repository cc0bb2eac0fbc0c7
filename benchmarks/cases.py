"""The cases of the speed benchmark, and the seed that every solver starts from."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import rephase
from benchmarks.peers import Task
from rephase.atlas import default_atlas
from rephase.planning.atlas_queries.refine import ScaledRefineRequest, refine_scaled
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.rephasing.optimum import Optimiser
from rephase.solvers.budget import SolverBudget
from rephase.solvers.nonlinear.continuation import Extremal
from rephase.solvers.nonlinear.dynamics import Engine
from rephase.solvers.nonlinear.rephasing import solve_min_propellant, solve_min_time


class Case(NamedTuple):
    """A scaled move, which is the fastest if `delta_l` is None, and the public call for it."""

    a_max: float
    delta_t_f: float
    delta_l: float | None
    end_to_end: Callable[[], object]
    inverse_exhaust_speed: float = 0.0


def published(a_max: float, delta_t_f: float, delta_l: float | None = None) -> Case:
    request = ScaledRefineRequest(a_max=a_max, delta_t_f=delta_t_f, delta_l=delta_l)
    return Case(a_max, delta_t_f, delta_l, partial(refine_scaled, request))


def everyday(
    radius_km: float,
    thrust_n: float,
    mass_kg: float,
    phase_deg: float,
    days: float | None = None,
    isp_s: float | None = None,
) -> Case:
    request = rephase.RephasingRequest(
        orbit=rephase.Orbit(radius_km=radius_km),
        spacecraft=rephase.Spacecraft(thrust_n=thrust_n, mass_kg=mass_kg, isp_s=isp_s),
        phase_deg=phase_deg,
        time_of_flight_days=days,
    )
    units, phase = Units.of(request.orbit), math.radians(phase_deg)
    craft = ScaledSpacecraft.of(request.spacecraft, units)
    delta_l = None if request.deadline_s is None else request.deadline_s / units.time_s + phase
    end_to_end = partial(rephase.refine, request)
    return Case(craft.a_max, -phase, delta_l, end_to_end, craft.inverse_exhaust_speed)


geostationary = partial(everyday, 42164.17, 0.25, 2000.0, 30.0)
at_775_km = partial(everyday, 7152.8, 0.02, 200.0, 32.73)
at_550_km = partial(everyday, 6928.137, 0.015, 260.0, 180.0)

CASES = {
    "table2-1": published(0.1, -0.005),
    "table2-2-s1": published(0.001, -0.01),
    "table2-2-s2": published(0.01, -0.1),
    "table2-2-s3": published(0.1, -1.0),
    "table2-3": published(0.001, -1.0),
    "table4-1": published(0.001, -5.21e-5, 0.5),
    "table4-2": published(0.001, -2.73e-2, 8.0),
    "table4-3": published(0.001, -0.677, 50.0),
    "geo-fastest": geostationary(),
    "geo-14d": geostationary(14.0),
    "775km-fastest": at_775_km(),
    "775km-14d": at_775_km(14.0),
    "550km-fastest": at_550_km(),
    "550km-30d": at_550_km(30.0),
    "geo-fastest-isp": geostationary(isp_s=1800.0),
    "geo-14d-isp": geostationary(14.0, isp_s=1800.0),
    "775km-fastest-isp": at_775_km(isp_s=1500.0),
    "775km-14d-isp": at_775_km(14.0, isp_s=1500.0),
    "550km-fastest-isp": at_550_km(isp_s=1500.0),
    "550km-30d-isp": at_550_km(30.0, isp_s=1500.0),
}


def seeded(case: Case) -> tuple[Callable[[], Extremal], Task]:
    """Our solver bound to the case's seed, and the same seed as a task for the peers."""
    a_max, delta_t_f, delta_l, _, inverse_exhaust_speed = case
    engine, sign = Engine(a_max, inverse_exhaust_speed), -math.copysign(1.0, delta_t_f)
    task = partial(Task, a_max, delta_t_f, inverse_exhaust_speed=inverse_exhaust_speed)
    optimiser = Optimiser(default_atlas(), engine, delta_t_f, math.inf)
    if delta_l is None:
        fastest = optimiser.time_seed()
        # `solve_min_time` moves the reversal of thrust off the middle, so the peers get that too.
        square = fastest.delta_l**2
        fade = square / (square + math.tau**2)
        shift = fade * a_max * square * (3.0 * sign * inverse_exhaust_speed - 21.0) / 16.0
        return (
            lambda: solve_min_time(engine, delta_t_f, fastest, SolverBudget()),
            task((fastest.delta_l,), (shift, 0.0, sign * fastest.lambda_1), None),
        )
    seed = optimiser.propellant_seed(delta_l, optimiser.chi_ratio(delta_l))
    constants = 0.0, 0.0, sign * seed.lambda_1
    return (
        lambda: solve_min_propellant(engine, delta_t_f, delta_l, seed, SolverBudget()),
        task(tuple(seed.lengths), constants, 1.0 / seed.lambda_0),
    )
