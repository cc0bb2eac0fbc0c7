"""The wording of validation errors, for the service, the command and batches alike.

Each sentence names the field, the cause and the remedy, and speaks of JSON rather than of Python.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, get_args

from pydantic import BaseModel

from rephase.formats.headings import suggestion
from rephase.formats.text import clip

MAX_FAULTS = 20
"""Only this many are listed, so that the answer to a large bad request is small."""

_Error: TypeAlias = Mapping[str, Any]
"""One of the `errors()` of a pydantic `ValidationError`."""

_EXPECTED_TYPES = {
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "dict_type": "a JSON object",
    "float_parsing": "a number",
    "float_type": "a number",
    "int_from_float": "a whole number",
    "int_parsing": "a whole number",
    "int_parsing_size": "a whole number with fewer digits",
    "int_type": "a whole number",
    "list_type": "an array",
    "model_attributes_type": "a JSON object",
    "model_type": "a JSON object",
    "string_type": "text",
    "string_unicode": "valid Unicode text",
    "tuple_type": "an array",
}
_BOUNDS = {
    "greater_than": ("greater than", "gt"),
    "greater_than_equal": ("greater than or equal to", "ge"),
    "less_than": ("less than", "lt"),
    "less_than_equal": ("less than or equal to", "le"),
}
_LENGTHS = {
    "string_too_long": ("at most", "max_length", "character"),
    "string_too_short": ("at least", "min_length", "character"),
    "too_long": ("at most", "max_length", "item"),
    "too_short": ("at least", "min_length", "item"),
}
# Pydantic reports a `str | int` once for each member, with the member as the path's last step.
_UNION_MEMBERS = ("str", "int")


class Fault(NamedTuple):
    """What is wrong with one input. `field` is a dotted path, and empty for the whole request."""

    field: str
    detail: str


@dataclass(frozen=True)
class Vocabulary:
    """What an interface calls its inputs. Each function takes a field's dotted path."""

    whole: str = "The request"
    name: Callable[[str], str] = lambda field: field
    unit: Callable[[str], str] = lambda field: ""
    """What follows a value of the field, with its leading space."""
    reword: Callable[[str, str], str] = lambda message, field: (
        message if field in message else f"{field}: {message}"
    )
    """Adapts a sentence that the model's own validator wrote."""


def describe(
    errors: Iterable[_Error], model: object = None, vocabulary: Vocabulary | None = None
) -> list[Fault]:
    """Pydantic's `errors` as sentences. The `model` supplies suggestions for an unknown field."""
    # A misspelt field is also a missing one. The misspelling goes first, as it is the cause.
    ordered = sorted(errors, key=lambda error: error["type"] != "extra_forbidden")
    return [
        Fault(dotted(error["loc"]), _sentence(error, model, vocabulary or Vocabulary()))
        for error in ordered[:MAX_FAULTS]
    ]


def summary(faults: Iterable[Fault]) -> str:
    """The sentences as one paragraph, each of them once."""
    return " ".join(dict.fromkeys(fault.detail for fault in faults))


def dotted(path: Iterable[str | int]) -> str:
    """The name of the field at pydantic's `loc`."""
    return ".".join(clip(str(step)) for step in path)


def _sentence(error: _Error, model: object, vocabulary: Vocabulary) -> str:
    kind, path = error["type"], error["loc"]
    field = dotted(path)
    name = vocabulary.name(field) if field else vocabulary.whole
    if kind == "missing":
        return f"{name} is missing: add it."
    if kind == "extra_forbidden":
        return f"{name} is not a known field. {suggestion(path[-1], _fields_at(model, path[:-1]))}"
    if kind == "value_error":
        return vocabulary.reword(str(error["ctx"]["error"]), field)
    if kind != "invalid_key" and len(path) > 1 and path[-1] in _UNION_MEMBERS:
        name = vocabulary.name(dotted(path[:-1]))
        return f"{name} should be text or a whole number, not {_quote(error['input'])}."
    return f"{name} {_unmet_requirement(error, vocabulary.unit(field))}."


def _unmet_requirement(error: _Error, unit: str) -> str:
    """What follows the field's name: what it should be, and what it is."""
    kind, value = error["type"], error["input"]
    if kind in _EXPECTED_TYPES:
        return f"should be {_EXPECTED_TYPES[kind]}, not {_quote(value)}"
    if kind in _BOUNDS:
        relation, key = _BOUNDS[kind]
        bound = error["ctx"][key]
        # Fifteen digits hide the rounding of a unit's conversion, unless that is the fault.
        is_rounded = isinstance(value, float) and (
            value == bound or f"{value:.15g}" != f"{bound:.15g}"
        )
        given = f"{value:.15g}" if is_rounded else _quote(value)
        return f"should be {relation} {bound:.15g}{unit}, not {given}{unit}"
    if kind in _LENGTHS:
        relation, key, noun = _LENGTHS[kind]
        limit = error["ctx"][key]
        length = len(value) if isinstance(value, str) else error["ctx"]["actual_length"]
        plural = "" if limit == 1 else "s"
        given = "more" if length is None else str(length)  # An iterator is not read to its end.
        return f"should have {relation} {limit} {noun}{plural}, not {given}"
    if requirement := re.fullmatch(r"\w+ (should [^,]*|should be '.*')", error["msg"]):
        return f"{requirement[1]}, not {_quote(value)}"
    return f"cannot be {_quote(value)}: {error['msg'].rstrip('.')}"


def _fields_at(annotation: object, path: Sequence[str | int]) -> list[str]:
    """The fields of the model that `path` leads to, looking inside lists and unions."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [name for member in get_args(annotation) for name in _fields_at(member, path)]
    fields = annotation.model_fields
    names = [step for step in path if isinstance(step, str)]
    if not names:
        return list(fields)
    return _fields_at(fields[names[0]].annotation, names[1:]) if names[0] in fields else []


def _quote(value: object) -> str:
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "an array"
    return clip(json.dumps(value, ensure_ascii=False, default=str))
