"""The lock admits one build at a time, and leaves no file behind."""

import fcntl
from contextlib import suppress

import pytest

from build_atlas.errors import BuildError
from build_atlas.lock import locked


def test_a_refused_build_leaves_the_lock_to_its_holder(tmp_path):
    with locked(tmp_path / "atlas.h5"), locked(tmp_path / "other.h5"):
        for _ in range(2):
            with pytest.raises(BuildError, match="Another build"), locked(tmp_path / "atlas.h5"):
                pass
    assert not list(tmp_path.iterdir())


def test_a_lock_file_that_its_last_holder_just_removed_admits_no_second_build(
    tmp_path, monkeypatch
):
    output, path, flock = tmp_path / "atlas.h5", tmp_path / ".atlas.h5.lock", fcntl.flock
    path.touch()

    def remove_then_lock(*arguments):
        monkeypatch.undo()
        path.unlink()
        flock(*arguments)

    monkeypatch.setattr(fcntl, "flock", remove_then_lock)
    holders = 0
    with suppress(BuildError), locked(output):
        holders += 1
        with locked(output):
            holders += 1
    assert fcntl.flock is flock
    assert holders <= 1
