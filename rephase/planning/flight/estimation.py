"""A flight request estimated and reported: the work behind `estimate_flight`. Needs Numba."""

from collections.abc import Iterator
from contextlib import contextmanager

from rephase.errors import NotConvergedError
from rephase.formats import utc
from rephase.planning.common.propulsion import propellant_kg
from rephase.planning.flight import accuracy, cautions, refusals, timing
from rephase.planning.flight.mission import EARTH, Mission
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.results import FlightEstimate
from rephase.solvers.budget import TimeLimitError
from rephase.solvers.mean.curve import Curve, TargetDecayedError
from rephase.solvers.mean.legs import Status


def solve(mission: Mission) -> FlightEstimate:
    """See `estimate_flight`."""
    request, curve = mission.request, mission.curve(refusals.LONGEST_ESTIMATE_S)
    with as_refusals(request):
        duration = _time_of_flight(mission, curve)
        if curve.at(duration).status == Status.NOT_CONVERGED:
            raise NotConvergedError("The estimate did not converge.")
    answer = curve.at(duration)
    return FlightEstimate(
        objective=request.objective,
        time_of_flight_s=duration,
        arrival_utc=f"{utc.label(mission.epoch + round(duration * utc.SECOND))}Z",
        delta_v_m_s=1e3 * answer.delta_v,
        propellant_kg=propellant_kg(
            request.spacecraft, 1e3 * answer.delta_v, timing.thrift(request)
        ),
        lowest_altitude_km=answer.lowest_radius - EARTH.radius_km,
        highest_altitude_km=answer.highest_radius - EARTH.radius_km,
        peak_drift_deg_day=timing.DEG_DAY * answer.peak_drift,
        warnings=[
            *mission.warnings(duration, flown=False),
            *cautions.of_the_request(mission, duration),
            *accuracy.warnings(curve.leg_for(duration), mission.rules, answer),
            *(accuracy.drift_warnings(curve, duration) if request.max_drift_deg_day else ()),
        ],
    )


@contextmanager
def as_refusals(request: FlightRequest) -> Iterator[None]:
    """Word the failures of the estimate's curve for this request."""
    try:
        yield
    except TargetDecayedError:
        raise refusals.target_decays(request) from None
    except TimeLimitError:
        raise
    except NotConvergedError as error:
        raise refusals.unconverged_estimate(request) from error


def _time_of_flight(mission: Mission, curve: Curve) -> float:
    if (duration := timing.deadline_s(mission, curve)) is None:
        return timing.first_allowed_time(mission, curve)
    if curve.at(duration).status == Status.TOO_WEAK:
        raise timing.too_soon(mission, curve, duration, timing.least_time(mission, curve, duration))
    return duration
