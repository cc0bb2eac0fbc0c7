"""A request's fields against its files: what those supply, and what would have no effect."""

from collections.abc import Iterator
from typing import TypeVar

from pydantic import ValidationError

from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.given_orbits import Reading
from rephase.planning.common.validation import describe
from rephase.planning.flight.models import FlightSpacecraft
from rephase.planning.flight.places import FlightTarget, Surfaces

_Body = TypeVar("_Body", FlightSpacecraft, FlightTarget)

_AREA_OF = {"drag_coefficient": "drag_area_m2", "reflectivity_coefficient": "solar_area_m2"}


def with_properties(body: _Body, role: str, reading: Reading) -> tuple[_Body, list[PlanWarning]]:
    """With the file's mass, areas and coefficients where it has none, and a warning of those."""
    own = body.model_dump(exclude_unset=True, exclude_none=True)
    taken = {
        k: v for k, v in reading.properties._asdict().items() if v is not None and k not in own
    }
    if "mass_kg" not in own | taken:
        taken = {}
    for coefficient, area in _AREA_OF.items():
        if not (own | taken).get(area):
            taken = {k: v for k, v in taken.items() if k not in (coefficient, area)}
    model = FlightTarget if isinstance(body, FlightTarget) else FlightSpacecraft
    if not taken and type(body) is model:
        return body, []
    try:
        whole = model.model_validate(own | taken)
    except ValidationError as invalid:
        field, message = describe(_within(role, invalid))[0]
        if taken:
            preface = "With what `{file}` says of the object: "
            message = message.after(preface, file=reading.given.field)
        raise InvalidRequestError(message, field=field) from None
    figures = [
        Message("`{role}.{name}` {size:g}", role=role, name=k, size=v) for k, v in taken.items()
    ]
    message = Message(
        "These come from `{file}`: {figures}.",
        "Give your own to replace them.",
        file=reading.given.field,
        figures=Message.joined(figures, ", "),
    )
    return whole, [PlanWarning.of("properties_from_file", message)]


def _within(role: str, invalid: ValidationError) -> list[dict[str, object]]:
    return [{**each, "loc": (role, *each["loc"])} for each in invalid.errors()]


def idle_fields(role: str, body: FlightSpacecraft | FlightTarget) -> Iterator[InvalidRequestError]:
    """The refusal of each field that is set, and that could not bear on the flight.

    These are not rules of the models, since a plan that was saved with them must still open.
    """

    def idle(
        name: str, cause: str, remedy: str = "leave it out.", **values: str
    ) -> InvalidRequestError:
        message = Message(cause, remedy, **values).after("`{role}.{name}` ", role=role, name=name)
        return InvalidRequestError(message, field=f"{role}.{name}")

    is_passive = isinstance(body, FlightTarget) and body.passive
    for name, area in _AREA_OF.items():
        is_set = getattr(body, name) != Surfaces.model_fields[name].default
        if (
            is_set
            and getattr(body, area) is None
            and not (is_passive and name == "drag_coefficient")
        ):
            remedy = "add `{role}.{area}`, or leave it out."
            yield idle(name, "has no area to act on", remedy, role=role, area=area)
    if not isinstance(body, FlightTarget):
        return
    if body.mass_kg and not is_passive and body.drag_area_m2 is body.solar_area_m2 is None:
        remedy = "add `target.drag_area_m2`, `target.solar_area_m2` or `target.passive`."
        yield idle("mass_kg", "alone leaves the target a kept slot", remedy)
    if body.longitude_deg is not None and body.epoch is not None:
        yield idle("epoch", "does not change a longitude", "for a deadline use `arrive_by`.")
    if body.longitude_deg is not None and body.tolerances and body.tolerances.node_deg is not None:
        remedy = "bound the plane with `target.tolerances.inclination_deg`."
        yield idle("tolerances.node_deg", "bounds a node, and a longitude has none", remedy)
