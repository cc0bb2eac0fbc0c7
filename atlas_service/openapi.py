"""The parts of the OpenAPI document that belong to no one route."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import FastAPI
from fastapi.openapi.models import Example
from pydantic import BaseModel

from atlas_service.problems import Problem

Body = TypeVar("Body", bound=BaseModel)

DESCRIPTION = """\
Optimal low-thrust moves along a circular orbit: instant estimates from a precomputed atlas, and
plans refined on the nonlinear dynamics, with no guess to supply.

Every dimensional name ends in its unit. Unknown fields, NaN and infinity are refused. Errors are
RFC 9457 problem documents with a stable `code`.
"""

TAGS = [
    {"name": "Rephasing", "description": "A spacecraft and its orbit, in physical units."},
    {"name": "Atlas", "description": "Scaled variables: orbit radius 1, μ = 1, a revolution 2π."},
    {"name": "Health", "description": "Probes for a supervisor or a load balancer."},
]


def body_examples(model: type[Body], name: Callable[[Body], str]) -> dict[str, Example]:
    """The examples in the schema of `model`, named so that the page offers a choice of them."""
    values = model.model_json_schema()["examples"]
    return {name(model.model_validate(value)): Example(value=value) for value in values}


def add_problem_schema(app: FastAPI) -> None:
    """Define the schema that `problems.documented` refers to.

    FastAPI would define it for a response's `model`, but would also list that response under
    `application/json`, which errors never are.
    """
    generate = app.openapi
    schema = Problem.model_json_schema(
        mode="serialization", ref_template="#/components/schemas/{model}"
    )
    schemas = {**schema.pop("$defs"), Problem.__name__: schema}

    def openapi() -> dict[str, Any]:
        document = generate()
        document["components"]["schemas"].update(schemas)
        return document

    app.openapi = openapi  # type: ignore[method-assign]
