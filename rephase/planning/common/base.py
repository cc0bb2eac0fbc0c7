"""What every request and result has in common."""

from typing import Annotated, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

AtlasChecksum: TypeAlias = Annotated[
    str, Field(description="The checksum of the atlas that this result came from.")
]


class Model(BaseModel):
    """An immutable request or result.

    Unknown fields, NaN and infinity are refused. Types are strict: an integer is a number, but
    a boolean or a string is not.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, strict=True)


class PlanWarning(Model):
    """A note that the result stretches an assumption of the model."""

    code: str = Field(description="A stable name that programs can rely on.")
    message: str = Field(description="What is stretched, by how much, and what to do about it.")
