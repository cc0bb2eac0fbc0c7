import json
import shlex
from typing import NamedTuple

import pytest

from rephase.cli.command import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(line):
        return Outcome(run(shlex.split(line)), *capsys.readouterr())

    return invoke
