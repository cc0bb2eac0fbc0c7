"""The search for the cache of kernels, and what read-only caches give to it."""

import os
import tempfile

import pytest

from rephase.solvers import kernel_cache
from rephase.solvers.kernel_cache import find_cache


@pytest.fixture
def forbid(monkeypatch, tmp_path):
    """Put every candidate under `tmp_path`. Make some read-only, as chmod cannot for root."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "configured"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(kernel_cache, "_INSTALLED", tmp_path / "installed")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    names, is_writable = set(), kernel_cache._is_writable
    monkeypatch.setattr(
        kernel_cache,
        "_is_writable",
        lambda folder: folder.name not in names and is_writable(folder),
    )
    return names.update


def store(folder, kernel, text):
    (folder / "linear").mkdir(parents=True, exist_ok=True)
    for suffix in ("py311.nbi", "py311.1.nbc"):
        (folder / "linear" / f"{kernel}.{suffix}").write_text(text)


def stored(folder):
    return {path.name: path.read_text() for path in (folder / "linear").iterdir()}


def test_the_first_writable_folder_takes_the_kernels(forbid, tmp_path):
    for expected in ("configured", "installed", "home/rephase", f"rephase-kernels-{os.getuid()}"):
        assert find_cache().writable == tmp_path / expected
        forbid([find_cache().writable.name])
    assert find_cache().folder("solver") is None


@pytest.mark.parametrize("home", [[], ["rephase"]], ids=["with a home", "without"])
def test_what_a_read_only_cache_lacks_is_kept_for_the_next_start(forbid, tmp_path, home):
    store(tmp_path / "configured" / "solver", "a", "shipped")
    store(tmp_path / "configured" / "outdated", "c", "shipped")
    forbid(["configured", "installed", *home])
    folder = find_cache().folder("solver")
    assert stored(folder) == {"a.py311.nbi": "shipped", "a.py311.1.nbc": "shipped"}
    store(folder, "a", "for this processor")
    store(folder, "b", "compiled")
    before = stored(folder)
    assert stored(find_cache().folder("solver")) == before
    assert not (folder.parent / "outdated").exists()


@pytest.mark.parametrize("kind", ["open to others", "a link"])
def test_a_temporary_folder_that_is_not_private_is_not_used(forbid, tmp_path, kind):
    forbid(["configured", "installed", "rephase"])
    folder = tmp_path / f"rephase-kernels-{os.getuid()}"
    if kind == "a link":
        folder.symlink_to(tmp_path)
    else:
        folder.mkdir()
        folder.chmod(0o777)
    assert find_cache().writable is None


def test_a_folder_too_deep_for_windows_is_passed_over(forbid, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / ("deep" * 10)))
    monkeypatch.setattr(kernel_cache, "_MAX_FOLDER_LENGTH", len(str(tmp_path / "installed")))
    assert find_cache().folder("0123456789abcdef") == tmp_path / "installed" / "0123456789"


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    """Windows denies the file although `os.access` allows it, which `tempfile` retries."""
    attempts = []

    def deny(path, *_, **__):
        attempts.append(path)
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", deny)
        assert not kernel_cache._is_writable(tmp_path)
    assert len(attempts) == 1
