"""Input files, and output files that appear whole or not at all."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from rephase.display.text import plain
from rephase.errors import InvalidRequestError

MAX_INPUT_BYTES = 256 * 2**20
"""Many times the whole public catalogue, or the largest batch."""


def print_text(text: str) -> None:
    """Put a file's contents on standard output, in UTF-8 and with its own line ends."""
    if sys.stdout.isatty():  # A terminal would act on any escapes in the names.
        for line in text.splitlines():
            print(plain(line))
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def read(path: Path, flag: str) -> bytes:
    """The contents of `path`, or standard input if it is a dash."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(MAX_INPUT_BYTES + 1)
        else:
            with path.open("rb") as stream:
                data = stream.read(MAX_INPUT_BYTES + 1)
    except OSError as error:
        raise InvalidRequestError(
            f"Cannot read {flag} {str(path)!r}: {error.strerror}. Check the path.", field=flag
        ) from None
    if len(data) > MAX_INPUT_BYTES:
        raise InvalidRequestError(
            f"{flag} {str(path)!r} is over {MAX_INPUT_BYTES >> 20} MiB: split it.", field=flag
        )
    return data


def read_text(path: Path, flag: str) -> str:
    from rephase.formats.text import decode

    return decode(read(path, flag))


def read_orbits(path: Path, flag: str) -> str:
    """The text of a file of element sets or states."""
    from rephase.formats.elements.detect import file_text

    data = read(path, flag)
    try:
        return file_text(data)
    except InvalidRequestError as error:
        raise error.renamed("elements", flag) from None


class OutputFile:
    """A file to be written later. It is checked now, so that no work is lost to a bad path."""

    def __init__(self, path: Path, flag: str, keep: Iterable[Path]) -> None:
        """`keep` holds the command's other files, none of which may be replaced."""
        self.path, self._flag = path, flag
        self._target = Path(os.path.realpath(path))
        try:
            if any(map(self._is, keep)):
                raise self._refusal("this command also uses that file")
            if path.exists() and not path.is_file():
                raise self._refusal("it is not a regular file")
            if path.exists() and not os.access(path, os.W_OK):
                raise self._refusal("it is read-only")
            # One attempt: on Windows, `tempfile` can retry a forbidden folder for hours.
            probe = self._partial()
            probe.touch(exist_ok=False)
            probe.unlink()
        except OSError as error:
            raise self._refusal(error.strerror) from None

    def write(self, data: bytes) -> None:
        """Write beside the file, and then rename."""
        partial = self._partial()
        try:
            with partial.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if self._target.exists():
                shutil.copymode(self._target, partial)
            partial.replace(self._target)
        except OSError as error:
            raise self._refusal(error.strerror) from None
        finally:
            partial.unlink(missing_ok=True)

    def _partial(self) -> Path:
        return self._target.with_name(f".{uuid.uuid4().hex}.partial")

    def _is(self, other: Path) -> bool:
        if not self._target.exists():
            return self._target == Path(os.path.realpath(other))
        if str(other) == "-":
            return os.path.samestat(os.fstat(0), self._target.stat())
        return other.exists() and other.samefile(self._target)

    def _refusal(self, cause: str | None) -> InvalidRequestError:
        return InvalidRequestError(
            f"Cannot write {self._flag} {str(self.path)!r}: {cause}. Choose another path.",
            field=self._flag,
        )
