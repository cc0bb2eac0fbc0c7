"""The options that say which move to make: by its phase, between longitudes, or by name."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import rephase
from rephase.cli import files
from rephase.cli import options as o
from rephase.cli import quantities as q
from rephase.cli.line import Body, CommandLine
from rephase.cli.option import group, measure, number, text
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from rephase.planning.satellites import ResolvedMove

_PHASE = measure(
    "--phase", q.ANGLE_DEG, "How far. Positive is ahead: east in GEO.", stands_for=("phase_deg",)
)
_BY_NAME = (
    o.SATELLITE,
    o.OFFSET.but(stands_for=("phase_deg",)),
    text(
        "--direction",
        "WAY",
        "short (the default), ahead, behind, east or west.",
        parser=str.lower,
        fills="direction",
    ),
    measure(
        "--max-plane-difference",
        q.ANGLE_DEG,
        "Refuse a goal in a plane farther off.",
        fills="max_plane_difference_deg",
    ),
    measure(
        "--max-radius-difference",
        q.LENGTH_KM,
        "Refuse a goal farther above or below.",
        fills="max_radius_difference_km",
    ),
    number("--max-eccentricity", "Refuse a more eccentric orbit.", fills="max_eccentricity"),
)
_GOAL = o.TO.but(stands_for=("phase_deg", "to_satellite", "to_longitude_deg"))
MOVE = (
    o.ORBIT,
    group(o.MOVE, _PHASE, o.FROM, _GOAL, o.ALTITUDE_FLOOR),
    group(o.SETS, o.ELEMENTS, o.EPOCH, _BY_NAME),
)


class MoveFields(NamedTuple):
    """The orbit and phase of a request, and how they came from element sets, if they did."""

    fields: Body
    resolved: "ResolvedMove | None" = None

    @property
    def satellite(self) -> str | None:
        return None if self.resolved is None else self.resolved.satellite.label


class Move:
    """The move that a command line gives."""

    def __init__(self, line: CommandLine) -> None:
        self._line = line

    @property
    def start_date(self) -> str | None:
        return self._catalog.epoch if o.ELEMENTS in self._line else self._line[o.EPOCH]

    @cached_property
    def _catalog(self) -> "rephase.Catalog":
        file = self._line[o.ELEMENTS]
        assert file is not None
        return rephase.read_elements(files.read(file, "--elements"), epoch=self._line[o.EPOCH])

    def resolve(self, export: Body | None = None) -> MoveFields:
        """Given the spacecraft and limit of an `export`, also say when and where it starts."""
        line = self._line
        floor = line.body(o.ALTITUDE_FLOOR)
        if o.ELEMENTS not in line:
            line.refuse("needs element sets: add --elements FILE", _BY_NAME)
            epoch = {} if export is None else line.body(o.EPOCH)
            return MoveFields(o.orbit(line) | {"phase_deg": self._phase()} | epoch | floor)
        resolved = self._by_name(export or {})
        if resolved.request is not None:
            return MoveFields(resolved.request.model_dump(exclude_none=True) | floor, resolved)
        return MoveFields(
            {"orbit": resolved.orbit, "phase_deg": resolved.phase_deg} | floor, resolved
        )

    def _phase(self) -> float:
        from rephase.formats.angles import short_way_deg

        phase, start, goal = self._line[_PHASE], self._line[o.FROM], self._line[o.TO]
        if phase is not None and start is None and goal is None:
            return phase
        if phase is not None or start is None or goal is None:
            raise InvalidRequestError(
                "Give the move in one way: --phase 30, or --from 100W --to 137W, or "
                "--elements FILE --satellite NAME with --to or --offset."
            )
        if o.GEO not in self._line:
            raise InvalidRequestError(
                "--from and --to are longitudes in GEO: use --orbit geo, or --phase.", field="--to"
            )
        return float(short_way_deg(read_longitude(start, "--from"), read_longitude(goal, "--to")))

    def _by_name(self, pace: Body) -> "ResolvedMove":
        line = self._line
        refuse_orbit(line)
        line.refuse("does not go with --elements: use --to or --offset", _PHASE, o.FROM)
        if not line.typed(o.TO, o.OFFSET):
            raise InvalidRequestError("The move has no goal: give --to or --offset.", field="--to")
        catalog, move = self._catalog, line.body(_BY_NAME) | pace
        if (goal := line[o.TO]) is not None:
            move |= {"to_satellite": goal} if take_as_number(line, goal) else _goal(goal, catalog)
        return rephase.resolve_move(catalog, rephase.SatelliteMove.model_validate(move))


def refuse_orbit(line: CommandLine) -> None:
    line.refuse("does not go with --elements, which gives the orbit: leave it out", o.ORBIT)


def take_as_number(line: CommandLine, goal: str) -> bool:
    """Whether --to is a catalogue number. If it could be a longitude, its refusal will say so."""
    digits = goal.strip()
    if digits.isdecimal() and len(digits) <= 3 and int(digits) <= 360:
        hint = f"Digits alone are a catalogue number: for a longitude, write {digits}E."
        line.wording.hints["--to"] = hint
    return digits.isdigit()


def read_longitude(typed: str, flag: str) -> float:
    from rephase.formats.angles import parse_longitude

    try:
        return parse_longitude(typed)
    except InvalidRequestError as error:
        raise InvalidRequestError(f"{flag} {error.detail}", field=flag) from None


def _goal(typed: str, catalog: "rephase.Catalog") -> Body:
    """What --to means, if it is no catalogue number."""
    try:
        longitude_deg = read_longitude(typed, "--to")
    except InvalidRequestError:
        return {"to_satellite": typed}
    if any(each.name.casefold() == typed.strip().casefold() for each in catalog.satellites):
        raise InvalidRequestError(
            f"--to {typed!r} is both a satellite and a longitude: give its catalogue number, "
            f"or {longitude_deg:g}deg.",
            field="--to",
        )
    return {"to_longitude_deg": longitude_deg}
