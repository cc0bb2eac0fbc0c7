"""The options that say which move to make: by its phase, between longitudes, or by name."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypeAlias

import rephase
from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.options import ELEMENTS, Body, OrbitOptions, given, measure, option, refuse_flags
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from rephase.planning.satellites import ResolvedMove

ElementsFile: TypeAlias = Annotated[
    Path | None, option("A TLE, 3LE or OMM file, which gives the orbit.", ELEMENTS, metavar="FILE")
]
Epoch: TypeAlias = Annotated[
    str | None,
    option("The start, in ISO 8601. Default: the file's newest.", ELEMENTS, metavar="TIME"),
]


class MoveFields(NamedTuple):
    """The orbit and phase of a request, and how they came from element sets, if they did."""

    fields: Body
    resolved: "ResolvedMove | None" = None

    @property
    def satellite(self) -> str | None:
        return None if self.resolved is None else self.resolved.satellite.label


@dataclass(frozen=True)
class MoveOptions(OrbitOptions):
    phase: Annotated[
        float | None, measure(q.ANGLE_DEG, "How far. Positive is ahead: east in GEO.")
    ] = None
    start: Annotated[
        str | None, option("Or a longitude to leave.", "Move", "--from", metavar="100W")
    ] = None
    to: Annotated[
        str | None, option("A longitude or, with --elements, a satellite.", metavar="137W|NAME")
    ] = None
    altitude_floor: Annotated[float | None, measure(q.LENGTH_KM, "Warn of a dip below it.")] = None
    elements: ElementsFile = None
    satellite: Annotated[
        str | None, option("The one that moves, by name or number.", ELEMENTS, metavar="NAME")
    ] = None
    offset: Annotated[
        float | None, measure(q.ANGLE_DEG, "End this far ahead of --to, or of its slot.", ELEMENTS)
    ] = None
    direction: Annotated[
        str | None,
        option("short (the default), ahead, behind, east or west.", ELEMENTS, metavar="WAY"),
    ] = None
    epoch: Epoch = None
    max_plane_difference: Annotated[
        float | None, measure(q.ANGLE_DEG, "Refuse a goal in a plane farther off.", ELEMENTS)
    ] = None
    max_radius_difference: Annotated[
        float | None, measure(q.LENGTH_KM, "Refuse a goal farther above or below.", ELEMENTS)
    ] = None
    max_eccentricity: Annotated[
        float | None, option("Refuse a more eccentric orbit.", ELEMENTS)
    ] = None

    @property
    def start_date(self) -> str | None:
        return self.epoch if self.elements is None else self._catalog.epoch

    @cached_property
    def _catalog(self) -> "rephase.Catalog":
        assert self.elements is not None
        return rephase.read_elements(files.read(self.elements, "--elements"), epoch=self.epoch)

    def resolve(self, export: Body | None = None) -> MoveFields:
        """Given the spacecraft and limit of an `export`, also say when and where it starts."""
        floor = given(altitude_floor_km=self.altitude_floor)
        if self.elements is None:
            refuse_flags(
                "needs element sets: add --elements FILE",
                satellite=self.satellite,
                offset=self.offset,
                direction=self.direction,
                max_plane_difference=self.max_plane_difference,
                max_radius_difference=self.max_radius_difference,
                max_eccentricity=self.max_eccentricity,
            )
            epoch = None if export is None else self.epoch
            return MoveFields(
                given(orbit=self.request(), phase_deg=self._phase(), epoch=epoch) | floor
            )
        resolved = self._by_name(export or {})
        if resolved.request is not None:
            return MoveFields(resolved.request.model_dump(exclude_none=True) | floor, resolved)
        return MoveFields(
            {"orbit": resolved.orbit, "phase_deg": resolved.phase_deg} | floor, resolved
        )

    def _phase(self) -> float:
        from rephase.formats.angles import short_way_deg

        if self.phase is not None and self.start is None and self.to is None:
            return self.phase
        if self.phase is not None or self.start is None or self.to is None:
            raise InvalidRequestError(
                "Give the move in one way: --phase 30, or --from 100W --to 137W, or "
                "--elements FILE --satellite NAME with --to or --offset."
            )
        if self.orbit is None:
            raise InvalidRequestError(
                "--from and --to are longitudes in GEO: use --orbit geo, or --phase.", field="--to"
            )
        start_deg, goal_deg = read_longitude(self.start, "--from"), read_longitude(self.to, "--to")
        return float(short_way_deg(start_deg, goal_deg))

    def _by_name(self, pace: Body) -> "ResolvedMove":
        refuse_orbit(self)
        refuse_flags(
            "does not go with --elements: use --to or --offset",
            **{"phase": self.phase, "from": self.start},
        )
        if self.to is None and self.offset is None:
            raise InvalidRequestError("The move has no goal: give --to or --offset.", field="--to")
        catalog = self._catalog
        move = given(
            satellite=self.satellite,
            offset_deg=self.offset,
            direction=self.direction and self.direction.lower(),
            max_plane_difference_deg=self.max_plane_difference,
            max_radius_difference_km=self.max_radius_difference,
            max_eccentricity=self.max_eccentricity,
        )
        goal = {} if self.to is None else _goal(self.to, catalog)
        return rephase.resolve_move(
            catalog, rephase.SatelliteMove.model_validate(move | goal | pace)
        )


def refuse_orbit(options: OrbitOptions) -> None:
    refuse_flags(
        "does not go with --elements, which gives the orbit: leave it out",
        **{name: getattr(options, name) for name in OrbitOptions.__dataclass_fields__},
    )


def read_longitude(text: str, flag: str) -> float:
    from rephase.formats.angles import parse_longitude

    try:
        return parse_longitude(text)
    except InvalidRequestError as error:
        raise InvalidRequestError(f"{flag} {error.detail}", field=flag) from None


def _goal(text: str, catalog: "rephase.Catalog") -> Body:
    """What --to means. Digits alone are a catalogue number, never a longitude."""
    try:
        longitude_deg = read_longitude(text, "--to")
    except InvalidRequestError:
        return {"to_satellite": text}
    if text.strip().isdigit():
        return {"to_satellite": text}
    if any(each.name.casefold() == text.strip().casefold() for each in catalog.satellites):
        raise InvalidRequestError(
            f"--to {text!r} is both a satellite and a longitude: give its catalogue number, "
            f"or {longitude_deg:g}deg.",
            field="--to",
        )
    return {"to_longitude_deg": longitude_deg}
