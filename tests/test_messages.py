"""A message keeps its inputs and figures as data, and a user's text as text."""

import ast
import pickle
from pathlib import Path

import pytest

import rephase
from rephase import InfeasibleError, PlanWarning
from rephase.messages import Message, Part
from rephase.planning.common.base import message_of

TOO_LOW = Message(
    "The perigee of `{role}.orbit` is at {perigee_km:.4g} km, {times} times too low",
    "allow {min_time_s!n}, or raise `altitude_km`.",
    role="start",
    perigee_km=112.04,
    times=2,
    min_time_s=60.0,
)


def test_an_error_has_its_field_cause_values_and_remedy():
    error = pickle.loads(pickle.dumps(InfeasibleError(TOO_LOW, field="start.orbit", depth_km=3.0)))
    assert error.cause == "The perigee of start.orbit is at 112 km, 2 times too low"
    assert error.remedy == "allow min_time_s, or raise altitude_km."
    assert str(error) == error.detail == f"{error.cause}: {error.remedy}"
    assert error.values == {"perigee_km": 112.04, "min_time_s": 60.0, "depth_km": 3.0}
    assert Part("112 km", None, "perigee_km", 112.04, "km") in error.message.parts
    assert error.renamed("start.orbit", "leader").field == "leader"
    assert error.renamed("start.orbit", "leader").cause.startswith("The perigee of leader is")


def test_a_nested_model_gives_its_fields_their_whole_paths():
    nested = TOO_LOW.within("legs.0")
    assert str(nested) == str(TOO_LOW)
    fields = [part.field for part in nested.parts if part.field]
    assert fields == ["legs.0.start.orbit", "legs.0.altitude_km"]


@pytest.mark.parametrize("text", ["`mass_kg`", "{0} {name} }{", "mass_kg is 5"])
def test_a_users_text_is_neither_a_field_nor_a_template(text):
    for message in (Message("{name}", name=text), InfeasibleError(text).message):
        assert message.parts == (Part(text),)


def test_a_warning_keeps_its_parts_through_json_and_is_hashable():
    warning = PlanWarning.of("low", TOO_LOW)
    for copy in (
        PlanWarning.model_validate_json(warning.model_dump_json()),
        PlanWarning.model_validate(warning.model_dump(mode="json")),
    ):
        assert {copy} == {warning}
        assert message_of(copy.message, copy.parts).parts == TOO_LOW.parts
    assert PlanWarning.of("low", Message("Low.")).model_dump() == {"code": "low", "message": "Low."}


def test_no_template_is_formatted_before_it_is_read():
    """An f-string could carry a user's braces or backticks into a template."""
    root, formatted = Path(rephase.__file__).parents[1], []
    for package in ("rephase", "atlas_service", "build_atlas"):
        for path in (root / package).rglob("*.py"):
            for call in ast.walk(ast.parse(path.read_text("utf-8"))):
                name = ast.unparse(call.func).split(".")[-1] if isinstance(call, ast.Call) else ""
                if name in ("Message", "after", "with_remedy"):
                    nodes = [node for each in call.args for node in ast.walk(each)]
                    if any(isinstance(node, ast.JoinedStr) for node in nodes):
                        formatted.append(f"{path.name}:{call.lineno}")
    assert formatted == []
