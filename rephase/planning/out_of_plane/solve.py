"""An out-of-plane request scaled, solved in closed form, and unscaled."""

import math

from rephase.planning.common.inputs import Orbit
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.units import Units
from rephase.planning.out_of_plane.models import Impulse, OutOfPlanePlan, OutOfPlaneRequest
from rephase.planning.out_of_plane.refusals import MAX_PARTS, cap_error
from rephase.planning.out_of_plane.report import certificate, greatest_tilt_rad, plan_warnings
from rephase.solvers.out_of_plane.cases import Rendezvous, ScaledImpulse, solve, two_impulses
from rephase.solvers.out_of_plane.spreading import series_of
from rephase.solvers.out_of_plane.window import Window


def solve_out_of_plane(request: OutOfPlaneRequest | RequestLike) -> OutOfPlanePlan:
    """The impulses of least total ΔV that reach the final state, in closed form.

    Raises `InfeasibleError` if `max_impulse_m_s` cannot be kept at that cost, and
    `OutOfRangeError` if keeping it would take too many impulses to list.
    """
    request = as_request(OutOfPlaneRequest, request)
    orbit = Orbit(
        radius_km=request.semi_major_axis_km, body=request.body, mu_km3_s2=request.mu_km3_s2
    )
    units = Units.of(orbit)
    window = Window(request.eccentricity, request.initial_anomaly_rad, request.final_anomaly_rad)
    initial, final = (
        window.offset(anomaly, state.position_m / units.time_s, state.velocity_m_s)
        for anomaly, state in (
            (window.start, request.initial_state),
            (window.end, request.final_state),
        )
    )
    optimum = solve(window, initial, final)
    cap_m_s = request.max_impulse_m_s
    impulses = optimum.impulses if cap_m_s is None else _capped(optimum, cap_m_s)
    standard = two_impulses(window, final - initial, window.start, window.end)
    return OutOfPlanePlan(
        case=optimum.case,
        time_of_flight_s=window.time_to(window.end) * units.time_s,
        delta_v_m_s=_cost(optimum.impulses),
        two_impulse_delta_v_m_s=None if standard is None else _cost(standard),
        impulses=[
            Impulse(anomaly_rad=at, time_s=window.time_to(at) * units.time_s, delta_v_m_s=size)
            for at, size in impulses
        ],
        primer=certificate(optimum.primer, units, request.samples),
        warnings=list(
            plan_warnings(orbit, window, greatest_tilt_rad(window, units, initial, impulses))
        ),
    )


def _cost(impulses: list[ScaledImpulse]) -> float:
    return math.fsum(abs(impulse.delta_v) for impulse in impulses)


def _capped(optimum: Rendezvous, cap_m_s: float) -> list[ScaledImpulse]:
    series = series_of(optimum)
    least_m_s = max((each.largest(MAX_PARTS) for each in series), default=0.0)
    if cap_m_s >= least_m_s:
        return sorted(impulse for each in series for impulse in each.under(cap_m_s))
    raise cap_error(series, cap_m_s, least_m_s)
