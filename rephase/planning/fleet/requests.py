"""A fleet in one plane, and the slots that it is to fill."""

from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from rephase.messages import Message
from rephase.planning.common.base import Input
from rephase.planning.common.fields import MAX_TEXT, read_longitude, read_path
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.units import in_seconds
from rephase.planning.common.validation import describe

MAX_FLEET = 2000
"""Satellites, and slots: several times the fullest plane in orbit."""
MAX_NAME = 200

_EXAMPLES: list[Any] = [
    {
        "orbit": {"altitude_km": 780},
        "spacecraft": {"mass_kg": 200, "thrust_n": 0.02, "isp_s": 1500},
        "satellites": [
            {"name": "A", "phase_deg": 0},
            {"name": "B", "phase_deg": 90, "mass_kg": 230},
            {"name": "C", "phase_deg": 180},
        ],
    }
    | limit
    for limit in (
        {"time_of_flight_days": 14},
        {"slots": [{"phase_deg": 10}, {"phase_deg": 130}, {"phase_deg": 250}]},
    )
]


class Slot(Input):
    """A place that moves with the orbit: a `phase_deg` or, in GEO, a `longitude_deg`."""

    name: str | None = Field(
        default=None, min_length=1, max_length=MAX_NAME, description="A label."
    )
    phase_deg: float = Field(
        default_factory=float,
        ge=-360,
        le=360,
        description="Angle along the orbit, from an origin that all share.",
    )
    longitude_deg: float | str | None = Field(
        default=None,
        description="In place of `phase_deg`: degrees east, or `137 W`. The fleet's phases then "
        "count from Greenwich.",
    )

    _read_longitude = field_validator("longitude_deg", mode="before")(read_longitude)

    @model_validator(mode="before")
    @classmethod
    def _place(cls, given: Any) -> Any:
        """A longitude is also the phase, so a result's slots can be sent back."""
        if not isinstance(given, dict):
            return given
        if given.get("longitude_deg") is None:
            if "phase_deg" not in given:
                raise ValueError(
                    Message("The slot has no place", "give `phase_deg` or `longitude_deg`.")
                )
            return given
        longitude = read_longitude(given["longitude_deg"])
        if given.get("phase_deg") not in (None, longitude):
            raise ValueError(
                Message("`phase_deg` and `longitude_deg` both place the slot", "give only one.")
            )
        return given | {"phase_deg": longitude}


class FleetSatellite(Input):
    """A satellite, which flies as the fleet's `spacecraft` except where it says otherwise."""

    name: str = Field(min_length=1, max_length=MAX_NAME, description="A label.")
    phase_deg: float = Field(
        ge=-360, le=360, description="Where it is now, from the same origin as the slots."
    )
    drift_deg_day: float = Field(
        default=0.0, ge=-1e4, le=1e4, description="How fast it gains on the slots if left alone."
    )
    mass_kg: float | None = Field(default=None, ge=1e-6, le=1e15, description="Its own mass.")
    thrust_n: float | None = Field(default=None, ge=1e-12, le=1e12, description="Its own thrust.")
    spacecraft: Spacecraft | None = Field(
        default=None, description="A whole spacecraft, in place of the fleet's."
    )

    def flown_as(self, default: Spacecraft | None) -> Spacecraft:
        """Its spacecraft, with its own mass and thrust put in."""
        base = self.spacecraft or default
        own = self.model_dump(include={"mass_kg", "thrust_n"}, exclude_none=True)
        if base is not None and not own:
            return base
        fields = {} if base is None else base.model_dump()
        if self.thrust_n is not None:
            fields["acceleration_m_s2"] = None
        return Spacecraft(**fields | own)


class FleetElements(Input):
    """One plane of an element-set file, as a fleet."""

    text: Annotated[str, BeforeValidator(read_path)] = Field(
        repr=False, description="The file's text: TLE, 3LE or OMM."
    )
    plane_of: str | int = Field(description="Name or catalogue number of any member of the plane.")
    without: list[str | int] = Field(
        default=[], max_length=MAX_FLEET, description="Members to leave out: lost ones, or spares."
    )
    epoch: str | None = Field(
        default=None,
        max_length=MAX_TEXT,
        description="The start of the moves in ISO 8601. By default the file's newest epoch.",
    )
    plane_tolerance_deg: float | None = Field(
        default=None,
        description="The greatest angle between a member's orbit and the plane's centre. By "
        "default 0.5°, or 15° for the high, inclined orbits of navigation satellites.",
    )
    radius_tolerance_km: float | None = Field(
        default=None, description="The same for the radius. By default 0.1% of it."
    )


class FleetRequest(Input):
    """Satellites and slots on one orbit. With a deadline the aim is the least total ΔV, and
    without one the earliest finish."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    orbit: Orbit | None = Field(default=None, description="The orbit that all share.")
    satellites: list[FleetSatellite] | None = Field(
        default=None, min_length=1, max_length=MAX_FLEET, description="The fleet as it is now."
    )
    elements: FleetElements | None = Field(
        default=None, description="A plane of real satellites, for `orbit` and `satellites`."
    )
    spacecraft: Spacecraft | None = Field(
        default=None, description="The spacecraft of each satellite that has none of its own."
    )
    slots: list[Slot] | None = Field(
        default=None, min_length=1, max_length=MAX_FLEET, description="The places to fill."
    )
    slot_count: int | None = Field(
        default=None,
        ge=1,
        le=MAX_FLEET,
        description="In place of `slots`: this many, evenly spaced at the best offset. With "
        "neither, there is one for each satellite.",
    )
    time_of_flight_s: float | None = Field(
        default=None, ge=0, le=1e18, description="The deadline for every move."
    )
    time_of_flight_days: float | None = Field(
        default=None, ge=0, le=1e13, description="The fleet's deadline, in days of 86400 s."
    )

    @property
    def deadline_s(self) -> float | None:
        """The deadline in seconds, whichever field gave it."""
        return in_seconds(self.time_of_flight_s, self.time_of_flight_days)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for one, other in (
            ("slots", "slot_count"),
            ("time_of_flight_s", "time_of_flight_days"),
            ("elements", "orbit"),
            ("elements", "satellites"),
        ):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise ValueError(
                    Message(
                        "`{one}` and `{other}` set the same thing",
                        "give only one.",
                        one=one,
                        other=other,
                    )
                )
        if self.elements is None and (self.orbit is None or self.satellites is None):
            raise ValueError(
                Message("The fleet is incomplete", "give `orbit` and `satellites`, or `elements`.")
            )
        if self.elements is not None and self.spacecraft is None:
            raise ValueError(
                Message("Element sets say nothing of mass or thrust", "add a `spacecraft`.")
            )
        if self.elements and len({slot.longitude_deg is None for slot in self.slots or []}) > 1:
            raise ValueError(
                Message(
                    "Some slots are longitudes and some are phases, which count from the plane's "
                    "first member",
                    "give them all in one way.",
                )
            )
        for index, satellite in enumerate(self.satellites or []):
            try:
                satellite.flown_as(self.spacecraft)
            except ValidationError as error:
                fault = describe(error.errors())[0].message.within("spacecraft")
                raise ValueError(
                    fault.after(
                        "`satellites.{index}` ({name}), with the fleet's spacecraft if there is "
                        "one, cannot fly. ",
                        index=index,
                        name=satellite.name,
                    )
                ) from None
        return self
