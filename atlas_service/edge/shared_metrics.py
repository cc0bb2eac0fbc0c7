"""Let the workers of one service add up their metrics, through files in a temporary folder.

prometheus-client's own multiprocess mode must be chosen before it is imported, needs a folder that
the operator empties, and cannot hold gauges that are read on demand.
"""

import hashlib
import multiprocessing
import shutil
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.parser import text_string_to_metric_families

PUBLISH_EVERY_S = 1.0
_DEAD_AFTER_S = 10 * PUBLISH_EVERY_S


def service_folder() -> Path:
    """The same for all children of one parent, which inherit its random key, and for no other."""
    run = hashlib.sha256(multiprocessing.current_process().authkey).hexdigest()[:32]
    return Path(tempfile.gettempdir()) / f"rephase-metrics-{run}"


class SharedMetrics:
    """One worker's view of them all. Raises `OSError` if `folder` cannot be written."""

    def __init__(self, registry: CollectorRegistry, folder: Path) -> None:
        self._registry = registry
        self._folder = folder
        self._file = folder / f"{uuid.uuid4().hex}.live"

    def publish(self) -> None:
        self._folder.mkdir(mode=0o700, exist_ok=True)
        partial = self._file.with_suffix(".partial")
        partial.write_bytes(generate_latest(self._registry))
        partial.replace(self._file)

    def close(self) -> None:
        """Leave the final counts to the others. The last to end removes the folder."""
        self.publish()
        self._file.rename(self._file.with_suffix(".ended"))
        if not any(is_live for _, is_live in self._published()):
            shutil.rmtree(self._folder, ignore_errors=True)

    def collect(self) -> list[Metric]:
        """The sums. A worker that has ended keeps its counts, which never fall, but no gauges."""
        self.publish()
        families: dict[str, Metric] = {}
        sums: dict[tuple[str, str, tuple[tuple[str, str], ...]], float] = defaultdict(float)
        for text, is_live in self._published():
            for family in text_string_to_metric_families(text):
                if family.name.endswith("_created") or (family.type == "gauge" and not is_live):
                    continue
                empty = Metric(family.name, family.documentation, family.type)
                families.setdefault(family.name, empty)
                for sample in family.samples:
                    sums[family.name, sample.name, tuple(sample.labels.items())] += sample.value
        for (family_name, name, labels), value in sums.items():
            families[family_name].add_sample(name, dict(labels), value)
        return list(families.values())

    def _published(self) -> Iterator[tuple[str, bool]]:
        for file in self._folder.iterdir():
            if file.suffix != ".partial":
                with suppress(FileNotFoundError):
                    is_recent = time.time() - file.stat().st_mtime < _DEAD_AFTER_S
                    yield file.read_text(encoding="utf-8"), is_recent and file.suffix == ".live"
