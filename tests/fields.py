"""The fields of a request by their dotted paths, for tests that walk every one."""

import copy
from typing import get_args

from pydantic import BaseModel, ValidationError


def paths(model, prefix=""):
    """Of each field that is not itself a model, or a collection of them."""
    for name, field in model.model_fields.items():
        if inner := _model_in(field.annotation):
            yield from paths(inner, f"{prefix}{name}.")
        else:
            yield prefix + name


def _model_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def changed(body, changes):
    """A copy of `body` with a value at each path. None removes the field."""
    body = copy.deepcopy(body)
    for path, value in changes.items():
        *parents, name = path.split(".")
        parent = body
        for step in parents:
            parent = parent[0] if isinstance(parent, list) else parent
            parent = parent.setdefault(step, {})
        parent = parent[0] if isinstance(parent, list) else parent
        parent.pop(name, None)
        if value is not None:
            parent[name] = copy.deepcopy(value)
    return body


def names(refusal, path):
    """Whether a refusal is about the field at `path`, or about a model that holds it."""
    if isinstance(refusal, ValidationError):
        text = " ".join(f"{each['loc']} {each['msg']}" for each in refusal.errors())
    else:
        text = f"{refusal.field} {refusal.detail}"
    return any(step in text for step in path.split("."))
