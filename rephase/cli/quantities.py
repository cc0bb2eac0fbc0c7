"""Numbers with units, as people type them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from typer import BadParameter

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")
_SPELLINGS = str.maketrans({"−": "-", "µ": "u", "μ": "u", "²": "2", "^": None})

_MILLI = frozenset({"mN", "mm/s", "mm/s2"})
"""In capitals these would be mega, so their case matters. That of other units does not."""

_KM_PER_AU = 149_597_870.7


@dataclass(frozen=True)
class Quantity:
    """A kind of value, which is read into the unit of the field that it fills."""

    name: str
    example: str
    units: Mapping[str, float]
    """The size of each unit. The empty one is that of a bare number, where custom settles it."""
    axes: str = "radial, along-track and normal"
    """The components of a vector of it."""

    def read(self, text: str) -> float:
        return self._convert(text, *self._split(text))

    def read_vector(self, text: str) -> list[float]:
        """Three values between commas. If only the last has a unit, they all share it."""
        parts = [self._split(part) for part in text.split(",")]
        if len(parts) != 3:
            raise BadParameter(
                f"{text!r} is not three values. Write {self.axes} between commas, "
                f"like 0,0,{self.example}."
            )
        shared = "" if any(unit for _, unit in parts[:-1]) else parts[-1][1]
        return [self._convert(text, number, unit or shared) for number, unit in parts]

    def _split(self, text: str) -> tuple[float, str]:
        match = _NUMBER_AND_UNIT.fullmatch(text.translate(_SPELLINGS).strip())
        if match is None:
            raise BadParameter(f"{text!r} cannot be read. Write it like {self.example}.")
        return float(match[1]), match[2] or ""

    def _convert(self, text: str, number: float, unit: str) -> float:
        if number == 0 and not unit:
            return 0.0
        for name, size in self.units.items():
            if unit == name or (name not in _MILLI and unit.lower() == name.lower()):
                # In decimal, 15mN is the very float that 0.015 is in a request.
                value = float(Decimal(repr(number)) * Decimal(repr(size)))
                if not math.isfinite(value):
                    raise BadParameter(f"{text!r} is too large. Write it like {self.example}.")
                return value
        fault = f"has the unknown unit {unit!r}" if unit else "needs a unit"
        known = ", ".join(filter(None, self.units))
        raise BadParameter(f"{text!r} {fault}. Write it like {self.example}, in any of {known}.")


_DEGREES = {"deg": 1, "°": 1, "rad": math.degrees(1), "rev": 360}
_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, "day": 86400, "days": 86400}

LENGTH_KM = Quantity("LENGTH", "550km", {"m": 1e-3, "km": 1, "au": _KM_PER_AU})
LENGTH_M = Quantity("LENGTH", "200m", {"m": 1, "km": 1000})
POSITION_KM = Quantity("LENGTH", "6928km", {"m": 1e-3, "km": 1}, "x, y and z")
VELOCITY_KM_S = Quantity("SPEED", "7.6km/s", {"m/s": 1e-3, "km/s": 1}, "x, y and z")
AREA_M2 = Quantity("AREA", "4m2", {"cm2": 1e-4, "m2": 1})
MASS_KG = Quantity("MASS", "260kg", {"": 1, "g": 1e-3, "kg": 1, "t": 1000})
FORCE_N = Quantity("FORCE", "15mN", {"uN": 1e-6, "mN": 1e-3, "N": 1, "kN": 1000})
ACCELERATION_M_S2 = Quantity("ACCELERATION", "1e-4m/s2", {"um/s2": 1e-6, "mm/s2": 1e-3, "m/s2": 1})
SPEED_M_S = Quantity("SPEED", "10m/s", {"mm/s": 1e-3, "cm/s": 0.01, "m/s": 1, "km/s": 1000})
DURATION_S = Quantity("DURATION", "30d", _SECONDS | {"w": 7 * 86400, "yr": 365.25 * 86400})
IMPULSE_S = Quantity("SECONDS", "1500s", {"": 1, "s": 1})
ANGLE_DEG = Quantity("ANGLE", "30deg", {"": 1} | _DEGREES)
ANOMALY_RAD = Quantity(
    "ANOMALY", "117deg", {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1, "rev": math.tau}
)
SHARE = Quantity("SHARE", "60%", {"": 1, "%": 0.01})

HELP = (
    "Write values with their units: 550km, 15mN, 1e-4m/s2, 10m/s, 30d, 6h. "
    "A bare mass is in kg, and a bare angle in degrees."
)
