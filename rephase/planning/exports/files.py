"""What every exported file shares: its name, and its notes and warnings."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rephase.formats import kvn
from rephase.formats.oem import OemVersion
from rephase.planning.common.base import PlanWarning
from rephase.planning.exports.request import ExportedFile, FileArrival, FlightFrame

_MAX_STEM = 60
"""Of a file's name: well within what any file system takes."""

_UNLISTED_FRAMES = {
    "TEME": "CCSDS 502.0 allows TEME only in an OMM, so strict readers refuse this file",
    "MOD": "CCSDS 502.0 does not list MOD, and Orekit and brahe cannot use this file",
}


class FileText(NamedTuple):
    text: str
    warnings: list[PlanWarning]
    arrival: FileArrival | None = None


def named(contents: FileText, suffix: str, object_name: str | None) -> ExportedFile:
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", object_name or ""))[:_MAX_STEM]
    return ExportedFile(
        name=f"{stem or 'rephasing'}.{suffix}",
        media_type="text/csv" if suffix == "csv" else "text/plain",
        **contents._asdict(),
    )


def warning_notes(warnings: Iterable[PlanWarning]) -> list[str]:
    return [f"WARNING {warning.code}: {warning.message}" for warning in warnings]


def notes_column(notes: Iterable[str], rows: int) -> list[str]:
    """All the notes in the first row. With no comma or quote, even a plain split reads them."""
    text = " | ".join(map(kvn.plain, notes)).replace(",", ";").replace('"', "'")
    return [text, *[""] * (rows - 1)]


def frame_warnings(
    frame: FlightFrame, oem_version: OemVersion | None = None
) -> Iterator[PlanWarning]:
    """For a CCSDS file that other programs will refuse."""
    if frame in _UNLISTED_FRAMES:
        message = f"{_UNLISTED_FRAMES[frame]}. Use EME2000, GCRF or TOD."
        yield PlanWarning(code="nonstandard_frame", message=message)
    if oem_version == "1.0" and frame not in ("EME2000", "TOD"):
        message = f"GMAT reads an OEM only in EME2000 or TOD, and this one is in {frame}."
        yield PlanWarning(code="frame_not_in_gmat", message=message)
