"""Where a flight starts and where it ends, in each of their forms."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from rephase.messages import Message, Part
from rephase.planning.common.base import Model
from rephase.planning.common.fields import (
    as_list,
)
from rephase.planning.common.places import MeanOrbit as MeanOrbit
from rephase.planning.common.places import Place
from rephase.planning.common.places import StateVector as StateVector
from rephase.planning.common.rules import Violation, only_one

MAX_RESTING_ECCENTRICITY = 0.1
"""Of each component of `eccentricity_vector`."""

FreeElement: TypeAlias = Literal["phase", "node", "inclination", "eccentricity"]


class FlightStart(Place):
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


class FlightTarget(Surfaces, Place):
    """The slot to end in: any form of a start, or with none the start's own orbit.

    It is a kept slot, which feels no drag or radiation pressure, unless it is `passive` or has
    `mass_kg` and areas.
    """

    altitude_km: float | None = Field(
        default=None, gt=0, le=1e9, description="The start's own orbit, at this mean altitude."
    )
    altitude_change_km: float | None = Field(
        default=None, ge=-1e9, le=1e9, description="The start's own orbit, this much higher."
    )
    offset_deg: float = Field(
        default=0.0,
        ge=-360,
        le=360,
        description="End this far ahead of the target, in mean argument of latitude.",
    )
    delay_s: float = Field(
        default=0.0,
        ge=-1e6,
        le=1e6,
        description="Follow the target this much later, over the same ground track.",
    )
    node_offset_deg: float | None = Field(
        default=None,
        ge=-360,
        le=360,
        description="End with the node this far east of the target's. By default it is the angle "
        "that the Earth turns in `delay_s`.",
    )
    direction: Literal["ahead", "behind"] | None = Field(
        default=None, description="Which way round to go. By default, the cheaper way."
    )
    free: Annotated[list[FreeElement], Field(max_length=4), BeforeValidator(as_list)] = Field(
        default=[], description="What need not be matched. By default all six elements are."
    )
    tolerances: Tolerances | None = Field(
        default=None,
        description="A box to end in, instead of an exact match. At a longitude it is about the "
        "circle on the equator.",
    )
    eccentricity_vector: Annotated[
        list[Annotated[float, Field(ge=-MAX_RESTING_ECCENTRICITY, le=MAX_RESTING_ECCENTRICITY)]]
        | None,
        Field(min_length=2, max_length=2),
        BeforeValidator(as_list),
    ] = Field(
        default=None,
        description="With `longitude_deg`, the mean e cos ϖ and e sin ϖ to end with, on the "
        "equator of date. By default, what coasting would have left, or 0 if it has a tolerance.",
    )
    mass_kg: float | None = Field(
        default=None,
        ge=1e-6,
        le=1e15,
        description="With an area, it makes the target a passive object that feels that force.",
    )
    passive: bool | None = Field(
        default=None,
        description="If true, the target decays as its element set does, or has the mass and areas "
        "in its file. If false it is a kept slot, with no warning of that decay.",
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
        heights = [k for k in ("altitude_km", "altitude_change_km") if getattr(self, k) is not None]
        form = self.form or ("satellite" if self.satellite is not None else None)
        yield from only_one([*filter(None, [form]), *heights], "the orbit")
        yield from self._areas_without_mass(self.mass_kg)
        if self.passive is False and self.mass_kg is not None:
            yield Violation(
                "`passive` is false, and `mass_kg` is for a passive object",
                "leave one of them out.",
            )
        for name in ("passive", "delay_s", "node_offset_deg"):
            if self.longitude_deg is not None and getattr(self, name):
                yield Violation(
                    "`{name}` is for an object that is flown, and `longitude_deg` stands still",
                    "leave it out, or give the object's state or elements.",
                    {"name": name},
                )
        if "node" in self.free and self.node_offset_deg:
            yield Violation(
                "`node_offset_deg` sets the node, which is listed in `free`", "give only one."
            )
        if self.delay_s and "phase" in self.free:
            yield Violation("`delay_s` sets the phase, which is listed in `free`", "give only one.")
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
