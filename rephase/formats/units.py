"""The units that people type after a value or in a heading, and that end the names of fields."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from rephase.formats.text import clip

_SPELLINGS = {
    "length": {
        "m meter meters metre metres": "1",
        "km kms kilometer kilometers kilometre kilometres": "1e3",
        "ft foot feet": "0.3048",
        "mi mile miles": "1609.344",
        "nmi": "1852",
        "au": "149597870700",
    },
    "area": {"cm2": "1e-4", "m2": "1", "ft2": "0.09290304"},
    "mass": {
        "g gram grams": "1e-3",
        "kg kgs kilogram kilograms": "1",
        "t tonne tonnes": "1e3",
        "lb lbs lbm": "0.45359237",
    },
    "force": {
        "uN micronewton micronewtons": "1e-6",
        "mN millinewton millinewtons": "1e-3",
        "N newton newtons": "1",
        "kN kilonewton kilonewtons": "1e3",
        "lbf": "4.4482216152605",
    },
    "acceleration": {
        "um/s2": "1e-6",
        "mm/s2": "1e-3",
        "m/s2": "1",
        "km/s2": "1e3",
        "ft/s2": "0.3048",
    },
    "speed": {
        "mm/s": "1e-3",
        "cm/s": "0.01",
        "m/s m/sec mps": "1",
        "km/s km/sec": "1e3",
        "ft/s ft/sec fps": "0.3048",
    },
    "time": {
        "s sec secs second seconds": "1",
        "min mins minute minutes": "60",
        "h hr hrs hour hours": "3600",
        "d day days": "86400",
        "w wk wks week weeks": "604800",
        "yr y yrs year years": "31557600",
    },
    "angle": {
        "deg degs degree degrees": "1",
        "rad rads radian radians": str(180 / Decimal(math.pi)),
        "rev revs revolution revolutions orbit orbits": "360",
    },
    "share": {"fraction": "1", "% percent pct": "0.01"},
    "gravitational parameter": {"km3/s2": "1e9", "m3/s2": "1"},
}
"""By dimension, each unit's symbol and other spellings, and its size."""

_MILLI = frozenset({"mN", "mm/s", "mm/s2"})
"""In capitals these would be mega, so their case matters. That of other units does not."""

_UNNAMED = {"longitude": "deg", "duty_cycle": "fraction"}
"""The units of the fields whose names end in these words, and not in a unit."""

_SIGNS = str.maketrans(
    {"µ": "u", "μ": "u", "²": "2", "³": "3", "^": None, "%": " percent "}
    | dict.fromkeys("°º˚", " deg ")
    | dict.fromkeys("Δ∆", "delta ")
)
_NUMBER_AND_UNIT = re.compile(r"([-+−–]?[\d.,][\d.,'’\s]*(?:[eE][-+−]?\d+)?)(\D.*)?", re.DOTALL)


class Unit(NamedTuple):
    """A unit, with its size in the base unit of its dimension."""

    symbol: str
    dimension: str
    size: Decimal

    def convert(self, value: float, to: "Unit") -> float:
        """`value` in another unit. In decimal, 15 mN is the very float that 0.015 N is."""
        return float(Decimal(repr(value)) * self.size / to.size)


UNITS = {
    spelling.lower(): Unit(spellings.split()[0], dimension, Decimal(size))
    for dimension, sizes in _SPELLINGS.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}
"""By each spelling, in lower case."""


def find_unit(text: str) -> Unit | None:
    """The unit that is typed after a value."""
    spelling = "".join(text.translate(_SIGNS).split()).removesuffix(".")
    unit = UNITS.get(spelling.lower())
    if unit and unit.symbol in _MILLI and spelling.lower() == unit.symbol.lower():
        return unit if spelling == unit.symbol else None
    return unit


def symbols(dimension: str) -> list[str]:
    """One spelling of each unit of a dimension."""
    return [spellings.split()[0] for spellings in _SPELLINGS[dimension]]


def split_quantity(text: str) -> tuple[str, str] | None:
    """The number and the unit of `1 200 kg`, both still as text. None if it starts otherwise."""
    match = _NUMBER_AND_UNIT.fullmatch(clip(text.strip(), 200))
    return match and (match[1].strip(), (match[2] or "").strip())


def words_of(name: str) -> list[str]:
    """The words of a heading or of a field's name, in lower case and with signs spelt out."""
    spelt = name.translate(_SIGNS)
    if not spelt.isupper():  # Among small letters, a capital M is mega.
        spelt = re.sub(r"(?<![^\W_])M(?=N\b|m\b)", "mega", spelt)
    return re.findall(r"[^\W_]+", spelt.casefold())


def split_name(words: list[str]) -> tuple[str, Unit | None]:
    """What a name measures and its unit: `delta_v` and m/s for the words of `delta_v_m_s`."""
    for count in (2, 1):
        if len(words) > count and (unit := UNITS.get("/".join(words[-count:]))):
            return "_".join(words[:-count]).removesuffix("_in"), unit
    return "_".join(words), None


def field_unit(name: str) -> tuple[str, Unit | None]:
    """`split_name` for one of our own fields."""
    for ending, symbol in _UNNAMED.items():
        if name.endswith(ending):
            return name, UNITS[symbol]
    return split_name(words_of(name))
