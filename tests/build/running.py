"""Running `build-atlas`, in this process or in one that can be killed."""

import subprocess
import sys
import time
from contextlib import contextmanager

from typer.testing import CliRunner

from build_atlas.command import app

TINY = ["--min-time-nodes=100", "--delta-l-nodes=4", "--eta-nodes=4", "--samples=5"]
# Two dozen tasks, so that there is a middle at which to interrupt.
SMALL = ["--min-time-nodes=100", "--delta-l-nodes=200", "--eta-nodes=200", "--samples=50"]


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@contextmanager
def started(*arguments, prelude="pass"):
    """The command as a process, which first runs the Python in `prelude`."""
    code = f"{prelude}\nfrom build_atlas.command import main; main()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def kept_tasks(output):
    return list(output.parent.glob(f"{output.name}.checkpoint/{'?' * 64}"))
