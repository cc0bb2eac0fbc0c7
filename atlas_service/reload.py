"""Hold the atlas in use, and replace it when its file is replaced by a valid one."""

import asyncio
import logging
from pathlib import Path
from typing import NoReturn

from rephase.atlas import Atlas
from rephase.atlas.file import shipped_path
from rephase.errors import AtlasFileError

logger = logging.getLogger(__name__)


class NotTabulatedError(Exception):
    """The answer takes a solver, and so belongs in the pool."""


class ServedAtlas(Atlas):
    """The event loop's atlas, which answers from its tables and never runs a kernel."""

    @property
    def is_partial(self) -> bool:
        """Whether an estimate may need a point that the tables lack."""
        return not self._bang_bang.is_complete

    def _solve_time(self, *_: object, **__: object) -> NoReturn:
        raise NotTabulatedError

    def _solve_propellant(self, *_: object, **__: object) -> NoReturn:
        raise NotTabulatedError


class AtlasWatcher:
    """Raises `AtlasFileError` if the first atlas cannot be used. A later one is only refused."""

    def __init__(self, path: Path | None) -> None:
        self._path = path or shipped_path()
        self._last_signature = self._file_signature()
        self.atlas = ServedAtlas.load(self._path)
        self.refused_reloads = 0
        self.is_stale = False
        """Whether the file now at the path was refused."""

    async def watch(self, period_s: float) -> None:
        while True:
            await asyncio.sleep(period_s)
            await asyncio.to_thread(self._reload_if_changed)

    def _reload_if_changed(self) -> None:
        # The signature is taken first, so that a file that changes while it is read is read again.
        signature = self._file_signature()
        if signature == self._last_signature:
            return
        self._last_signature = signature
        try:
            self.atlas = ServedAtlas.load(self._path)
        except Exception as error:
            self.refused_reloads += 1
            self.is_stale = True
            cause = error.detail if isinstance(error, AtlasFileError) else repr(error)
            kept = self.atlas.info.checksum
            logger.error("Refused the new atlas, and kept the old one, %s. %s", kept, cause)
        else:
            self.is_stale = False
            logger.info("Reloaded %s: now serving %s.", self._path, self.atlas.info.checksum)

    def _file_signature(self) -> tuple[int, ...] | None:
        try:
            file = self._path.stat()
        except OSError:
            return None
        return file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns
