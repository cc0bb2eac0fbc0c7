"""Numbers with units, as people type them."""

import math
import re
from dataclasses import dataclass

from typer import BadParameter

from rephase.errors import InvalidRequestError
from rephase.formats.numbers import parse_number
from rephase.formats.units import UNITS, find_unit, split_quantity, symbols


class Change(float):
    """A size that was typed with a sign, to be added to that of the starting orbit."""


class Revolutions(float):
    """A time that was typed as a number of revolutions of the starting orbit."""


class Propellant(float):
    """A budget that was typed as a mass, in kg."""


@dataclass(frozen=True)
class Quantity:
    """A kind of value, which is read into the unit of the field that it fills."""

    name: str
    example: str
    unit: str
    may_be_bare: bool = False
    """Whether custom settles that a number alone is in `unit`."""
    axes: str = "radial, along-track and normal"
    """The components of a vector of it."""

    def read(self, text: str) -> float:
        return self._convert(text, *self._split(text))

    def read_list(self, text: str) -> list[float]:
        """Values between commas or semicolons. A unit on the last alone is shared."""
        parts = [self._split(part) for part in _items(text)]
        shared = "" if any(unit for _, unit in parts[:-1]) else parts[-1][1]
        return [self._convert(text, number, unit or shared) for number, unit in parts]

    def read_vector(self, text: str) -> list[float]:
        if len([self._split(part) for part in _items(text)]) != 3:
            raise BadParameter(
                f"{text!r} is not three values. Write {self.axes} between commas, "
                f"like 0,0,{self.example}."
            )
        return self.read_list(text)

    def _split(self, text: str) -> tuple[float, str]:
        figure, unit = split_quantity(text) or ("", "")
        try:
            number = parse_number(figure, ".")
            other = parse_number(figure, ",") if "," in figure else number
        except InvalidRequestError:
            raise BadParameter(f"{text!r} cannot be read. Write it like {self.example}.") from None
        if other != number:
            raise BadParameter(
                f"{text!r} is ambiguous, as its comma may group thousands or be decimal. "
                f"Write {number:g}{unit} or {other:g}{unit}."
            )
        return number, unit

    def _convert(self, text: str, number: float, typed: str) -> float:
        if not typed and (number == 0 or self.may_be_bare):
            return number or 0.0
        own, unit = UNITS[self.unit.lower()], find_unit(typed)
        if unit is None or unit.dimension != own.dimension:
            fault = f"has the unknown unit {typed!r}" if typed else "needs a unit"
            known = ", ".join(symbols(own.dimension))
            raise BadParameter(
                f"{text!r} {fault}. Write it like {self.example}, in any of {known}."
            )
        if not math.isfinite(value := unit.convert(number, own)):
            raise BadParameter(f"{text!r} is too large. Write it like {self.example}.")
        return value


def _items(text: str) -> list[str]:
    return text.split(";" if ";" in text else ",")


class FinalSize(Quantity):
    """A length that is a `Change` if it has a sign."""

    def read(self, text: str) -> float:
        value = super().read(text)
        return Change(value) if text.lstrip().startswith(tuple("+-−–")) else value


class FlightTime(Quantity):
    """A time, which may be in `Revolutions`."""

    def read(self, text: str) -> float:
        if re.match(r"\s*\d{4}-\d\d", text):
            raise BadParameter(f"{text!r} is a date: give it as --arrive-by, or write a duration.")
        number, unit = self._split(text)
        return Revolutions(number) if find_unit(unit) == UNITS["rev"] else super().read(text)


class Budget(Quantity):
    """A ΔV, or a mass of `Propellant`."""

    def read(self, text: str) -> float:
        unit = find_unit(self._split(text)[1])
        if unit is not None and unit.dimension == "mass":
            return Propellant(MASS_KG.read(text))
        try:
            return super().read(text)
        except BadParameter as fault:
            raise BadParameter(f"{fault.message} Or give the propellant, like 2kg.") from None


class DriftRate(Quantity):
    """An angle over a unit of time, in degrees a day."""

    def read(self, text: str) -> float:
        number, typed = self._split(text)
        if not typed:
            return number
        top, _, bottom = re.sub(r"\s+(per|an?)\s+", "/", typed).partition("/")
        angle, time = find_unit(top), find_unit(bottom)
        if not (angle and time and (angle.dimension, time.dimension) == ("angle", "time")):
            raise BadParameter(
                f"{text!r} is not an angle over a time. Write it like {self.example}."
            )
        return angle.convert(number, UNITS["deg"]) / time.convert(1.0, UNITS["d"])


LENGTH_KM = Quantity("LENGTH", "550km", "km")
LENGTH_M = Quantity("LENGTH", "200m", "m")
FINAL_SIZE_KM = FinalSize("LENGTH", "550km", "km")
FINAL_SIZE_M = FinalSize("LENGTH", "200m", "m")
POSITION_KM = Quantity("LENGTH", "6928km", "km", axes="x, y and z")
VELOCITY_KM_S = Quantity("SPEED", "7.6km/s", "km/s", axes="x, y and z")
AREA_M2 = Quantity("AREA", "4m2", "m2")
MASS_KG = Quantity("MASS", "260kg", "kg", may_be_bare=True)
FORCE_N = Quantity("FORCE", "15mN", "N")
ACCELERATION_M_S2 = Quantity("ACCELERATION", "1e-4m/s2", "m/s2")
SPEED_M_S = Quantity("SPEED", "10m/s", "m/s")
BUDGET_M_S = Budget("SPEED|MASS", "10m/s", "m/s")
DRIFT_DEG_DAY = DriftRate("RATE", "1deg/d", "deg/d")
DURATION_S = FlightTime("DURATION", "30d", "s")
CLOCK_TIME_S = Quantity("DURATION", "60s", "s")
IMPULSE_S = Quantity("SECONDS", "1500s", "s", may_be_bare=True)
ANGLE_DEG = Quantity("ANGLE", "30deg", "deg", may_be_bare=True)
ANOMALY_RAD = Quantity("ANOMALY", "117deg", "rad")
SHARE = Quantity("SHARE", "60%", "fraction", may_be_bare=True)

HELP = (
    "Write values with their units: 550km, 15mN, 1e-4m/s2, 10m/s, 30d, 6h. "
    "A bare mass is in kg, and a bare angle in degrees."
)
