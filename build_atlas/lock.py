"""One build at a time for each output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from build_atlas.errors import BuildError


@contextmanager
def locked(output: Path) -> Iterator[None]:
    """Hold a lock beside `output`. The kernel releases it if this process is killed."""
    if sys.platform == "win32":  # No flock. The output is still replaced in one step.
        yield
        return
    import fcntl

    path = output.with_name(f".{output.name}.lock")
    while True:
        with path.open("ab") as stream:
            try:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise BuildError(
                    f"Another build is writing {output}. Wait for it, or choose another --output."
                ) from None
            # The last holder may have removed the file between our opening and locking it.
            if _is_at(stream.fileno(), path):
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return


def _is_at(descriptor: int, path: Path) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(descriptor), path.stat())
    return False
