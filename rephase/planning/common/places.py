"""An orbit about the Earth and a place on it, in each of the forms that a request may use."""

import math
from collections.abc import Iterator
from typing import Annotated, TypeAlias

from pydantic import BeforeValidator, Field

from rephase.formats import utc
from rephase.planning.common.bodies import BODIES
from rephase.planning.common.fields import (
    UtcDate,
    as_list,
    check_satellite,
    read_longitude,
    read_path,
)
from rephase.planning.common.rules import CheckedModel, Violation, only_one
from rephase.solvers.propagation.frames import Frame

Vector: TypeAlias = Annotated[
    list[Annotated[float, Field(ge=-1e9, le=1e9)]],
    Field(min_length=3, max_length=3),
    BeforeValidator(as_list),
]


END_OF_EPHEMERIS = utc.parse("2100-01-01")
"""ERFA's series for the Sun and the Moon hold until then."""


_EARTH_RADIUS_KM = BODIES["earth"].radius_km


_FORMS = ("state", "elements", "orbit", "longitude_deg")


class StateVector(CheckedModel):
    """An osculating position and velocity about the Earth's centre."""

    epoch: UtcDate | None = Field(
        default=None,
        description="Its date in ISO 8601: UTC, unless it has an offset. A start needs it, and "
        "a target's defaults to the start's.",
    )
    frame: Frame = Field(default="GCRF", description="The frame of both vectors.")
    position_km: Vector = Field(description="x, y and z.")
    velocity_km_s: Vector = Field(description="x, y and z. In ITRF, relative to the turning Earth.")

    def _violations(self) -> Iterator[Violation]:
        radius = math.hypot(*self.position_km)
        yield Violation(
            "`position_km` is {radius_km:.10g} km from the Earth's centre, which is inside the "
            "Earth",
            "give it in kilometres, from the centre.",
            {"radius_km": radius},
            where=radius <= _EARTH_RADIUS_KM,
        )


class MeanOrbit(CheckedModel):
    """Mean elements on the equator of date, with `altitude_km` or `radius_km` for the size."""

    epoch: UtcDate | None = Field(
        default=None,
        description="Their date in ISO 8601: UTC, unless it has an offset. A start needs it, and "
        "a target's defaults to the start's.",
    )
    altitude_km: float | None = Field(
        default=None, gt=0, le=1e9, description="Semi-major axis less the equatorial radius."
    )
    radius_km: float | None = Field(default=None, gt=0, le=1e9, description="Semi-major axis.")
    inclination_deg: float = Field(ge=0, le=180, description="Inclination to the equator of date.")
    raan_deg: float = Field(
        default=0.0, ge=-360, le=360, description="Right ascension of the ascending node."
    )
    argument_of_latitude_deg: float = Field(
        default=0.0, ge=-360, le=360, description="Argument of perigee plus mean anomaly."
    )
    eccentricity: float = Field(default=0.0, ge=0, lt=1, description="Zero is a circle.")
    argument_of_perigee_deg: float = Field(
        default=0.0, ge=-360, le=360, description="Angle from the ascending node to the perigee."
    )

    @property
    def semi_major_axis_km(self) -> float:
        """The orbit's size, whichever field gave it."""
        return self.radius_km or _EARTH_RADIUS_KM + (self.altitude_km or 0.0)

    def _violations(self) -> Iterator[Violation]:
        if self.radius_km is None and self.altitude_km is None:
            yield Violation("The orbit has no size", "give `radius_km` or `altitude_km`.")
        if self.radius_km is not None and self.altitude_km is not None:
            yield Violation(
                "`radius_km` and `altitude_km` both set the orbit's size", "give only one."
            )
        if self.radius_km is not None and self.radius_km <= _EARTH_RADIUS_KM:
            yield Violation(
                "`radius_km` is {radius_km:.10g}, which is inside the Earth (radius "
                "{surface_km:.10g} km)",
                "for a height above the surface use `altitude_km`.",
                {"radius_km": self.radius_km, "surface_km": _EARTH_RADIUS_KM},
            )


class Place(CheckedModel):
    """The forms that a start and a target share."""

    state: StateVector | None = Field(default=None, description="An osculating state.")
    elements: Annotated[str | None, BeforeValidator(read_path)] = Field(
        default=None,
        repr=False,
        description="The text of a file of element sets or of states, such as a TLE, OMM, "
        "OPM or OEM.",
    )
    satellite: Annotated[str | int | None, BeforeValidator(check_satellite)] = Field(
        default=None,
        description="Which object of `elements`: a name, number or designator. It may be left "
        "out if there is only one. Alone in a target, it names one in the start's file.",
    )
    orbit: MeanOrbit | None = Field(default=None, description="Mean elements.")
    longitude_deg: Annotated[
        float | None, BeforeValidator(read_longitude, json_schema_input_type=float | str | None)
    ] = Field(default=None, description="At rest in GEO: degrees east, or text such as `137 W`.")
    epoch: UtcDate | None = Field(
        default=None,
        description="In ISO 8601, the date of `longitude_deg`, or at which `elements` are read. "
        "A start defaults to its file's own date. A target's ephemeris is read at the arrival.",
    )

    @property
    def form(self) -> str | None:
        """Which of `state`, `elements`, `orbit` and `longitude_deg` is given, if any."""
        return next((name for name in _FORMS if getattr(self, name) is not None), None)

    @property
    def instant(self) -> int | None:
        """The epoch in TAI microseconds since 1970, whichever field gave it."""
        epoch = (self.state or self.orbit or self).epoch
        return None if epoch is None else utc.parse(epoch)

    def _violations(self) -> Iterator[Violation]:
        given = [name for name in _FORMS if getattr(self, name) is not None]
        yield from only_one(given, "the orbit")
        if self.satellite is not None and self.form not in (None, "elements"):
            yield Violation(
                "`satellite` chooses among `elements`, and `{form}` already sets the orbit",
                "leave one of them out.",
                {"form": self.form},
            )
        if self.epoch is not None and self.form in ("state", "orbit"):
            yield Violation(
                "`epoch` belongs inside `{form}`", "give it as `{form}.epoch`.", {"form": self.form}
            )
        if (self.instant or 0) >= END_OF_EPHEMERIS:
            yield Violation(
                "`epoch` is after 2099, where the series for the Sun and the Moon end",
                "give an earlier one.",
            )
