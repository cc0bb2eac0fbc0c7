"""The finished tasks of a build, kept in a folder beside its output until that is written.

Each file carries a digest of its name and contents. One that a kill, a full disk or a power cut
left incomplete thus counts as absent, and nothing needs to be flushed or renamed.
"""

import dataclasses
import hashlib
import io
import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from build_atlas.errors import BuildError
from build_atlas.runner import Runner, Task
from build_atlas.settings import BuildSettings
from rephase.solvers.elementwise import Array

_MANIFEST = "origin"
_DIGEST_BYTES = hashlib.sha256().digest_size


class Checkpoint:
    """Opens or starts the checkpoint of `output`, whose lock the caller holds."""

    def __init__(self, output: Path, settings: BuildSettings, solvers: str, restart: bool) -> None:
        self.folder = output.with_name(f"{output.name}.checkpoint")
        manifest = {**dataclasses.asdict(settings), "solvers": solvers}
        stored = None if restart else self._read(_MANIFEST)
        if stored is None:
            self.discard()
            self.folder.mkdir()
            self._write(_MANIFEST, json.dumps(manifest).encode())
        else:
            self._check_same_settings(json.loads(stored), manifest)

    def __len__(self) -> int:
        """The number of tasks that have a file."""
        return sum(path.name != _MANIFEST for path in self.folder.iterdir())

    def run(
        self, runner: Runner, stage: str, task: Task, batches: Sequence[Array]
    ) -> Iterator[Array]:
        """The result of each batch, in order. Only those not yet kept go to the runner."""
        names = [hashlib.sha256(stage.encode() + nodes.tobytes()).hexdigest() for nodes in batches]
        kept = [self._read(name) for name in names]
        missing = [nodes for nodes, data in zip(batches, kept, strict=True) if data is None]
        solved = iter(runner(task, missing))
        for name, data in zip(names, kept, strict=True):
            if data is None:
                buffer = io.BytesIO()
                np.save(buffer, next(solved))
                self._write(name, data := buffer.getvalue())
            yield np.load(io.BytesIO(data))

    def discard(self) -> None:
        """Remove the folder."""
        if self.folder.exists():
            shutil.rmtree(self.folder)

    def _check_same_settings(self, stored: dict[str, object], manifest: dict[str, object]) -> None:
        changes = [
            f"{name} was {stored.get(name)} and is now {value}"
            for name, value in manifest.items()
            if stored.get(name) != value
        ]
        if changes:
            raise BuildError(
                f"The checkpoint {self.folder} was made with other settings: {'; '.join(changes)}. "
                "Resume with those settings, or add --restart to discard it."
            )

    def _write(self, name: str, data: bytes) -> None:
        (self.folder / name).write_bytes(_digest(name, data) + data)

    def _read(self, name: str) -> bytes | None:
        try:
            stored = (self.folder / name).read_bytes()
        except FileNotFoundError:
            return None
        digest, data = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        return data if digest == _digest(name, data) else None


def _digest(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()
