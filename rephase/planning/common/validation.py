"""The wording of validation errors, for the service, the command and batches alike.

Each sentence names the field, the cause and the remedy, and speaks of JSON rather than of Python.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias, get_args

from pydantic import BaseModel

from rephase.errors import RephaseError
from rephase.formats.headings import suggestion
from rephase.formats.text import clip
from rephase.messages import Message
from rephase.planning.common.rounding import least, most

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
    message: Message
    """The inputs that it names have their whole paths."""

    @property
    def detail(self) -> str:
        return str(self.message)


def describe(
    errors: Iterable[_Error], model: object = None, whole: str = "The request"
) -> list[Fault]:
    """Pydantic's `errors` as sentences. The `model` supplies suggestions for an unknown field."""
    # A misspelt field is also a missing one. The misspelling goes first, as it is the cause.
    ordered = sorted(errors, key=lambda error: error["type"] != "extra_forbidden")
    return [_fault(error, model, whole) for error in ordered[:MAX_FAULTS]]


def summary(faults: Iterable[Fault]) -> str:
    """The sentences as one paragraph, each of them once."""
    return " ".join(dict.fromkeys(fault.detail for fault in faults))


def combined(faults: Iterable[Fault]) -> Message:
    """The `summary` as a message. Of several faults it is all cause, with the remedies inside."""
    first, *others = {fault.detail: fault.message for fault in faults}.values()
    for message in others:
        first = Message("{first} {second}", first=first, second=message)
    return first


def dotted(path: Iterable[str | int]) -> str:
    """The name of the field at pydantic's `loc`."""
    return ".".join(clip(str(step)) for step in path)


def _fault(error: _Error, model: object, whole: str) -> Fault:
    kind, path = error["type"], error["loc"]
    field = dotted(path)
    if kind == "value_error":
        return Fault(field, _validators_own(error["ctx"]["error"], field))
    if kind == "missing":
        cause, remedy, values = " is missing", "add it.", {}
    elif kind == "extra_forbidden":
        hint = suggestion(path[-1], _fields_at(model, path[:-1]))
        # As it names no input, no interface may take it for the nearest one.
        return Fault(
            field, Message("{name} is not a known field.", "{hint}", name=field, hint=hint)
        )
    elif kind != "invalid_key" and len(path) > 1 and path[-1] in _UNION_MEMBERS:
        cause = "`{name}` should be text or a whole number, not {given}."
        return Fault(field, Message(cause, name=dotted(path[:-1]), given=_quote(error["input"])))
    else:
        cause, remedy, values = " {unmet}.", "", {"unmet": _unmet_requirement(error)}
    subject = "`{field}`" if field else "{whole}"
    return Fault(field, Message(subject + cause, remedy, field=field, whole=whole, **values))


def _validators_own(error: Exception, field: str) -> Message:
    """What the validator of `field` raised. It names that field, or the members of its model."""
    given = error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)
    message = (error.message if isinstance(error, RephaseError) else Message.plain(given)).within(
        field
    )
    return message if field in str(message) else message.after("`{field}`: ", field=field)


def _unmet_requirement(error: _Error) -> str | Message:
    """What follows the field's name: what it should be, and what it is."""
    kind, value = error["type"], error["input"]
    if kind in _EXPECTED_TYPES:
        return f"should be {_EXPECTED_TYPES[kind]}, not {_quote(value)}"
    if kind in _BOUNDS:
        return _beyond_bound(error)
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


def _beyond_bound(error: _Error) -> Message:
    (relation, key), value = _BOUNDS[error["type"]], error["input"]
    bound = error["ctx"][key]
    # Fifteen digits hide the rounding of a unit's conversion, unless that is the fault.
    is_rounded = isinstance(value, float) and (value == bound or f"{value:.15g}" != f"{bound:.15g}")
    given = f"{value:.15g}" if is_rounded else _quote(value)
    name = [step for step in error["loc"] if isinstance(step, str)][-1]
    is_number = isinstance(value, int | float)  # A query's values are text.
    return Message(
        "should be {relation} {bound}, not {given}",
        relation=relation,
        bound=(least if key in ("gt", "ge") else most)(name, bound, ".15g"),
        given=Message.figure(f"given_{name}", value, given) if is_number else given,
    )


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
