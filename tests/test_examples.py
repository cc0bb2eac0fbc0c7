"""The examples run, and every console session in the docs shows what really happens."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from rephase.cli.command import run
from tests.test_docs import PAGES, ROOT, text

SESSIONS = [
    pytest.param(shlex.split(command.replace("\\\n", "")), output, id=f"{page}-{index}")
    for page in PAGES
    for index, (command, output) in enumerate(
        step
        for block in re.findall(r"```console\n([^`]*)```", text(page))
        for step in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
    )
]
SERVICE = "http://localhost:8000"


def python(*arguments):
    direct = os.environ | {"no_proxy": "*"}
    return subprocess.check_output([sys.executable, *arguments], cwd=ROOT, env=direct, text=True)


@pytest.mark.parametrize(("command", "shown"), SESSIONS)
def test_a_session_prints_what_is_shown(command, shown, request, capsys, monkeypatch, tmp_path):
    program, *arguments = command
    if SERVICE in arguments:
        arguments[arguments.index(SERVICE)] = str(request.getfixturevalue("service").base_url)
    if program == "python":
        assert python(*arguments) == shown
    else:
        assert program == "rephase"
        writes = "--output" in arguments
        if writes:
            shutil.copytree(ROOT / "examples" / "data", tmp_path / "examples" / "data")
        monkeypatch.chdir(tmp_path if writes else ROOT)
        run(arguments)
        out, err = capsys.readouterr()
        assert out + re.sub(r"^Compiling .*\n", "", err) == shown


def test_every_example_is_in_a_session():
    run_by_docs = {word for session in SESSIONS for word in session.values[0]}
    examples = {f"examples/{path.name}" for path in ROOT.glob("examples/*.py")}
    assert examples
    assert examples <= run_by_docs


def test_the_relocation_writes_its_burns(tmp_path):
    printed = python("examples/geo_relocation.py", tmp_path / "plan.opm")
    assert "to -137.000 deg east" in printed
    assert "MAN_EPOCH_IGNITION" in (tmp_path / "plan.opm").read_text()
