"""A refined plan as a file. Importing this module does not load Numba; calling it does."""

from typing import get_args

from rephase.atlas import Atlas, default_atlas
from rephase.errors import InvalidRequestError
from rephase.planning.exports.request import ExportedFile, ExportFormat, ExportRequest
from rephase.solvers.budget import TIME_LIMIT_S


def export(
    request: ExportRequest,
    format: ExportFormat = "oem",
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = TIME_LIMIT_S,
) -> ExportedFile:
    """Refine the move, and write it as a CCSDS ephemeris, as CCSDS manoeuvres or as a table.

    Raises what `refine` raises, `InvalidRequestError` if an OEM or an OPM has no epoch, and
    `OutOfRangeError` if the move is too long for the file.
    """
    if format not in (formats := get_args(ExportFormat)):
        raise InvalidRequestError(
            f"format {format!r} is unknown: use one of {', '.join(formats)}.", field="format"
        )
    from rephase.planning.exports import files

    return files.write(request, format, atlas or default_atlas(), time_limit_s)
