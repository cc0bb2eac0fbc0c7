import errno
import os
import signal
from contextlib import suppress

import psutil
import pytest

from build_atlas import tasks
from rephase.atlas import Atlas
from tests.build.running import SMALL, TINY, kept_tasks, run, started, wait_until


def assert_resumes(output, settings, reference):
    assert output.read_text() == "previous"
    result = run(*settings, "--workers=1", "-o", output)
    assert result.exit_code == 0, result.output
    assert "Resuming" in result.output
    assert Atlas.load(output).info.checksum == Atlas.load(reference).info.checksum
    assert list(output.parent.iterdir()) == [output]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    path = tmp_path_factory.mktemp("tiny") / "atlas.h5"
    assert run(*TINY, "--workers=1", "-o", path).exit_code == 0
    return path


@pytest.fixture
def unwritten(output, monkeypatch):
    """An output whose build solved everything, and then found the disk full."""

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        result = run(*TINY, "--workers=1", "-o", output)
    assert result.exit_code == 1
    assert "No space left on device. Make room" in result.output
    return output


def test_a_build_excludes_others_and_if_killed_leaves_no_workers_and_resumes(output, uninterrupted):
    with started(*SMALL, "--workers=2", "-o", output) as build:
        wait_until(lambda: len(kept_tasks(output)) >= 5)
        build.send_signal(signal.SIGSTOP)
        workers = psutil.Process(build.pid).children()
        rival = run(*TINY, "--restart", "-o", output)
    assert rival.exit_code == 1
    assert "Another build is writing" in rival.output
    assert len(workers) >= 2
    wait_until(lambda: all(map(has_ended, workers)))
    assert_resumes(output, SMALL, uninterrupted)


def test_a_build_killed_just_before_the_rename_resumes(output, tiny):
    prelude = "import os; os.fsync = lambda _: os.kill(os.getpid(), 9)"
    with started(*TINY, "--workers=1", "-o", output, prelude=prelude) as build:
        assert build.wait(120) == -signal.SIGKILL
    assert list(output.parent.glob(".*.partial"))
    assert_resumes(output, TINY, tiny)


def test_a_checkpoint_that_ran_out_of_room_resumes(output, tiny):
    prelude = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    with started(*TINY, "--workers=1", "-o", output, prelude=prelude) as build:
        assert "Make room" in build.communicate(timeout=120)[1]
    assert build.returncode == 1
    assert_resumes(output, TINY, tiny)


def test_finished_tasks_are_not_solved_again(unwritten, tiny, monkeypatch):
    for name in ("min_propellant_rows", "radius_change_nodes"):
        monkeypatch.setattr(tasks, name, lambda *_, **__: pytest.fail("Solved again."))
    assert_resumes(unwritten, TINY, tiny)


def test_damaged_tasks_are_solved_again(unwritten, tiny):
    empty, changed, replaced, sound, *_ = kept_tasks(unwritten)
    empty.write_bytes(b"")
    changed.write_bytes(changed.read_bytes()[:-8] + bytes(8))
    replaced.write_bytes(sound.read_bytes())
    assert_resumes(unwritten, TINY, tiny)


def test_a_checkpoint_with_other_settings_is_refused_until_discarded(unwritten):
    kept = kept_tasks(unwritten)
    other = [*TINY, "--eta-nodes=5", "--workers=1", "-o", unwritten]
    result = run(*other)
    assert result.exit_code == 1
    assert "eta_nodes was 4 and is now 5" in result.output
    assert "--restart" in result.output
    assert (unwritten.read_text(), kept_tasks(unwritten)) == ("previous", kept)
    assert run(*other, "--restart").exit_code == 0
    assert Atlas.load(unwritten).contents.min_propellant.eta.size == 5


def test_a_checkpoint_of_other_solvers_is_refused(unwritten, monkeypatch):
    monkeypatch.setattr(tasks, "fingerprint", lambda: "newer")
    assert "and is now newer" in run(*TINY, "--workers=1", "-o", unwritten).output
