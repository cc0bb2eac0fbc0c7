"""Where compiled kernels are kept between runs. This module does not load Numba."""

import os
import shutil
import stat
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_INSTALLED = Path(__file__).parent / "__pycache__" / "kernels"

_NAME_LENGTH = 10
"""The digits of a fingerprint that name its folder: 40 bits tell a few dozen sources apart."""

_MAX_FOLDER_LENGTH = 100 if os.name == "nt" else None
"""Windows allows a path 259 characters, and the names below the cache take up to about 150."""


class KernelCache(NamedTuple):
    """The folder that takes new kernels, if any can, and the caches that can only be read."""

    writable: Path | None
    read_only: list[Path]

    def folder(self, name: str) -> Path | None:
        """The writable subfolder `name`, holding also what the read-only caches have under it.

        Numba does not read a cache that it cannot write to, so those kernels are copied.
        """
        if self.writable is None:
            return None
        name = name[:_NAME_LENGTH]
        for cache in self.read_only:
            with suppress(OSError):  # What cannot be copied is compiled.
                _copy_missing(cache / name, self.writable / name)
        return self.writable / name


def find_cache() -> KernelCache:
    """Search `NUMBA_CACHE_DIR`, the install, the user's cache folder and the temporary folder."""
    configured = os.environ.get("NUMBA_CACHE_DIR")
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    user = user or os.path.expanduser("~/.cache")  # noqa: PTH111
    candidates = [*([Path(configured)] if configured else []), _INSTALLED, Path(user) / "rephase"]
    writable = next(filter(_can_create, candidates), None) or _private_temporary_folder()
    read_only = [each for each in candidates if os.access(each, os.R_OK) and not _is_writable(each)]
    return KernelCache(writable, read_only)


def _can_create(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return _is_writable(folder)


def _is_writable(folder: Path) -> bool:
    """By one attempt: on Windows, `tempfile` can retry a forbidden folder for hours."""
    if _MAX_FOLDER_LENGTH and len(str(folder.absolute())) > _MAX_FOLDER_LENGTH:
        return False
    probe = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _private_temporary_folder() -> Path | None:
    """The same folder at every start. Kernels are code, so nobody else may have access to it."""
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a folder.
    try:
        folder = Path(tempfile.gettempdir()) / f"rephase-kernels-{user or 0}"
        folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_shared = status.st_uid != user or status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    return folder if (user is None or not is_shared) and _is_writable(folder) else None


def _copy_missing(source: Path, target: Path) -> None:
    """Copy each kernel that `target` lacks: its machine code first, and then the index to it."""
    for index in source.rglob("*.nbi"):
        folder = target / index.parent.relative_to(source)
        if (folder / index.name).exists():
            continue
        folder.mkdir(parents=True, exist_ok=True)
        for path in [*index.parent.glob(f"{index.stem}.*.nbc"), index]:
            draft = folder / f"{uuid.uuid4().hex}.tmp"  # Another process may be reading.
            try:
                shutil.copyfile(path, draft)
                draft.replace(folder / path.name)
            finally:
                draft.unlink(missing_ok=True)
