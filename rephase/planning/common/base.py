"""What every request and result has in common."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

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


class PlanWarning(Model):
    """A note that the result stretches an assumption of the model."""

    code: str = Field(description="A stable name that programs can rely on.")
    message: str = Field(description="What is stretched, by how much, and what to do about it.")
