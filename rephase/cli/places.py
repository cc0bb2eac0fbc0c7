"""The options that give the start and the target of a flight plan."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from rephase.cli import files
from rephase.cli import quantities as q
from rephase.cli.moves import read_longitude
from rephase.cli.options import Body, given, measure, option, refuse_flags, vector
from rephase.errors import InvalidRequestError

_START, _TARGET, _ARRIVAL, _PASSIVE = "Start", "Target", "What to match", "A passive target"

_FORM_FLAGS = {
    "elements": "elements",
    "state": "position",
    "state.position_km": "position",
    "state.velocity_km_s": "velocity",
    "state.frame": "frame",
    "state.epoch": "epoch",
    "orbit.epoch": "epoch",
    "orbit.altitude_km": "altitude",
    "orbit.radius_km": "radius",
    "orbit.inclination_deg": "inclination",
    "orbit.raan_deg": "raan",
    "orbit.argument_of_latitude_deg": "argument-of-latitude",
    "orbit.eccentricity": "eccentricity",
    "orbit.argument_of_perigee_deg": "argument-of-perigee",
    "epoch": "epoch",
}
FLAGS = {
    **{f"start.{field}": f"--{flag}" for field, flag in _FORM_FLAGS.items()},
    **{f"target.{field}": f"--to-{flag}" for field, flag in _FORM_FLAGS.items()},
    "start.orbit": "--altitude --radius",
    "start.longitude_deg": "--from",
    "target.orbit": "--to-altitude --to-radius",
    "target.longitude_deg": "--to",
    "target.satellite": "--to",
    "target.free": "--free",
    "target.mass_kg": "--to-mass",
    "target.drag_area_m2": "--to-drag-area",
    "target.drag_coefficient": "--to-drag-coefficient",
    "target.solar_area_m2": "--to-solar-area",
    "target.reflectivity_coefficient": "--to-reflectivity",
    "tolerances.node_deg": "--node-tolerance",
    "tolerances.inclination_deg": "--inclination-tolerance",
    "tolerances.eccentricity": "--eccentricity-tolerance",
}
"""The flags that fill the fields of `start` and `target`."""


@dataclass(frozen=True)
class StartOptions:
    elements: Annotated[
        Path | None, option("A TLE, OMM, OPM or OEM file.", _START, metavar="FILE")
    ] = None
    satellite: Annotated[
        str | None, option("Which of its objects, by name or number.", _START, metavar="NAME")
    ] = None
    epoch: Annotated[
        str | None, option("In ISO 8601. A file has its own by default.", _START, metavar="TIME")
    ] = None
    longitude: Annotated[
        str | None, option("Or at rest in GEO.", _START, "--from", metavar="101W")
    ] = None
    position: Annotated[Any, vector(q.POSITION_KM, "Or a state: 6928,0,0km.", _START)] = None
    velocity: Annotated[Any, vector(q.VELOCITY_KM_S, "With --position.", _START)] = None
    frame: Annotated[
        str | None, option("GCRF (the default), ICRF, EME2000, MOD, TOD, TEME or ITRF.", _START)
    ] = None
    altitude: Annotated[float | None, measure(q.LENGTH_KM, "Or a mean orbit.", _START)] = None
    radius: Annotated[float | None, measure(q.LENGTH_KM, "Or its semi-major axis.", _START)] = None
    inclination: Annotated[float | None, measure(q.ANGLE_DEG, "Of that orbit.", _START)] = None
    raan: Annotated[float | None, measure(q.ANGLE_DEG, "Its node. Default: 0.", _START)] = None
    argument_of_latitude: Annotated[float | None, measure(q.ANGLE_DEG, "Default: 0.", _START)] = (
        None
    )
    eccentricity: Annotated[float | None, option("Default: 0.", _START)] = None
    argument_of_perigee: Annotated[float | None, measure(q.ANGLE_DEG, "Default: 0.", _START)] = None

    def orbit(self) -> Body:
        return given(
            altitude_km=self.altitude,
            radius_km=self.radius,
            inclination_deg=self.inclination,
            raan_deg=self.raan,
            argument_of_latitude_deg=self.argument_of_latitude,
            eccentricity=self.eccentricity,
            argument_of_perigee_deg=self.argument_of_perigee,
        )

    def name(self, request: Body) -> str | None:
        """What the file calls the satellite. `request` is what `request()` gave."""
        from rephase.planning.common.given_orbits import OrbitSource
        from rephase.planning.flight.places import FlightStart

        subject = OrbitSource.of(FlightStart.model_validate(request), "start").at().subject
        return None if subject is None else subject.name

    def request(self) -> Body:
        forms = given(
            elements=self.elements,
            longitude_deg=self.longitude,
            state=_state(self.position, self.velocity, self.frame) or None,
            orbit=self.orbit() or None,
        )
        if len(forms) != 1:
            raise InvalidRequestError(
                "Give the start in one way: --elements FILE, --from 101W, --position with "
                "--velocity, or --altitude with --inclination."
            )
        if self.elements is not None:
            text = _text(self.elements, "--elements")
            return given(elements=text, satellite=self.satellite, epoch=self.epoch)
        refuse_flags("needs a file: add --elements FILE", satellite=self.satellite)
        if self.epoch is None:
            raise InvalidRequestError(
                "The start has no date: add --epoch, like 2027-03-01T12:00:00Z.", field="--epoch"
            )
        if self.longitude is not None:
            return {"longitude_deg": read_longitude(self.longitude, "--from"), "epoch": self.epoch}
        return _dated(forms, self.epoch)


@dataclass(frozen=True)
class TargetOptions:
    to: Annotated[
        str | None, option("A longitude, or a satellite of a file.", _TARGET, metavar="137W|NAME")
    ] = None
    to_elements: Annotated[
        Path | None, option("The target's file. Default: the start's.", _TARGET, metavar="FILE")
    ] = None
    to_epoch: Annotated[
        str | None, option("The target's date. Default: the start's.", _TARGET, metavar="TIME")
    ] = None
    to_position: Annotated[Any, vector(q.POSITION_KM, "Or a state.", _TARGET)] = None
    to_velocity: Annotated[Any, vector(q.VELOCITY_KM_S, "With --to-position.", _TARGET)] = None
    to_frame: Annotated[str | None, option("Default: GCRF.", _TARGET)] = None
    to_altitude: Annotated[float | None, measure(q.FINAL_SIZE_KM, "Or a mean orbit.", _TARGET)] = (
        None
    )
    to_radius: Annotated[float | None, measure(q.FINAL_SIZE_KM, "Or its size.", _TARGET)] = None
    to_inclination: Annotated[
        float | None, measure(q.ANGLE_DEG, "Default: --inclination.", _TARGET)
    ] = None
    to_raan: Annotated[float | None, measure(q.ANGLE_DEG, "Default: --raan.", _TARGET)] = None
    to_argument_of_latitude: Annotated[
        float | None, measure(q.ANGLE_DEG, "Default: --argument-of-latitude.", _TARGET)
    ] = None
    to_eccentricity: Annotated[float | None, option("Default: --eccentricity.", _TARGET)] = None
    to_argument_of_perigee: Annotated[
        float | None, measure(q.ANGLE_DEG, "Default: --argument-of-perigee.", _TARGET)
    ] = None
    offset: Annotated[
        float | None,
        measure(q.ANGLE_DEG, "End this far ahead of the target, or of its own slot.", _ARRIVAL),
    ] = None
    direction: Annotated[
        Literal["ahead", "behind"] | None,
        option("Default: the cheaper way.", _ARRIVAL, case_sensitive=False),
    ] = None
    free: Annotated[
        list[str] | None,
        option("Any of phase, node, inclination, eccentricity.", _ARRIVAL, metavar="ELEMENT,…"),
    ] = None
    node_tolerance: Annotated[float | None, measure(q.ANGLE_DEG, "Either side.", _ARRIVAL)] = None
    inclination_tolerance: Annotated[
        float | None, measure(q.ANGLE_DEG, "Either side.", _ARRIVAL)
    ] = None
    eccentricity_tolerance: Annotated[float | None, option("On the vector.", _ARRIVAL)] = None
    to_mass: Annotated[float | None, measure(q.MASS_KG, "With an area.", _PASSIVE)] = None
    to_drag_area: Annotated[float | None, measure(q.AREA_M2, "Facing the flow.", _PASSIVE)] = None
    to_drag_coefficient: Annotated[float | None, option("Default: 2.2.", _PASSIVE)] = None
    to_solar_area: Annotated[float | None, measure(q.AREA_M2, "Facing the Sun.", _PASSIVE)] = None
    to_reflectivity: Annotated[float | None, option("Default: 1.3.", _PASSIVE)] = None

    def request(self, start: StartOptions) -> Body:
        free = [name.strip().lower() for names in self.free or () for name in names.split(",")]
        tolerances = given(
            node_deg=self.node_tolerance,
            inclination_deg=self.inclination_tolerance,
            eccentricity=self.eccentricity_tolerance,
        )
        return self._place(start) | given(
            offset_deg=self.offset,
            direction=self.direction,
            free=list(dict.fromkeys(free)) or None,
            tolerances=tolerances or None,
            mass_kg=self.to_mass,
            drag_area_m2=self.to_drag_area,
            drag_coefficient=self.to_drag_coefficient,
            solar_area_m2=self.to_solar_area,
            reflectivity_coefficient=self.to_reflectivity,
        )

    def _place(self, start: StartOptions) -> Body:
        state = _state(self.to_position, self.to_velocity, self.to_frame)
        forms = given(state=state or None, orbit=self._orbit(start) or None)
        is_named = self.to is not None or self.to_elements is not None
        if len(forms) + is_named > 1:
            raise InvalidRequestError(
                "Give the target in one way: --to or --to-elements, --to-position with "
                "--to-velocity, or a mean orbit such as --to-altitude 600km."
            )
        if forms:
            return _dated(forms, self.to_epoch)
        if self.to_elements is not None:
            text = _text(self.to_elements, "--to-elements")
            return given(elements=text, satellite=self.to, epoch=self.to_epoch)
        if self.to is None:
            refuse_flags("needs a target: for a deadline use --arrive-by", to_epoch=self.to_epoch)
            return {}
        return _goal(self.to, has_file=start.elements is not None) | given(epoch=self.to_epoch)

    def _orbit(self, start: StartOptions) -> Body:
        """Mean elements, of which those left out are the start's."""
        changed = given(
            altitude_km=self.to_altitude,
            radius_km=self.to_radius,
            inclination_deg=self.to_inclination,
            raan_deg=self.to_raan,
            argument_of_latitude_deg=self.to_argument_of_latitude,
            eccentricity=self.to_eccentricity,
            argument_of_perigee_deg=self.to_argument_of_perigee,
        )
        kept, sizes = start.orbit(), {"altitude_km", "radius_km"}
        if changed.keys() & sizes:
            kept = {name: value for name, value in kept.items() if name not in sizes}
        return changed and kept | changed


def _state(position: list[float] | None, velocity: list[float] | None, frame: str | None) -> Body:
    return given(position_km=position, velocity_km_s=velocity, frame=frame and frame.upper())


def _dated(forms: Body, epoch: str | None) -> Body:
    return {form: members | given(epoch=epoch) for form, members in forms.items()}


def _text(path: Path, flag: str) -> str:
    from rephase.formats.elements.detect import file_text

    data = files.read(path, flag)
    try:
        return file_text(data)
    except InvalidRequestError as error:
        rest = error.detail.removeprefix("elements")
        detail = f"{flag}: {rest}" if rest == error.detail else flag + rest
        raise InvalidRequestError(detail, field=flag) from None


def _goal(text: str, *, has_file: bool) -> Body:
    """What --to means. With a file, digits alone are a catalogue number."""
    if has_file and text.strip().isdigit():
        return {"satellite": text}
    try:
        return {"longitude_deg": read_longitude(text, "--to")}
    except InvalidRequestError:
        if not has_file:
            raise
        return {"satellite": text}
