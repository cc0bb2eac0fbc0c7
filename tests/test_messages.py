"""A message keeps its inputs and figures as data, and a user's text as text."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import rephase
from rephase import InfeasibleError, PlanWarning
from rephase.messages import Message, Part, sentences, words
from rephase.planning.common.base import message_of
from tests.requests import input_paths

ROOT = Path(rephase.__file__).parents[1]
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


def test_the_quick_text_is_that_of_the_parts():
    cause, remedy = "{{`[a.]b`}} is {size_km:.2f} km, or {name!r}", "allow {min_size_km!n}."
    values = {"name": "{0}", "size_km": 1.0, "min_size_km": 2.0}
    message, text = Message(cause, remedy, **values), "{b} is 1.00 km, or '{0}': allow min_size_km."
    assert str(message) == words(message.parts) == text
    assert list(sentences(cause, remedy, {name: [v] for name, v in values.items()})) == [text]
    assert Part("b", "a.b") in message.parts


@pytest.fixture(scope="module")
def sources():
    packages = ("rephase", "atlas_service", "build_atlas")
    paths = [path for package in packages for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_text("utf-8")) for path in paths}


def test_no_template_is_formatted_before_it_is_read(sources):
    """An f-string could carry a user's braces or backticks into a template."""
    formatted = []
    for path, tree in sources.items():
        for call in ast.walk(tree):
            name = ast.unparse(call.func).split(".")[-1] if isinstance(call, ast.Call) else ""
            if name in ("Message", "Violation", "after", "with_remedy"):
                nodes = [node for each in call.args[:2] for node in ast.walk(each)]
                if any(isinstance(node, ast.JoinedStr) for node in nodes):
                    formatted.append(f"{path}:{call.lineno}")
    assert formatted == []


def templates(node):
    """The strings under `node`, but for documentation and for plain errors, which have none."""
    match node:
        case ast.Expr(value=ast.Constant()) | ast.keyword(arg="description") | ast.JoinedStr():
            return
        case ast.Call(func=ast.Name(id="documented")):
            return
        case ast.Constant(value=str(text)):
            yield text
    for child in ast.iter_child_nodes(node):
        yield from templates(child)


def test_every_input_that_a_template_names_is_real(sources):
    known, named = input_paths(), set()
    for path, tree in sources.items():
        names = {getattr(node, "id", "") for node in ast.walk(tree)}
        if names & {"Message", "Violation"} and path.name != "messages.py":
            texts = (text for text in templates(tree) if text.count("`") > 1)
            named |= {(str(path), each) for t in texts for each in re.findall("`([^` ]+)`", t)}

    def is_known(path):
        steps = re.sub(r"[][]|\.{index}", "", path).replace(".", r"\.")
        return any(map(re.compile(re.sub(r"{\w+}", r"[\\w.]+", steps)).fullmatch, known))

    assert len(named) > 150
    assert not is_known("spacecraft.thrust_m_s")
    assert {each for each in named if not is_known(each[1])} == set()
