"""A move as a file. Importing this module does not load Numba; calling it does."""

from rephase.atlas import Atlas, default_atlas
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.exports.request import ExportedFile, ExportFormat, ExportRequest, check_choice
from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S
from rephase.solvers.budget import TIME_LIMIT_S


class _Unset(float):
    """The time limit when none is given, which a flight plan replaces with its own longer one."""


_UNSET_LIMIT_S = _Unset(TIME_LIMIT_S)


def export(
    request: ExportRequest | RequestLike,
    format: ExportFormat = "oem",
    atlas: Atlas | None = None,
    *,
    time_limit_s: float = _UNSET_LIMIT_S,
) -> ExportedFile:
    """Plan the move, and write it as a CCSDS ephemeris, as CCSDS manoeuvres or as a table.

    A request from `resolve_move` is planned as a flight, from the satellite's true state under the
    real forces. Any other is refined about a point mass. The time limit defaults to that of
    `plan_flight` or of `refine`.

    Raises what those raise, `InvalidRequestError` if an OEM or an OPM has no epoch, and
    `OutOfRangeError` if the move is too long for the file.
    """
    request = as_request(ExportRequest, request)
    check_choice("format", format, ExportFormat)
    if request.real_move is None:
        from rephase.planning.exports import two_body

        return two_body.write(request, format, atlas or default_atlas(), time_limit_s)
    from rephase.planning.exports import real_move

    limit_s = FLIGHT_TIME_LIMIT_S if isinstance(time_limit_s, _Unset) else time_limit_s
    return real_move.write(request, format, atlas or default_atlas(), limit_s)
