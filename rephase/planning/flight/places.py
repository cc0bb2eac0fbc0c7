"""Where a flight starts and where it ends, in each of their forms."""

import math
from collections.abc import Collection, Iterator
from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from rephase.formats import utc
from rephase.messages import Message, Part
from rephase.planning.common.base import Model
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

FreeElement: TypeAlias = Literal["phase", "node", "inclination", "eccentricity"]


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


class _OrbitForms(CheckedModel):
    """The forms that a start and a target share."""

    state: StateVector | None = Field(default=None, description="An osculating state.")
    elements: Annotated[str | None, BeforeValidator(read_path)] = Field(
        default=None, repr=False, description="The text of a TLE, OMM, OPM or OEM file."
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
        "A start defaults to its file's own date, and a target to the start's.",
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


class FlightStart(_OrbitForms):
    """Where and when the flight starts: `state`, `elements`, `orbit` or `longitude_deg`."""

    def _violations(self) -> Iterator[Violation]:
        if self.form is None:
            yield Violation(
                "The start has no orbit", "give `state`, `elements`, `orbit` or `longitude_deg`."
            )
        yield from super()._violations()
        if self.form != "elements" and self.instant is None:
            field = "epoch" if self.form == "longitude_deg" else f"{self.form}.epoch"
            name = Message.of([Part(f"start.{field}", field)])
            yield Violation("The start has no date", "give {name}.", {"name": name})


class Surfaces(Model):
    """What drag and sunlight act on."""

    drag_area_m2: float | None = Field(
        default=None,
        ge=0,
        le=1e6,
        description="Mean area facing the flow. Needs `mass_kg`. Without it there is no drag.",
    )
    drag_coefficient: float = Field(default=2.2, ge=0, le=100, description="Cd, for that area.")
    solar_area_m2: float | None = Field(
        default=None,
        ge=0,
        le=1e6,
        description="Mean area facing the Sun. Needs `mass_kg`. Without it there is no radiation "
        "pressure.",
    )
    reflectivity_coefficient: float = Field(
        default=1.3, ge=0, le=10, description="Cr, for that area: 1 absorbs all, and 2 is a mirror."
    )

    def _areas_without_mass(self, mass_kg: float | None) -> Iterator[Violation]:
        for area in ("drag_area_m2", "solar_area_m2"):
            if mass_kg is None and getattr(self, area) is not None:
                yield Violation(
                    "`{area}` alone sets no acceleration",
                    "add `mass_kg`, or leave the area out.",
                    {"area": area},
                )


class Tolerances(Model):
    """How far from the target's each mean element may end, on either side."""

    node_deg: float | None = Field(default=None, ge=0, le=180, description="For the node.")
    inclination_deg: float | None = Field(
        default=None, ge=0, le=180, description="For the inclination."
    )
    eccentricity: float | None = Field(
        default=None, ge=0, le=1, description="For the eccentricity vector."
    )

    def _of_free_elements(self, free: Collection[str]) -> Iterator[Violation]:
        """The violations in a model that has these as `tolerances`, beside `free`."""
        for field, tolerance in self:
            if tolerance is not None and (element := field.removesuffix("_deg")) in free:
                yield Violation(
                    "`tolerances.{field}` bounds the {element}, which is listed in `free`",
                    "give only one.",
                    {"field": field, "element": element},
                )


class FlightTarget(Surfaces, _OrbitForms):
    """The slot to end in: any form of a start, or with none the start's own orbit.

    It is a kept slot, which feels no drag or radiation pressure, unless it has `mass_kg` and areas.
    """

    offset_deg: float = Field(
        default=0.0,
        ge=-360,
        le=360,
        description="End this far ahead of the target, in mean argument of latitude.",
    )
    direction: Literal["ahead", "behind"] | None = Field(
        default=None, description="Which way round to go. By default, the cheaper way."
    )
    free: Annotated[list[FreeElement], Field(max_length=4), BeforeValidator(as_list)] = Field(
        default=[], description="What need not be matched. By default all six elements are."
    )
    tolerances: Tolerances | None = Field(
        default=None, description="A box to end in, instead of an exact match."
    )
    eccentricity_vector: Annotated[
        list[Annotated[float, Field(ge=-0.1, le=0.1)]] | None,
        Field(min_length=2, max_length=2),
        BeforeValidator(as_list),
    ] = Field(
        default=None,
        description="With `longitude_deg`, the mean e cos ϖ and e sin ϖ to end with, on the "
        "equator of date. By default, what coasting would have left.",
    )
    mass_kg: float | None = Field(
        default=None,
        ge=1e-6,
        le=1e15,
        description="With an area, it makes the target a passive object that feels that force.",
    )

    @property
    def is_in_start_file(self) -> bool:
        """Whether it is `satellite` alone, which names an object of the start's `elements`."""
        return self.form is None and self.satellite is not None

    def _violations(self) -> Iterator[Violation]:
        yield from super()._violations()
        if self.epoch is not None and self.form is None and self.satellite is None:
            yield Violation(
                "`epoch` dates `elements`, `satellite` or `longitude_deg`, and the target has none "
                "of them",
                "for a deadline use arrive_by.",
            )
        yield from self._areas_without_mass(self.mass_kg)
        if self.longitude_deg is not None and self.mass_kg is not None:
            yield Violation(
                "`longitude_deg` is a kept slot, and `mass_kg` is for a passive object",
                "leave out `mass_kg` and the areas, or give the object's state or elements.",
            )
        if self.eccentricity_vector is not None and self.longitude_deg is None:
            yield Violation(
                "`eccentricity_vector` belongs to a `longitude_deg`, and the target has none",
                "leave it out, or give the eccentricity in `orbit`.",
            )
        if "phase" in self.free and (self.offset_deg or self.direction):
            yield Violation(
                "`{field}` sets the phase, which is listed in `free`",
                "give only one.",
                {"field": "offset_deg" if self.offset_deg else "direction"},
            )
        if self.tolerances is not None:
            yield from self.tolerances._of_free_elements(self.free)


def lone_satellite(start: FlightStart, target: FlightTarget | None) -> Iterator[Violation]:
    """The violation of a request whose target is named in a file that the start does not have."""
    if target and target.is_in_start_file and start.elements is None:
        yield Violation(
            "`target.satellite` alone names an object of `start.elements`, and the start has none",
            "add `target.elements`.",
        )
