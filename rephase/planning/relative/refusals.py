"""Relative requests that cannot be met, refused with their remedies. Needs Numba."""

import math

import numpy as np

from rephase.errors import ImpactError, InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.rounding import least, most, rounded_up
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.relative.models import TransferRequest
from rephase.solvers.elementwise import Array
from rephase.solvers.relative.min_time import MAX_DURATION, MAX_REVOLUTIONS

_SMALLEST_MOVE = 1e-30
_SHORTEST_DURATION = 1e-30
"""Scaled. Far under any mission, yet their powers keep clear of underflow."""


def check_size(field: str, change: Array, states: Array) -> None:
    if any(0.0 < np.abs(vector).max() < _SMALLEST_MOVE for vector in (change, states)):
        message = Message(
            "The move to `{field}` is too small beside this spacecraft's thrust to compute with",
            "round the tiny components to 0, or check their units.",
            field=field,
        )
        raise OutOfRangeError(message, field=field)


def checked_duration(request: TransferRequest, unit_s: float) -> float | None:
    """The scaled time of flight, if the request has one and it can be solved."""
    if request.deadline_s is None:
        return None
    duration = request.deadline_s / unit_s
    if _SHORTEST_DURATION <= duration <= MAX_DURATION * (1.0 + 1e-15):
        return duration
    unit = unit_s / (1.0 if request.time_of_flight_days is None else SECONDS_PER_DAY)
    low, high = _SHORTEST_DURATION * unit, MAX_DURATION * unit
    field = request.deadline_field
    message = Message(
        "`{field}` is outside what can be solved, which is up to {revolutions} revolutions.",
        "For this orbit, give from {low} to {high}.",
        field=field,
        revolutions=MAX_REVOLUTIONS,
        low=least(field, low),
        high=most(field, high),
    )
    raise OutOfRangeError(message, field=field, valid_min=low, valid_max=high)


def too_soon(request: TransferRequest, first_s: float) -> InfeasibleError:
    message = Message(
        "`{field}` is too short: the fastest transfer takes about {first}.",
        "Ask for {min_time_of_flight_s!n}, or leave the time out.",
        field=request.deadline_field,
        first=_opening("min_time_of_flight_s", first_s),
        min_time_of_flight_s=first_s,
    )
    return InfeasibleError(message, field=request.deadline_field, min_time_of_flight_s=first_s)


def between_windows(request: TransferRequest, first_s: float, next_s: float) -> InfeasibleError:
    later = {"next_time_of_flight_s": next_s} if next_s < math.inf else {}
    message = Message(
        "No transfer arrives at exactly this `{field}`: the two states drift, so the possible "
        "times come in windows. The first opens at {first}"
        + (", and the next after yours at {next}." if later else "."),
        "Ask for such a time, or give more thrust.",
        field=request.deadline_field,
        first=_opening("min_time_of_flight_s", first_s),
        next=later and _opening("min_next_time_of_flight_s", next_s),
    )
    return InfeasibleError(
        message, field=request.deadline_field, min_time_of_flight_s=first_s, **later
    )


def _opening(name: str, time_s: float) -> Message:
    return Message.figure(name, time_s, f"{rounded_up(time_s)} s")


def refuse_impact(request: TransferRequest, lowest_radius_km: float) -> None:
    body = request.orbit.central_body
    if body is not None and lowest_radius_km < body.radius_km:
        raise ImpactError(
            Message(
                "The transfer would descend to {depth_km:.4g} km below the surface of {body}.",
                "Check that positions are in metres and radial first, or allow a longer `{field}`.",
                depth_km=body.radius_km - lowest_radius_km,
                body=body.title,
                field=request.deadline_field,
            ),
            field=request.deadline_field,
            lowest_altitude_km=lowest_radius_km - body.radius_km,
        )
