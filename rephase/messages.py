"""Errors and warnings as data, so that each interface can word them with its own names and units.

A message is written once, as a template, and is kept as parts: plain words, the names of inputs,
and figures with their units. Nothing searches the finished sentence, so a user's text stays as is.

    Message(
        "The perigee of `{field}` is at {perigee_km:.4g} km",
        "raise it, or lower `constraints.altitude_floor_km`.",
        field="start.orbit",
        perigee_km=112.0,
    )

| In a template | Is |
|---|---|
| `` `a.b` `` | The input at that dotted path, which may itself hold `{values}` |
| `{size_km:.4g} km` | A figure in the unit that ends its name. The symbol may be left out |
| `{min_time_s!n}` | The same, which the library words by its name: "allow min_time_s" |
| `{other}` | Another message, or else plain words |

A template is always our own constant text. Whatever a user wrote goes in as a value.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple, Self

_UNITS = {
    "_m_s2": "m/s²",
    "_km3_s2": "km³/s²",
    "_deg_day": "deg/d",
    "_km_s": "km/s",
    "_m_s": "m/s",
    "_days": "d",
    "_deg": "deg",
    "_rad": "rad",
    "_m2": "m²",
    "_km": "km",
    "_kg": "kg",
    "_m": "m",
    "_n": "N",
    "_s": "s",
}
"""By the ending of a name. The first that fits holds."""

_SPELLINGS = {"d": [" days"], "deg": ["°"]}

_PLACEHOLDER = re.compile(r"`([^`]*)`|\{(\w+)(?:!([nr]))?(?::([^{}]*))?\}|([{}])\5")


class Part(NamedTuple):
    """A piece of a message: plain words, an input's name, or a figure."""

    text: str
    """As the library words it."""
    field: str | None = None
    """The dotted path of the input that it names."""
    name: str | None = None
    """Of a figure. A bound begins with `min_` or `max_`, and is rounded so that it still holds."""
    value: float | None = None
    unit: str | None = None


class Message:
    """A cause and its remedy. A cause without a full stop is joined to its remedy by a colon."""

    __slots__ = ("cause", "remedy")

    def __init__(self, cause: str, remedy: str = "", /, **values: Any) -> None:
        self.cause, self.remedy = tuple(_filled(cause, values)), tuple(_filled(remedy, values))

    @classmethod
    def of(cls, cause: Iterable[Part], remedy: Iterable[Part] = ()) -> Self:
        message = cls.__new__(cls)
        message.cause, message.remedy = tuple(cause), tuple(remedy)
        return message

    @classmethod
    def plain(cls, given: "str | Message") -> "Message":
        """A message as it is, or text in which nothing is a name or a figure."""
        return given if isinstance(given, Message) else cls.of([Part(given)])

    @classmethod
    def joined(cls, messages: Iterable["Message"], between: str) -> Self:
        """A list, to be a value of another message."""
        parts = [part for each in messages for part in (Part(between), *each.parts)]
        return cls.of(parts[1:])

    @classmethod
    def naming(cls, fields: Iterable[str], between: str = " and ") -> Self:
        """A list of the names of inputs."""
        return cls.joined((cls.of([Part(field, field)]) for field in fields), between)

    @property
    def parts(self) -> tuple[Part, ...]:
        """Of the whole, in order."""
        if not (self.cause and self.remedy):
            return self.cause + self.remedy
        return (*self.cause, Part(" " if self.cause[-1].text.endswith(".") else ": "), *self.remedy)

    @property
    def values(self) -> dict[str, float]:
        """Its figures, by name."""
        return {p.name: p.value for p in self.parts if p.name and p.value is not None}

    def after(self, preface: str, /, **values: Any) -> Self:
        """With a template put in front of the cause."""
        return self.of([*_filled(preface, values), *self.cause], self.remedy)

    def with_remedy(self, remedy: str, /, **values: Any) -> Self:
        return self.of(self.cause, _filled(remedy, values))

    def mapped(self, change: Callable[[Part], Part]) -> Self:
        return self.of(map(change, self.cause), map(change, self.remedy))

    def renamed(self, old: str, new: str) -> Self:
        """With the input `old` called `new`, as when a reader's file is one member of a request."""
        return self.mapped(lambda part: Part(new, new) if part.field == old else part)

    def within(self, path: str) -> Self:
        """With the paths of a nested model's fields made whole. The words stay as they are."""

        def whole(part: Part) -> Part:
            return part._replace(field=f"{path}.{part.field}") if path and part.field else part

        return self.mapped(whole)

    def __str__(self) -> str:
        return words(self.parts)

    def __repr__(self) -> str:
        return repr(str(self))


def least_time(time_s: float) -> Message:
    """The shortest time that works, as one figure that the library words in seconds and days."""
    text = f"{time_s:.0f} s ({time_s / 86400.0:.5g} days)"
    return Message.of([Part(text, None, "min_time_of_flight_s", time_s, "s")])


def words(parts: Iterable[Part]) -> str:
    return "".join(part.text for part in parts)


@cache
def unit_of(name: str) -> str | None:
    """The unit that the name of a figure or of a field ends in."""
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)


class _Slot(NamedTuple):
    """Words of a template, and the placeholder after them."""

    words: str
    path: str | None = None
    name: str | None = None
    conversion: str | None = None
    spec: str = ""
    symbol: str = ""


def _filled(template: str, values: Mapping[str, Any]) -> Iterator[Part]:
    for text, path, name, conversion, spec, symbol in _slots(template):
        if text:
            yield Part(text)
        if path is not None:
            yield Part(field := path.format_map(values), field)
        elif name is None:
            continue
        elif isinstance(value := values[name], Message):
            yield from value.parts
        elif isinstance(value, Real) and (unit := unit_of(name)):
            text = name if conversion == "n" else format(value, spec) + symbol
            # JSON has no infinity or NaN, so those stay words.
            is_finite = abs(number := float(value)) < float("inf")
            yield Part(text, None, name, number, unit) if is_finite else Part(text)
        elif text := (repr(value) if conversion == "r" else format(value, spec)) + symbol:
            yield Part(text)


@cache
def _slots(template: str) -> tuple[_Slot, ...]:
    slots, at = [], 0
    while match := _PLACEHOLDER.search(template, at):
        path, name, conversion, spec, brace = match.groups()
        before, at, symbol = template[at : match.start()] + (brace or ""), match.end(), ""
        if name and (unit := unit_of(name)):
            spellings = "|".join(map(re.escape, [*_SPELLINGS.get(unit, ()), f" {unit}"]))
            if written := re.compile(rf"(?:{spellings})(?![\w/²])").match(template, at):
                at, symbol = written.end(), written[0]
        slots.append(_Slot(before, path, name, conversion, spec or "", symbol))
    return (*slots, _Slot(template[at:]))
