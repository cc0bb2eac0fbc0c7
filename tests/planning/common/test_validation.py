"""A validation error is one plain sentence, whichever interface reports it."""

import copy
import math
import re

import pytest
from pydantic import ValidationError, create_model

import rephase
from rephase.planning.common.validation import describe, summary
from rephase.planning.exports.request import ExportRequest
from rephase.planning.fleet import FleetRequest
from rephase.planning.out_of_plane import OutOfPlaneRequest
from rephase.planning.radius_change import RadiusChangeRequest
from rephase.planning.relative import RelativeRequest
from rephase.planning.satellites import ElementsMove

Move = rephase.RephasingRequest
MODELS = [
    Move,
    ExportRequest,
    FleetRequest,
    OutOfPlaneRequest,
    RadiusChangeRequest,
    RelativeRequest,
    ElementsMove,
]
BAD_VALUES = [
    None,
    True,
    "",
    "x" * 999,
    "\ud800",
    -1,
    1.5,
    1e300,
    10**400,
    math.nan,
    [],
    [1] * 4,
    {},
]
SATELLITE = {"name": "A", "phase_deg": 0}


def example(model):
    return model.model_json_schema()["examples"][0]


def wording(model, body):
    try:
        model.model_validate(body)
    except ValidationError as error:
        return summary(describe(error.errors(), model))
    return ""


@pytest.mark.parametrize(
    ("model", "field", "value", "words"),
    [
        (FleetRequest, "satellites", [SATELLITE] * 2001, "have at most 2000 items, not 2001"),
        (FleetRequest, "satellites", [], "have at least 1 item, not 0"),
        (FleetRequest, "satellites", "A", 'be an array, not "A"'),
        (Move, "phase_deg", 400.0, "be less than or equal to 360, not 400"),
        (Move, "phase_deg", 360 + 6e-14, "be less than or equal to 360, not 360.00000000000006"),
        (Move, "samples", 5.0, "be a whole number, not 5.0"),
    ],
)
def test_the_sentence(model, field, value, words):
    assert wording(model, example(model) | {field: value}) == f"{field} should {words}."


def test_a_union_gets_one_sentence():
    model = create_model("Plane", plane_of=(str | int, ...))
    assert (
        wording(model, {"plane_of": 1.5}) == "plane_of should be text or a whole number, not 1.5."
    )


def with_one_value_replaced(body, value):
    yield value
    if isinstance(body, dict | list):
        for key in body if isinstance(body, dict) else range(len(body)):
            for member in with_one_value_replaced(body[key], value):
                changed = copy.copy(body)
                changed[key] = member
                yield changed


@pytest.mark.parametrize("model", MODELS)
def test_no_bad_value_gets_a_garbled_sentence(model):
    garbled = re.compile(
        r", not [^.]*, not |after validation|Input|\.(str|int) |tuple|instance|\.\."
    )
    complete = dict.fromkeys(model.model_fields) | example(model)
    messages = {
        wording(model, body)
        for value in BAD_VALUES
        for start in (example(model), complete)
        for body in with_one_value_replaced(start, value)
    } - {""}
    assert len(messages) > 20
    assert [
        each for each in messages if garbled.search(each) or not each.endswith((".", "?"))
    ] == []


def test_a_batch_row_is_worded_in_the_same_way():
    body = example(Move) | {"phase_deg": 400, "sample": 3}
    [row] = rephase.estimate_batch([body])
    assert row.error.detail == wording(Move, body)
    assert row.error.detail.startswith("sample is not a known field. Did you mean samples?")
    assert row.error.field == "phase_deg"
