"""A program written against the last release keeps working. Additions are free."""

import importlib.util
import inspect

import pytest

from tests.released import record, surface
from tests.released.surface import REQUIRED

RELEASED = record.read()


def subjects(*kinds):
    return [subject for subject in RELEASED if subject.split()[0] in kinds]


def breaks(released, current, is_input=False):
    """The differences that would break a caller. A result may gain fields that are always set."""
    found = []
    for key, old in released.items():
        if key not in current:
            found.append(f"{key} is gone")
        elif not _honours(key, old, current[key]):
            found.append(f"{key} was {old}, and is {current[key]}")
    for key, new in current.items():
        if new == REQUIRED and key not in released:
            kind, _, path = key.partition(" ")
            owner = path.rpartition(".")[0]
            # A member of a new part binds nobody. A part with no members here has its own record.
            siblings = any(old.startswith(f"{kind} {owner}.") for old in released)
            is_old = not owner or siblings or f"method {owner}" in released
            if is_old and (is_input or kind != "field"):
                found.append(f"{key} is new and required")
    return found


def _honours(key, old, new):
    if key.endswith(" plane_tolerance_deg") and (old, new) == ("0.5", "None"):
        return True  # It depends on the orbit, since 0.5° splits the planes of GPS.
    olds, news = old.split(", "), new.split(", ")
    if key.startswith("choices of"):
        return set(olds) <= set(news)
    if key.startswith("order of"):
        return news[: len(olds)] == olds
    return old in (REQUIRED, new)


@pytest.fixture(scope="module")
def current():
    return dict([*surface.commands(), *surface.settings(), *surface.routes()])


@pytest.fixture(scope="module")
def inputs():
    """The models that callers build: the requests and their parts."""
    names = [subject.removeprefix("name ") for subject in subjects("name")]
    endings = ("Request", "SatelliteMove", "ElementsMove")
    requests = [surface.resolve(name) for name in names if name.endswith(endings)]
    schemas = [request.model_json_schema() for request in requests]
    return {name for schema in schemas for name in (schema["title"], *schema.get("$defs", ()))}


@pytest.mark.parametrize("subject", subjects("name"))
def test_a_name_keeps_its_paths_fields_methods_and_arguments(subject, inputs):
    path, facts = subject.removeprefix("name "), RELEASED[subject]
    thing = surface.resolve(path)
    others = [key for key in facts if key.startswith("also ")]
    same = {key: "" for key in others if surface.resolve(key.removeprefix("also ")) is thing}
    is_input = inspect.isclass(thing) and thing.__name__ in inputs
    assert breaks(facts, surface.describe(thing) | same, is_input) == []


def test_a_star_import_keeps_its_names():
    names = {subject.partition(" rephase:")[2] for subject in subjects("name")} - {""}
    assert names <= set(surface.resolve("rephase:__all__"))


@pytest.mark.parametrize("use", RELEASED["modules"])
def test_a_module_that_the_docs_name_is_there(use):
    verb, name = use.split()
    assert inspect.ismodule(surface.resolve(name))
    if verb == "run":
        assert "__main__" in importlib.util.find_spec(name).loader.get_source(name)


@pytest.mark.parametrize("subject", subjects("command", "settings", "route"))
def test_a_command_or_route_keeps_its_inputs_and_results(subject, current):
    assert breaks(RELEASED[subject], current[subject]) == []


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        (lambda a, b=1, c=2: None, False),
        (lambda a=0, b=1: None, False),
        (lambda a: None, True),
        (lambda a, b: None, True),
        (lambda a, b=2: None, True),
        (lambda a, c=2, b=1: None, True),
        (lambda a, *, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
    ],
)
def test_only_additions_pass(change, is_break):
    released = surface.describe(lambda a, b=1: None)
    assert bool(breaks(released, surface.describe(change))) == is_break
