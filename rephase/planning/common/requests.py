"""The forms in which a function takes its request: a model, a dictionary or another's request."""

from collections.abc import Mapping
from typing import Any, TypeAlias, TypeVar

from rephase.errors import InvalidRequestError
from rephase.planning.common.base import Model

_Request = TypeVar("_Request", bound=Model)

RequestLike: TypeAlias = Model | Mapping[str, Any]
"""A request, or its fields as the REST API takes them."""

_MOVE = {"orbit", "spacecraft", "phase_deg"}

MOVE_OPTIONS = {
    *("time_of_flight_s", "time_of_flight_days", "delta_v_budget_m_s", "samples"),
    *("max_time_of_flight_s", "max_time_of_flight_days", "points"),
    *("epoch", "raan_deg", "argument_of_latitude_deg", "frame", "center_name"),
    *("object_name", "object_id", "oem_version", "real_move"),
}
"""The fields that only some of `estimate`, `trade`, `refine` and `export` read."""


class RequestHolder(Model):
    """A result that stands for the request in it."""

    def _held_request(self) -> Model:
        raise NotImplementedError


def unwrapped(given: object) -> object:
    """The request that `given` holds, or else `given`."""
    return given._held_request() if isinstance(given, RequestHolder) else given


def as_request(model: type[_Request], given: object) -> _Request:
    """`given` as a `model`. A move along the orbit sheds the options of the other functions."""
    if isinstance(given, model) or isinstance(given := unwrapped(given), model):
        return given
    is_move = model.model_fields.keys() >= _MOVE
    if is_move and isinstance(given, Model) and type(given).model_fields.keys() >= _MOVE:
        given = dict(given)
    if not isinstance(given, Mapping):
        raise InvalidRequestError(
            f"The request is a {type(given).__name__}: give a {model.__name__}, or a dictionary "
            "of its fields.",
            field="request",
        )
    unread = MOVE_OPTIONS - model.model_fields.keys() if is_move else set()
    return model.model_validate({name: each for name, each in given.items() if name not in unread})
