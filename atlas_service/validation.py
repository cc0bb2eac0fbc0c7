"""Turn invalid input into a problem that names the field, the cause and the remedy."""

import difflib
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.datastructures import QueryParams

from atlas_service.problems import FieldProblem, ProblemError
from rephase.errors import InvalidRequestError

_JSON_MEDIA_TYPE = re.compile(r"application/([^/]*\+)?json")

# Input is quoted back only this far, and only this many faults are listed, so that the answer to
# a large bad request is small.
_MAX_QUOTED_CHARACTERS = 60
_MAX_FAULTS = 20

# Pydantic's messages that would speak of Python rather than of JSON.
_REQUIREMENTS = {
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
    "model_attributes_type": "should be a JSON object",
    "model_type": "should be a JSON object",
}


def check_query(query: QueryParams, known: Sequence[str]) -> None:
    """Refuse a query parameter that the route does not take, or that is given twice."""
    faults = []
    for name in query:
        if name not in known:
            detail = f"{_clip(name)} is not a query parameter here. {_choices(name, known)}"
        elif len(query.getlist(name)) > 1:
            detail = f"{name} is repeated: give it once."
        else:
            continue
        faults.append(FieldProblem(field=_clip(name), detail=detail))
        if len(faults) == _MAX_FAULTS:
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
    # A misspelt field is also a missing one. The misspelling goes first, as it is the cause.
    errors = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    return _invalid([_fault(each, body_model) for each in errors[:_MAX_FAULTS]])


def invalid_json(cause: str) -> ProblemError:
    """The problem of a body that cannot be parsed."""
    detail = f"The body is not valid JSON: {cause}. Send one JSON object, in UTF-8."
    return ProblemError(422, "invalid_json", "The body is not valid JSON", detail)


def _invalid(faults: Sequence[FieldProblem]) -> ProblemError:
    return ProblemError(
        422,
        InvalidRequestError.code,
        InvalidRequestError.title,
        " ".join(fault.detail for fault in faults),
        errors=[fault for fault in faults if fault.field],
    )


def _fault(error: Mapping[str, Any], body_model: object) -> FieldProblem:
    _, *path = error["loc"]  # The first step is "body" or "query".
    field = ".".join(_clip(str(step)) for step in path)
    match error["type"]:
        case "missing" if not path:
            detail = "The body is empty: send a JSON object. /docs has examples."
        case "missing":
            detail = f"{field} is missing: add it."
        case "extra_forbidden":
            known = _fields_at(body_model, path[:-1])
            detail = f"{field} is not a known field. {_choices(path[-1], known)}"
        case "value_error":
            detail = str(error["ctx"]["error"])
            if field and field not in detail:
                detail = f"{field}: {detail}"
        case kind:
            requirement = _REQUIREMENTS.get(kind) or error["msg"].removeprefix("Input ")
            detail = f"{field or 'The body'} {requirement}, not {_quote(error['input'])}."
    return FieldProblem(field=field, detail=detail)


def _fields_at(annotation: object, path: Sequence[str | int]) -> list[str]:
    """The fields of the model that `path` leads to, looking inside lists and unions."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [name for member in get_args(annotation) for name in _fields_at(member, path)]
    fields = annotation.model_fields
    names = [step for step in path if isinstance(step, str)]
    if not names:
        return list(fields)
    return _fields_at(fields[names[0]].annotation, names[1:]) if names[0] in fields else []


def _choices(unknown: str, known: Sequence[str]) -> str:
    if close := difflib.get_close_matches(_clip(unknown).lower(), known, n=1):
        return f"Did you mean {close[0]}?"
    return f"Remove it, or use one of {', '.join(known)}." if known else "Remove it."


def _quote(value: object) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "an array"
    return _clip(json.dumps(value, ensure_ascii=False, default=str))


def _clip(text: str) -> str:
    if len(text) > _MAX_QUOTED_CHARACTERS:
        text = text[:_MAX_QUOTED_CHARACTERS] + "…"
    # JSON can hold half of a surrogate pair, which UTF-8 cannot.
    return text.encode(errors="backslashreplace").decode()
