"""One build at a time for each output."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from build_atlas.errors import BuildError


@contextmanager
def locked(output: Path) -> Iterator[None]:
    """Hold a lock beside `output`. The operating system releases it if this process is killed."""
    path = output.with_name(f".{output.name}.lock")
    try:
        held = FileLock(path).acquire(blocking=False)
    except Timeout:
        raise BuildError(
            f"Another build is writing {output}. Wait for it, or choose another --output."
        ) from None
    with held:
        try:
            yield
        finally:
            # Removed while held, so that it is never another build's. Windows refuses to remove
            # an open file, and there filelock removes it on release.
            with suppress(OSError):
                path.unlink()
