"""The OpenAPI document is true, and its page needs no internet."""

import io
import json
import re
import zipfile

import pytest
from jsonschema import Draft202012Validator

from atlas_service.app import create_app

DOCUMENT = create_app().openapi()
OPERATIONS = [
    pytest.param(method, path, operation, id=f"{method} {path}")
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
]


def examples_in(media):
    named = [example["value"] for example in media.get("examples", {}).values()]
    return [media["example"]] if "example" in media else named


def example_requests(operation):
    """What the page can send for `operation` with nothing typed."""
    if "requestBody" in operation:
        return [
            {"content": body if isinstance(body, str) else json.dumps(body), "headers": headers}
            for media_type, media in operation["requestBody"]["content"].items()
            for headers in [{"content-type": media_type}]
            for body in examples_in(media)
        ]
    query = {
        parameter["name"]: parameter["example"]
        for parameter in operation.get("parameters", [])
        if "example" in parameter
    }
    return [{"params": query}]


def assert_documented(response, operation):
    content = operation["responses"][str(response.status_code)]["content"]
    if response.headers["content-type"].startswith("text/"):
        kinds = [kind.partition(";")[0] for kind in content]
        assert response.headers["content-type"].partition(";")[0] in kinds
        return
    assert response.headers["content-type"] in content
    if response.headers["content-type"] == "application/zip":
        assert zipfile.ZipFile(io.BytesIO(response.content)).testzip() is None
        return
    schema = content[response.headers["content-type"]]["schema"]
    Draft202012Validator(schema | {"components": DOCUMENT["components"]}).validate(response.json())


@pytest.mark.parametrize(("method", "path", "operation"), OPERATIONS)
def test_every_example_works(service, method, path, operation):
    requests = example_requests(operation)
    assert requests
    for request in requests:
        response = service.request(method, path, **request)
        assert response.status_code == 200, response.text
        assert_documented(response, operation)


@pytest.mark.parametrize(
    ("method", "path", "operation"), [each for each in OPERATIONS if "/v1/" in each.id]
)
def test_errors_are_as_documented(service, method, path, operation):
    response = service.request(method, path, params={"unknown": 1})
    assert response.status_code == 422
    assert_documented(response, operation)
    if "415" in operation["responses"]:
        response = service.request(method, path, content="{}")
        assert response.status_code == 415
        assert_documented(response, operation)


def test_every_reference_resolves(service):
    text = service.get("/openapi.json").text
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', text))
    assert referenced == set(DOCUMENT["components"]["schemas"])


def test_every_body_has_a_type_and_every_model_its_own_title():
    def is_typed(schema):
        members = schema.get("anyOf") or schema.get("allOf")
        if members:
            return all(map(is_typed, members))
        inner = [*schema.get("properties", {}).values(), *filter(None, [schema.get("items")])]
        return bool(schema.keys() & {"type", "$ref"}) and all(map(is_typed, inner))

    for each in OPERATIONS:
        for media in each.values[2].get("requestBody", {}).get("content", {}).values():
            assert is_typed(media["schema"]), each.id
    titles = [schema["title"] for schema in DOCUMENT["components"]["schemas"].values()]
    assert len(set(titles)) == len(titles)


@pytest.mark.parametrize(("method", "path", "operation"), OPERATIONS)
def test_a_generated_client_can_send_each_body_and_read_the_answer(method, path, operation):
    """openapi-python-client sends only JSON and bytes, and reads only those and text."""
    bodies = operation.get("requestBody", {}).get("content", {})
    if files := bodies.keys() - {"application/json"}:
        assert "application/octet-stream" in files
        assert all(bodies[kind]["schema"]["format"] == "binary" for kind in files)
        if "application/json" in bodies:
            assert "allOf" in bodies["application/json"]["schema"]
    readable = r"application/(json|octet-stream)|text/\w+; charset=utf-8"
    assert any(re.fullmatch(readable, kind) for kind in operation["responses"]["200"]["content"])


def test_the_page_loads_only_from_the_service(service):
    page = service.get("/docs").text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert any(link.endswith(".js") for link in links)
    assert "://" not in page
    for link in links:
        assert re.match(r"/\w", link)
        assert service.get(link).status_code == 200
    assert service.get("/redoc").status_code == 404


def test_the_address_that_the_command_prints_leads_to_the_page(service):
    assert 'href="docs"' in service.get("/").text
