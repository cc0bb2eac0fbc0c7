"""No files import each other in a circle, and the quick paths never load Numba, which is slow."""

import os
import shlex
import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest

from tests.cli.lines import MOVE
from tests.service.running import GEO_MOVE

ESTIMATE = f"""
from rephase.atlas import Atlas
from rephase.planning.estimate import estimate
from rephase.planning.rephasing import RephasingRequest
estimate(RephasingRequest(**{GEO_MOVE}), Atlas.load())
"""
LOOK_UPS = """
from rephase.atlas import Atlas
atlas = Atlas.load()
atlas.min_time(chi=10.0)
atlas.min_propellant(20.0, eta=0.5)
"""


def imported_by(*command):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    modules = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "rephase" in modules
    return modules


@pytest.mark.parametrize(
    "code",
    ["import rephase", LOOK_UPS, ESTIMATE, "import atlas_service.app as a; a.create_app()"],
    ids=["import", "look-ups", "estimate", "create_app"],
)
def test_the_library_answers_without_numba(code):
    assert "numba" not in imported_by(sys.executable, "-c", code)


@pytest.mark.parametrize("command", ["atlas-service", "build-atlas", "rephase"])
def test_help_needs_no_numba(scripts, command):
    assert "numba" not in imported_by(scripts / command, "--help")


def test_the_commands_estimate_loads_nothing_slow(scripts):
    modules = imported_by(scripts / "rephase", "estimate", *shlex.split(MOVE))
    assert not modules & {"numba", "scipy", "matplotlib", "rich", "sgp4", "fastapi"}


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those for types. The error names the circle."""
    graph = grimp.build_graph("rephase", "atlas_service", "build_atlas", cache_dir=None)
    imports = {each: graph.find_modules_directly_imported_by(each) for each in graph.modules}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("rephase.messages") < order.index("rephase.cli.command")
