"""The parts of the OpenAPI document that belong to no one route."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import FastAPI
from fastapi.openapi.models import Example
from pydantic import BaseModel

from atlas_service.problems import Problem

Body = TypeVar("Body", bound=BaseModel)

DESCRIPTION = """\
Optimal low-thrust moves along a circular orbit: instant estimates from a precomputed atlas, and
plans refined on the nonlinear dynamics, with no guess to supply. Flight plans take a real
satellite into its slot under the real forces.

Every dimensional name ends in its unit. Unknown fields, NaN and infinity are refused. Errors are
RFC 9457 problem documents with a stable `code`.
"""

TAGS = [
    {"name": "Rephasing", "description": "A spacecraft and its orbit, in physical units."},
    {"name": "Flight plans", "description": "From a real state into a slot, under real forces."},
    {"name": "Element sets", "description": "Real satellites, from TLE and OMM files."},
    {"name": "Fleets", "description": "Many satellites and their slots in one plane."},
    {"name": "Radius change", "description": "The fastest transfer to another circular orbit."},
    {"name": "Relative transfer", "description": "Finite thrust near a target, in its frame."},
    {"name": "Out of plane", "description": "Impulsive rendezvous on an elliptic orbit."},
    {"name": "Atlas", "description": "Scaled variables: orbit radius 1, μ = 1, a revolution 2π."},
    {"name": "Health", "description": "Probes for a supervisor or a load balancer."},
]


BYTES = "application/octet-stream"
"""The one media type in which every generated client can send or take a file."""

FILE_SCHEMA = {"type": "string", "format": "binary"}


def json_beside_a_file(title: str, *schemas: dict[str, Any]) -> dict[str, Any]:
    """Any of `schemas`, for a route that also takes a file.

    The `allOf` changes no meaning. Without it openapi-python-client tells this body from a file by
    `isinstance(body, list[...])`, which raises on every call.
    """
    return {"title": title, "allOf": [{"anyOf": list(schemas)}]}


def body_examples(model: type[Body], name: Callable[[Body], str]) -> dict[str, Example]:
    """The examples in the schema of `model`, named so that the page offers a choice of them."""
    values = model.model_json_schema()["examples"]
    return {name(model.model_validate(value)): Example(value=value) for value in values}


def complete(app: FastAPI) -> None:
    """Add to the document of `app` what FastAPI leaves out."""
    generate = app.openapi

    @functools.cache
    def openapi() -> dict[str, Any]:
        document = generate()
        _define_problem(document["components"]["schemas"])
        _make_titles_unique(document["components"]["schemas"])
        for methods in document["paths"].values():
            for operation in methods.values():
                _fill_in_parameters(operation)
                _name_charsets(operation["responses"]["200"])
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _define_problem(schemas: dict[str, Any]) -> None:
    # FastAPI would define the schema for a response's `model`, but would then also list that
    # response under application/json, which errors never are.
    problem = Problem.model_json_schema(
        mode="serialization", ref_template="#/components/schemas/{model}"
    )
    schemas.update(problem.pop("$defs"), Problem=problem)


def _make_titles_unique(schemas: dict[str, Any]) -> None:
    # A model that is both sent and returned may have two schemas, X-Input and X-Output, with one
    # title. Generators name classes by title, and would drop the second and all that holds it.
    for name, schema in schemas.items():
        schema["title"] = name.replace("-", "")


def _fill_in_parameters(operation: dict[str, Any]) -> None:
    # Swagger UI fills its form from the example of a parameter, but not from those of its schema.
    for parameter in operation.get("parameters", []):
        if examples := parameter["schema"].get("examples"):
            parameter["example"] = examples[0]


def _name_charsets(response: dict[str, Any]) -> None:
    # As it is sent. A generator that is told to upload text/csv as bytes then still decodes it.
    response["content"] = {
        f"{kind}; charset=utf-8" if kind.startswith("text/") else kind: media
        for kind, media in response["content"].items()
    }
