"""The options that several commands share, in groups that each fill a part of a request."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

import typer

from rephase.cli import quantities as q
from rephase.cli.orbit_relative import made_absolute
from rephase.errors import InvalidRequestError
from rephase.planning.common.bodies import GEO_RADIUS_KM

Body: TypeAlias = dict[str, Any]
"""A request, or a part of one, as the REST API takes it."""


ORBIT, SPACECRAFT, MOVE, ELEMENTS, OUTPUT = "Orbit", "Spacecraft", "Move", "Element sets", "Output"


def option(text: str, panel: str | None = MOVE, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False, **settings)


def measure(quantity: q.Quantity, text: str, panel: str | None = MOVE) -> Any:
    """An option whose value has a unit."""
    return option(text, panel, parser=quantity.read, metavar=quantity.name)


def vector(quantity: q.Quantity, text: str, panel: str | None = MOVE) -> Any:
    """An option whose value is three numbers with a unit."""
    return option(text, panel, parser=quantity.read_vector, metavar=f"{quantity.name}×3")


def given(**values: Any) -> Body:
    return {name: value for name, value in values.items() if value is not None}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let `command` take dataclasses of options, which Typer sees as their separate fields."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in own.items() if is_dataclass(p.annotation)}
    flat = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [own[name]]
        )
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        values = made_absolute(values)
        built = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**built, **values)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


AsJson: TypeAlias = Annotated[
    bool, option("Print the result, or the error, as JSON.", OUTPUT, "--json")
]
PlotFile: TypeAlias = Annotated[
    Path | None, option("Draw a figure: .png, .svg or .pdf.", OUTPUT, metavar="FILE")
]
Samples: TypeAlias = Annotated[int | None, option("Samples of the flight in the result.", OUTPUT)]
TimeLimit: TypeAlias = Annotated[
    float | None, measure(q.CLOCK_TIME_S, "Give up solving after this long.", None)
]
Within: TypeAlias = Annotated[
    float | None, measure(q.DURATION_S, "A deadline, met with the least propellant.")
]


def time_limit_of(seconds: float | None) -> Body:
    """The keyword that passes --time-limit on, leaving the solver's own default if it is absent."""
    if seconds is not None and seconds <= 0:
        raise InvalidRequestError(
            "--time-limit must be above zero, like 60s.", field="--time-limit"
        )
    return given(time_limit_s=seconds)


@dataclass(frozen=True)
class BodyOptions:
    body: Annotated[
        str | None, option("earth (the default), moon, sun or a planet.", ORBIT, metavar="NAME")
    ] = None
    mu: Annotated[float | None, option("μ of any other body, in km³/s².", ORBIT)] = None

    def centre(self) -> Body:
        return given(body=self.body and self.body.lower(), mu_km3_s2=self.mu)


@dataclass(frozen=True)
class OrbitOptions(BodyOptions):
    orbit: Annotated[
        Literal["geo"] | None, option("The geostationary orbit.", ORBIT, case_sensitive=False)
    ] = None
    altitude: Annotated[float | None, measure(q.LENGTH_KM, "Above the equator.", ORBIT)] = None
    radius: Annotated[float | None, measure(q.LENGTH_KM, "From the body's centre.", ORBIT)] = None
    inclination: Annotated[
        float | None, measure(q.ANGLE_DEG, "For the J2 node shift, and exports.", ORBIT)
    ] = None

    def request(self) -> Body:
        if len(given(orbit=self.orbit, altitude=self.altitude, radius=self.radius)) != 1:
            raise InvalidRequestError(
                "Give the orbit in one way: --orbit geo, --altitude 550km or --radius 7000km."
            )
        if self.orbit and self.centre() not in ({}, {"body": "earth"}):
            raise InvalidRequestError(
                "--orbit geo is about Earth: with --body or --mu, give --radius.", field="--orbit"
            )
        return self.centre() | given(
            radius_km=GEO_RADIUS_KM if self.orbit else self.radius,
            altitude_km=self.altitude,
            inclination_deg=self.inclination,
        )


@dataclass(frozen=True)
class ThrustOptions:
    mass: Annotated[float | None, measure(q.MASS_KG, "With propellant.", SPACECRAFT)] = None
    thrust: Annotated[float | None, measure(q.FORCE_N, "Needs --mass.", SPACECRAFT)] = None
    acceleration: Annotated[
        float | None, measure(q.ACCELERATION_M_S2, "In place of --thrust.", SPACECRAFT)
    ] = None
    isp: Annotated[float | None, measure(q.IMPULSE_S, "Specific impulse.", SPACECRAFT)] = None
    dry_mass: Annotated[float | None, measure(q.MASS_KG, "With empty tanks.", SPACECRAFT)] = None

    def request(self) -> Body:
        return given(
            mass_kg=self.mass,
            thrust_n=self.thrust,
            acceleration_m_s2=self.acceleration,
            isp_s=self.isp,
            dry_mass_kg=self.dry_mass,
        )


@dataclass(frozen=True)
class SpacecraftOptions(ThrustOptions):
    duty_cycle: Annotated[
        float | None, measure(q.SHARE, "Share of a burn for which it fires.", SPACECRAFT)
    ] = None

    def request(self) -> Body:
        return super().request() | given(duty_cycle=self.duty_cycle)


def refuse_flags(reason: str, **values: Any) -> None:
    """Refuse the first of these options that was given, rather than ignore it."""
    for name in given(**values):
        flag = "--" + name.replace("_", "-")
        raise InvalidRequestError(f"{flag} {reason}.", field=flag)
