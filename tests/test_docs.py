"""The examples in the README and the docs are run, and their answers are the real ones."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]


def examples(language, answer_language):
    """Each code block in `language` that is followed at once by a block with its answer."""
    pattern = rf"```{language}\n([^`]*)```\n+```{answer_language}\n([^`]*)```"
    return [
        pytest.param(code, answer, id=f"{page}-{index}")
        for page in PAGES
        for index, (code, answer) in enumerate(re.findall(pattern, text(page)))
    ]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


def send(client, command):
    """Make the request that a curl command would."""
    program, url, *rest = shlex.split(command.replace("\\\n", ""))
    options = dict(zip(rest[::2], rest[1::2], strict=True))
    assert program == "curl"
    assert set(options) <= {"-H", "-d"}
    path = url.removeprefix("localhost:8000")
    assert path.startswith("/")
    headers = dict([options["-H"].split(": ")]) if "-H" in options else {}
    method = "POST" if "-d" in options else "GET"
    return client.request(method, path, headers=headers, content=options.get("-d"))


def assert_shows(shown, real):
    """`shown` may leave members of `real` out, and round its numbers to five digits."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_shows(value, real[name])
    elif isinstance(shown, list):
        for value, real_value in zip(shown, real, strict=True):
            assert_shows(value, real_value)
    elif isinstance(shown, float):
        assert shown == pytest.approx(real, rel=1e-4)
    else:
        assert shown == real


@pytest.mark.parametrize(("command", "answer"), examples("sh", "json"))
def test_a_curl_command_gives_the_answer_shown(service, command, answer):
    assert_shows(json.loads(answer), send(service, command).json())


@pytest.mark.parametrize(("code", "output"), examples("python", "text"))
def test_a_python_snippet_prints_what_is_shown(code, output):
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == output


def test_no_example_goes_unchecked():
    pages = "".join(map(text, PAGES))
    assert len(examples("sh", "json")) == pages.count("\ncurl ") > 0
    assert len(examples("python", "text")) == pages.count("```python") > 0


def test_the_reference_lists_every_route(service):
    for path, methods in service.get("/openapi.json").json()["paths"].items():
        for method in methods:
            assert f"`{method.upper()} {path}`" in text("docs/api.md")


@pytest.mark.parametrize("page", PAGES)
def test_links_between_pages_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text(page)):
        assert (ROOT / page).parent.joinpath(target).exists(), target
