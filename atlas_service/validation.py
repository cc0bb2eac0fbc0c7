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
from rephase.planning.common.validation import (
    MAX_FAULTS,
    Fault,
    Vocabulary,
    describe,
    summary,
)

_JSON_MEDIA_TYPE = re.compile(r"application/([^/]*\+)?json")
_VOCABULARY = Vocabulary(whole="The body")


def check_query(query: QueryParams, known: Sequence[str]) -> None:
    """Refuse a query parameter that the route does not take, or that is given twice."""
    faults = []
    for name in query:
        if name not in known:
            detail = f"{clip(name)} is not a query parameter here. {suggestion(name, known)}"
        elif len(query.getlist(name)) > 1:
            detail = f"{name} is repeated: give it once."
        else:
            continue
        faults.append(Fault(clip(name), detail))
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
            "The Content-Type header is missing or does not say JSON. Send the body as "
            "application/json; with curl, add -H 'Content-Type: application/json'.",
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
        return _invalid([Fault("", "The body is empty: send a JSON object. /docs has examples.")])
    return _invalid(body_faults(errors, body_model))


def body_faults(errors: Iterable[Mapping[str, Any]], body_model: object) -> list[Fault]:
    """Pydantic's `errors` in the service's words."""
    return describe(errors, body_model, _VOCABULARY)


def invalid_json(cause: str) -> ProblemError:
    """The problem of a body that cannot be parsed."""
    detail = f"The body is not valid JSON: {cause}. Send one JSON object, in UTF-8."
    return ProblemError(422, "invalid_json", "The body is not valid JSON", detail)


def _invalid(faults: Sequence[Fault]) -> ProblemError:
    errors = [FieldProblem(field=field, detail=detail) for field, detail in faults if field]
    code, title = InvalidRequestError.code, InvalidRequestError.title
    return ProblemError(422, code, title, summary(faults), errors=errors)
