"""Errors and warnings in the words of the command line: flags, in place of a request's fields."""

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from rephase.errors import InvalidRequestError, RephaseError

if TYPE_CHECKING:
    from pydantic import ValidationError

_FLAGS = {
    "acceleration_m_s2": "--acceleration",
    "altitude_floor_km": "--altitude-floor",
    "altitude_km": "--altitude",
    "argument_of_latitude_deg": "--argument-of-latitude",
    "body": "--body",
    "center_name": "--center-name",
    "delta_v_budget_m_s": "--budget",
    "direction": "--direction",
    "dry_mass_kg": "--dry-mass",
    "duty_cycle": "--duty-cycle",
    "eccentricity": "--eccentricity",
    "elements": "FILE --elements",
    "epoch": "--epoch",
    "final_altitude_km": "--to-altitude",
    "final_anomaly_rad": "--to-anomaly",
    "final_ellipse.semi_major_axis_m": "--to-ellipse",
    "final_radius_km": "--to-radius",
    "final_state": "--to-position",
    "final_state.position_m": "--to-position",
    "final_state.velocity_m_s": "--to-velocity",
    "frame": "--frame",
    "inclination_deg": "--inclination",
    "initial_anomaly_rad": "--anomaly",
    "initial_ellipse.semi_major_axis_m": "--ellipse",
    "initial_state": "--position",
    "initial_state.position_m": "--position",
    "initial_state.velocity_m_s": "--velocity",
    "isp_s": "--isp",
    "mass_kg": "--mass",
    "max_drift_deg_day": "--max-drift",
    "max_eccentricity": "--max-eccentricity",
    "max_impulse_m_s": "--max-impulse",
    "max_plane_difference_deg": "--max-plane-difference",
    "max_radius_difference_km": "--max-radius-difference",
    "max_time_of_flight_s": "--within --arrive-by",
    "mu_km3_s2": "--mu",
    "object_id": "--object-id",
    "object_name": "--object-name",
    "offset_deg": "--offset",
    "phase_deg": "--phase --to --offset",
    "plane_of": "--plane-of",
    "plane_tolerance_deg": "--plane-tolerance",
    "points": "--points",
    "raan_deg": "--raan",
    "radius_km": "--radius --orbit",
    "radius_tolerance_km": "--radius-tolerance",
    "samples": "--samples",
    "satellite": "--satellite",
    "semi_major_axis_km": "--semi-major-axis",
    "slot_count": "--slot-count",
    "thrust_n": "--thrust",
    "time_limit_s": "--time-limit",
    "time_of_flight_days": "--within --arrive-by --max-drift",
    "time_of_flight_s": "--within --arrive-by --max-drift",
    "to_longitude_deg": "--to",
    "to_satellite": "--to",
    "without": "--without",
}
"""The flags that can fill each field. The first is named unless another was typed."""

_UNITS = {
    "_m_s2": "m/s²",
    "_km3_s2": "km³/s²",
    "_m_s": "m/s",
    "_km_s": "km/s",
    "_m2": "m²",
    "_km": "km",
    "_kg": "kg",
    "_deg": "deg",
    "_rad": "rad",
    "_m": "m",
    "_n": "N",
    "_s": "s",
}

# A field, perhaps with its value. Quoted text and file names are the user's, and are left alone.
_MENTION = re.compile(
    r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
    r"|(?<![\w./-])(?P<path>[a-z]\w*(?:\.[a-z]\w*)*)"
    r"(?P<value>(?: is | \()-?\d[\d.]*(?:e[-+]?\d+)?(?=[,):]))?"
)

_UNKNOWN_NUMBER = re.compile(r"--to '(\d{1,3})' is not in the file\.")


class Wording:
    """Rewrites the library's messages for the flags that were `typed`."""

    def __init__(self, typed: Collection[str]) -> None:
        self._typed = typed
        self._flags = _FLAGS

    @property
    def typed_flags(self) -> set[str]:
        return {each for each in self._typed if each.startswith("--") and each != "--"}

    def add_flags(self, flags: Mapping[str, str]) -> None:
        """Take a command's own flags for these fields."""
        self._flags = {**self._flags, **flags}

    def leave_fields(self) -> None:
        """From now on the fields are what the user wrote, in a file, and keep their names."""
        self._flags = {"time_limit_s": _FLAGS["time_limit_s"]}

    def flag(self, path: str) -> str | None:
        steps = [step for step in path.split(".") if not step.isdigit()]
        for start in range(len(steps)):
            if flags := self._flags.get(".".join(steps[start:]), "").split():
                return next((flag for flag in flags if flag in self._typed), flags[0])
        return None

    def reword(self, message: str, field: str | None = None) -> str:
        def replace(match: re.Match[str]) -> str:
            path = match["path"] or ""
            # A plain word such as "body" is a field only where it opens the message about it.
            is_field = "_" in path or "." in path or (match.start() == 0 and field is not None)
            if not (is_field and (flag := self.flag(_in_full(path, field)))):
                return match[0]
            return flag + (match["value"] + _unit(path) if match["value"] else "")

        return _MENTION.sub(replace, message)

    def refusal(self, error: RephaseError) -> RephaseError:
        if (error.field or "").startswith("--"):  # The command's own, already in its words.
            return error
        field = error.field and (self.flag(error.field) or error.field)
        detail = self.reword(error.detail, error.field)
        if "min_time_of_flight_s" in error.facts:
            detail = detail.replace("min_time_of_flight_s", "that long")
        detail = detail.replace("Allow min_delta_v_m_s,", "Allow that much,")
        number = _UNKNOWN_NUMBER.match(detail)
        if number and int(number[1]) <= 360 and "--to-elements" not in self._typed:
            hint = f"Digits alone are a catalogue number: for a longitude, write {number[1]}E."
            detail = f"{detail} {hint}"
        if field and field in self._typed and field not in detail:
            detail = f"{field}: {detail}"
        return type(error)(detail, field=field, **error.facts)

    def invalid(self, error: "ValidationError") -> RephaseError:
        from rephase.planning.common.validation import Vocabulary, describe, summary

        flags = Vocabulary(
            name=lambda path: self.flag(path) or path, unit=_unit, reword=self.reword
        )
        faults = describe(error.errors(), vocabulary=flags)
        field = next(filter(None, (self.flag(fault.field) for fault in faults)), None)
        return InvalidRequestError(summary(faults), field=field)


def _in_full(path: str, field: str | None) -> str:
    """The `path` that a message about `field` mentions: that field itself, or a member of it."""
    if not field:
        return path
    return field if field.endswith(f".{path}") else f"{field}.{path}"


def _unit(path: str) -> str:
    field = path.rstrip("0123456789").removesuffix(".") if path[-2:-1] == "." else path
    return next((f" {unit}" for suffix, unit in _UNITS.items() if field.endswith(suffix)), "")
