"""Refuse an invalid query or body with a problem document."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import QueryParams

from atlas_service.problems import FieldProblem, ProblemError
from rephase.errors import InvalidRequestError
from rephase.formats.headings import suggestion
from rephase.formats.text import clip
from rephase.messages import Message
from rephase.planning.common.validation import (
    MAX_FAULTS,
    Fault,
    combined,
    describe,
)

_JSON_MEDIA_TYPE = re.compile(r"application/([^/]*\+)?json")


def check_query(query: QueryParams, known: Sequence[str]) -> None:
    """Refuse a query parameter that the route does not take, or that is given twice."""
    faults = []
    for name in query:
        if name not in known:
            message = Message(
                "{name} is not a query parameter here.",
                "{hint}",
                name=clip(name),
                hint=suggestion(name, known),
            )
        elif len(query.getlist(name)) > 1:
            message = Message("`{name}` is repeated", "give it once.", name=name)
        else:
            continue
        faults.append(Fault(clip(name), message))
        if len(faults) == MAX_FAULTS:
            break
    if faults:
        raise _invalid(faults)


async def check_json(http: Request) -> None:
    """Refuse a body that is not JSON. The request keeps what is parsed here, for its route."""
    if not await http.body():
        return
    media_type = http.headers.get("content-type", "").partition(";")[0].strip().lower()
    if not _JSON_MEDIA_TYPE.fullmatch(media_type):
        raise ProblemError(
            415,
            "unsupported_media_type",
            "The body must be JSON",
            Message(
                "The Content-Type header is missing or does not say JSON.",
                "Send the body as application/json; with curl, add -H "
                "'Content-Type: application/json'.",
            ),
        )
    try:
        await http.json()
    except json.JSONDecodeError as error:
        raise invalid_json(f"{error.msg} (line {error.lineno}, column {error.colno})") from None
    except RecursionError:
        raise invalid_json("it is nested too deeply") from None
    except ValueError as error:
        raise invalid_json(str(error)) from None


def explain(error: RequestValidationError, body_model: object) -> ProblemError:
    """The problem behind FastAPI's `error`, on a route whose body is a `body_model`."""
    # The first step of each path is "body" or "query".
    errors = [{**each, "loc": each["loc"][1:]} for each in error.errors()]
    if any(each["type"] == "missing" and not each["loc"] for each in errors):
        empty = Message("The body is empty", "send a JSON object. /docs has examples.")
        return _invalid([Fault("", empty)])
    return _invalid(body_faults(errors, body_model))


def body_faults(errors: Iterable[Mapping[str, Any]], body_model: object) -> list[Fault]:
    """Pydantic's `errors` in the service's words."""
    return describe(errors, body_model, whole="The body")


def invalid_json(cause: str) -> ProblemError:
    """The problem of a body that cannot be parsed."""
    detail = Message(
        "The body is not valid JSON: {cause}.", "Send one JSON object, in UTF-8.", cause=cause
    )
    return ProblemError(422, "invalid_json", "The body is not valid JSON", detail)


def _invalid(faults: Sequence[Fault]) -> ProblemError:
    errors = [FieldProblem.of(field, message) for field, message in faults if field]
    code, title = InvalidRequestError.code, InvalidRequestError.title
    return ProblemError(422, code, title, combined(faults), errors=errors)
