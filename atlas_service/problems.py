"""The RFC 9457 problem document, which is the body of every error response."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, TypeAlias

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field, computed_field

from rephase.messages import Message, words
from rephase.planning.common.base import MessagePart, pieces

MEDIA_TYPE = "application/problem+json"

CLIENT_CLOSED_REQUEST = 499
"""The status logged, as nginx does, for a request whose client left before its answer."""

_Parts: TypeAlias = Annotated[
    Sequence[MessagePart],
    Field(
        exclude_if=lambda parts: not any(part.field or part.name for part in parts),
        description="`detail` in pieces, for a client that has its own names and units. It is left "
        "out if they are all plain words.",
    ),
]


class FieldProblem(BaseModel):
    """What is wrong with one input."""

    field: str = Field(description="A query parameter, or a dotted path into the body.")
    detail: str
    parts: _Parts = ()

    @classmethod
    def of(cls, field: str, message: Message) -> Self:
        return cls(field=field, detail=str(message), parts=pieces(message.parts))


class Problem(BaseModel):
    """An RFC 9457 problem document.

    Further members are figures to act on: `min_time_of_flight_s` with `infeasible`, for one, and
    `valid_min` and `valid_max` with `out_of_range`.
    """

    model_config = ConfigDict(extra="allow")

    title: str
    status: int
    code: str = Field(description="The stable name of the problem, for programs to test.")
    detail: str = Field(description="The field, the cause and the remedy, for people to read.")
    cause: str = Field(description="`detail` up to its remedy.")
    remedy: str = Field(description="The rest of `detail`. It is empty if none stands apart.")
    parts: _Parts = ()
    errors: Sequence[FieldProblem] = Field(description="The inputs at fault, if any.")

    @computed_field(description="`code`, as a URI.")  # type: ignore[prop-decorator]
    @property
    def type(self) -> str:
        return f"urn:rephase:problem:{self.code}"


class ProblemError(Exception):
    """Answers a request with a problem document. `facts` become further members."""

    def __init__(
        self,
        status: int,
        code: str,
        title: str,
        detail: str | Message,
        *,
        errors: Sequence[FieldProblem] = (),
        facts: Mapping[str, float] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.headers = headers
        message = Message.plain(detail)
        self.problem = Problem(
            title=title,
            status=status,
            code=code,
            detail=str(message),
            cause=words(message.cause),
            remedy=words(message.remedy),
            parts=pieces(message.parts),
            errors=errors,
            **(facts or {}),
        )

    def response(self) -> Response:
        body = self.problem.model_dump_json()
        return Response(body, self.problem.status, self.headers, MEDIA_TYPE)


def documented(description: str) -> dict[str, Any]:
    """The entry of a route's `responses` for a status that carries a problem document."""
    schema = {"$ref": f"#/components/schemas/{Problem.__name__}"}
    return {"description": description, "content": {MEDIA_TYPE: {"schema": schema}}}
