"""Read the numbers of a file of states, in whichever units it gives them."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from rephase.errors import InvalidRequestError
from rephase.formats.elements.record import Caution, fault, quoted
from rephase.formats.states.segments import Properties
from rephase.formats.units import UNITS, field_unit, find_unit

COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
KILOMETRES = ("km", "km", "km", "km/s", "km/s", "km/s")

_MAX_SIZE = 1e12
"""Far outside any orbit, and small enough that nothing made from it overflows."""

_QUANTITY = re.compile(
    r"([+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:e[+-]?[0-9]++)?) ?(?:\[ ?([^\] ]{0,20}) ?\])?",
    re.IGNORECASE,
)
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD]")


def is_number(text: str) -> bool:
    return _match(text) is not None


def number(key: str, text: str, place: str, unit: str = "", written_in: str | None = None) -> float:
    """In `unit`. The text is in the one that it has in brackets, or else is `written_in`."""
    if match := _match(text):
        per_unit = _per_unit(match[2] or written_in or unit, unit)
        if per_unit and abs(value := float(match[1]) / per_unit) < _MAX_SIZE:
            return value
    remedy = "write a number with a decimal point" + (", in {unit}" if unit else "")
    unit = written_in or unit
    raise fault(place, "{key} is {text}", remedy, key=key, text=quoted(text), unit=unit)


def row(line: str, width: int, place: str) -> list[str]:
    """The cells of a line that should have `width` of them."""
    if len(cells := line.split(maxsplit=width)) != width:
        cause, remedy = "{line} does not have {width} columns", "correct it, or copy the file again"
        raise fault(place, cause, remedy, line=quoted(line), width=width)
    return cells


def state(texts: Sequence[str], place: str, units: Sequence[str] = KILOMETRES) -> list[float]:
    """A position in km and, if there are six `texts`, a velocity in km/s."""
    return [
        number(key, text, place, ours, theirs)
        for text, key, ours, theirs in zip(texts, COMPONENTS, KILOMETRES, units, strict=False)
    ]


def check_units(units: Sequence[str], place: str, key: str) -> None:
    """Refuse the `units` of a position, and perhaps a velocity, unless all are known."""
    for theirs, ours in zip(units, KILOMETRES, strict=False):
        if not _per_unit(theirs, ours):
            cause, kind = "{key} has {unit}, which is no unit of {kind}", UNITS[ours].dimension
            raise fault(
                place, cause, "use {ours}", key=key, unit=quoted(theirs), kind=kind, ours=ours
            )


def properties(
    values: Mapping[str, str], keys: Sequence[str], place: str
) -> tuple[Properties, list[Caution]]:
    """Those that `keys` name, in their order. A bad one does not spoil the orbit."""
    found, cautions = {}, []
    for name, key in zip(Properties._fields, keys, strict=True):
        _, unit = field_unit(name)
        try:
            size = number(key, values.get(key, "0"), place, unit.symbol if unit else "")
        except InvalidRequestError:
            size = -1.0
        if size > 0:
            found[name] = size
        elif size < 0:
            message = f"The file's {key}, {quoted(values[key])}, cannot be used and is passed over."
            cautions.append(Caution("text_passed_over", message))
    return Properties(**found), cautions


def _match(text: str) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(text) or _QUANTITY.fullmatch(
        _FORTRAN_EXPONENT.sub("e", text.replace("−", "-"), count=1)
    )


@lru_cache(maxsize=64)
def _per_unit(theirs: str, ours: str) -> float | None:
    """How many of their unit make one of ours. None if theirs measures something else."""
    if not ours:
        return 1.0 if theirs.lower() in ("", "n/a") else None
    unit, target = find_unit(theirs.replace("*", "")), UNITS[ours]
    return target.convert(1, unit) if unit and unit.dimension == target.dimension else None
