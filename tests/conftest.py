"""Fixtures that run the installed commands, as a user would."""

import os
import sysconfig
from pathlib import Path

import pytest

from rephase.solvers import compilation
from tests.service.running import service_process, wait_until_ready

# Otherwise the order of the tests would decide which of them ran machine code.
os.environ.setdefault("REPHASE_ALWAYS_COMPILE", "1")
compilation.allowance.renew()


def pytest_addoption(parser):
    parser.addoption(
        "--scripts",
        type=Path,
        default=Path(sysconfig.get_path("scripts")),
        help="The folder that holds the commands to test, to test another installation.",
    )


@pytest.fixture(scope="session")
def scripts(request):
    return request.config.getoption("--scripts").absolute()


@pytest.fixture(scope="session")
def service(scripts, tmp_path_factory):
    """An HTTP client of a warm `atlas-service` process that serves the shipped atlas."""
    with service_process(scripts, tmp_path_factory.mktemp("service")) as client:
        wait_until_ready(client)
        yield client
