"""Changes of radius that cannot be made, refused with their remedies."""

from rephase.errors import ImpactError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.bodies import Body
from rephase.planning.common.rounding import least, most
from rephase.planning.radius_change.models import RadiusChangeRequest

MAX_RADIUS_RATIO = 250.0
"""From low orbit to beyond the Earth's Hill sphere, or from Mercury to three times Neptune."""


def too_far(request: RadiusChangeRequest, radius_km: float) -> OutOfRangeError:
    body = request.orbit.central_body
    surface_km = 0.0 if body is None else body.radius_km
    by_radius = request.final_altitude_km is None
    field, datum_km = ("final_radius_km", 0.0) if by_radius else ("final_altitude_km", surface_km)
    low = max(radius_km / MAX_RADIUS_RATIO, surface_km) - datum_km
    high = radius_km * MAX_RADIUS_RATIO - datum_km
    message = Message(
        "With this `{field}` one orbit is over {ratio:g} times the size of the other, which is "
        "beyond the model.",
        "Give a value from {low} to {high}.",
        field=field,
        ratio=MAX_RADIUS_RATIO,
        low=least(field, low, ".6g"),
        high=most(field, high, ".6g"),
    )
    return OutOfRangeError(message, field=field, valid_min=low, valid_max=high)


def impact(request: RadiusChangeRequest, body: Body, altitude_km: float) -> ImpactError:
    (field,) = request.pace
    message = Message(
        "With this `{field}` the transfer would dip {depth_km:.4g} km below the surface of {body}.",
        "Slow it down, or raise the lower orbit.",
        field=field,
        depth_km=-altitude_km,
        body=body.title,
    )
    return ImpactError(message, field=field, lowest_altitude_km=altitude_km)
