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

_FAILING_IN_OREKIT = {"opm": ("ITRF", "TOD"), "ocm": ("ICRF", "MOD", "TEME", "TOD")}
"""Orekit 13 flies an OPM in its own frame, which must not turn. In TOD it missed by 1.8 km."""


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
    format: str, frame: FlightFrame, oem_version: OemVersion | None = None
) -> Iterator[PlanWarning]:
    """For a CCSDS file that other programs will refuse or misread."""
    if format in ("opm", "oem") and frame in _UNLISTED_FRAMES:
        message = f"{_UNLISTED_FRAMES[frame]}. Use EME2000 or GCRF."
        yield PlanWarning(code="nonstandard_frame", message=message)
    if frame in _FAILING_IN_OREKIT.get(format, ()):
        fault = "refuses an OCM" if format == "ocm" else "cannot fly an OPM rightly"
        message = f"Orekit {fault} in {frame}. Use EME2000 or GCRF."
        yield PlanWarning(code="frame_not_in_orekit", message=message)
    if format == "oem" and oem_version == "1.0" and frame not in ("EME2000", "TOD"):
        message = f"GMAT reads an OEM only in EME2000 or TOD, and this one is in {frame}."
        yield PlanWarning(code="frame_not_in_gmat", message=message)
