"""What every request and result has in common."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from rephase.messages import Message, Part

_NATIVE = frozenset({float, int, bool, str, dict, type(None)})

AtlasChecksum: TypeAlias = Annotated[
    str, Field(description="The checksum of the atlas that this result came from.")
]


class Model(BaseModel):
    """An immutable request or result.

    Unknown fields, NaN and infinity are refused. Types are strict: an integer is a number, but
    a boolean or a string is not.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, strict=True)


class Input(Model):
    """A request, or a part of one. NumPy's scalars and arrays stand for Python's own."""

    @model_validator(mode="before")
    @classmethod
    def _from_numpy(cls, given: Any) -> Any:
        if isinstance(given, dict) and not _NATIVE.issuperset(map(type, given.values())):
            return {name: native(each) for name, each in given.items()}
        return given


def native(given: Any) -> Any:
    """A NumPy scalar or array, or a list of such scalars, in Python's own types."""
    if isinstance(given, np.generic | np.ndarray):
        is_date = given.dtype.kind == "M"
        return (given.astype(str) if is_date else given).tolist()
    if isinstance(given, list):
        return [native(each) if isinstance(each, np.generic) else each for each in given]
    return given


def _is_none(value: object) -> bool:
    return value is None


class MessagePart(Model):
    """A piece of a message: plain words, the name of an input, or a figure."""

    text: str = Field(description="As the message words it.")
    field: str | None = Field(
        default=None, exclude_if=_is_none, description="The dotted path of the input that it names."
    )
    name: str | None = Field(
        default=None,
        exclude_if=_is_none,
        description="The name of a figure. That of a bound begins with `min_` or `max_`.",
    )
    value: float | None = Field(default=None, exclude_if=_is_none, description="The figure.")
    unit: str | None = Field(default=None, exclude_if=_is_none, description="The unit of `value`.")


MessageParts: TypeAlias = Annotated[
    tuple[MessagePart, ...] | None,
    BeforeValidator(lambda given: tuple(given) if isinstance(given, list) else given),
    Field(
        exclude_if=_is_none,
        description="The same words in pieces, for a client that has its own names and units. "
        "It is left out if they name no input, and give nothing in seconds or radians.",
    ),
]


def parts_of(message: Message) -> tuple[MessagePart, ...] | None:
    """A message as `MessageParts`."""
    parts = message.parts
    return pieces(parts) if any(p.field or p.unit in ("s", "rad") for p in parts) else None


def pieces(parts: Iterable[Part]) -> tuple[MessagePart, ...]:
    return tuple(map(_piece, parts))


@lru_cache(maxsize=1024)  # Most parts are the same each time that their message is given.
def _piece(part: Part) -> MessagePart:
    return MessagePart(**part._asdict())


def message_of(text: str, parts: Iterable[MessagePart] | None) -> Message:
    """The inverse of `parts_of`, given also the message's `text`."""
    return Message.of(Part(**dict(each)) for each in parts) if parts else Message.plain(text)


class PlanWarning(Model):
    """A note that the result stretches an assumption of the model."""

    code: str = Field(description="A stable name that programs can rely on.")
    message: str = Field(description="What is stretched, by how much, and what to do about it.")
    parts: MessageParts = Field(default=None, repr=False)

    @classmethod
    def of(cls, code: str, message: Message) -> Self:
        return cls(code=code, message=str(message), parts=parts_of(message))
