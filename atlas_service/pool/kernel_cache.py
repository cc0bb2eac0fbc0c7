"""Find a folder through which the workers can share compiled kernels."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import rephase

logger = logging.getLogger(__name__)


@contextmanager
def kernel_cache() -> Iterator[Path | None]:
    """The cache that the solvers would use or, if that is read-only, a temporary copy of it.

    Numba does not read a cache that it cannot write to.
    """
    usual = next((each for each in _candidates() if _is_writable(each) or _is_filled(each)), None)
    if usual is not None and _is_writable(usual):
        yield usual
        return
    try:
        private = tempfile.TemporaryDirectory(prefix="rephase-kernels-")
    except OSError:
        logger.warning("No folder is writable, so every worker compiles. Set TMPDIR to one.")
        yield None
        return
    with private as name:
        if usual is not None:
            _copy_files(usual, Path(name))
        yield Path(name)


def _candidates() -> list[Path]:
    """In the order of `rephase.solvers.jit`, which cannot be imported without Numba."""
    configured = os.environ.get("NUMBA_CACHE_DIR")
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    installed = Path(rephase.__file__).parent / "solvers" / "__pycache__" / "kernels"
    return [*([Path(configured)] if configured else []), installed, Path(user) / "rephase"]


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK | os.X_OK)


def _is_filled(folder: Path) -> bool:
    return os.access(folder, os.R_OK | os.X_OK) and any(folder.rglob("*.nbi"))


def _copy_files(source: Path, target: Path) -> None:
    """Unlike `shutil.copytree`, this leaves the read-only permissions behind."""
    for path in source.rglob("*.nb[ic]"):
        copy = target / path.relative_to(source)
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        except OSError:  # That kernel is compiled again.
            copy.unlink(missing_ok=True)
