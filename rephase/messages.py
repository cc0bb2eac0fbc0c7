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
| `` `[a.]b` `` | The same, which the library words as "b" |
| `{size_km:.4g} km` | A figure in the unit that ends its name. The symbol may be left out |
| `{min_time_s!n}` | The same, which the library words by its name: "allow min_time_s" |
| `{other}` | Another message, or else plain words |

A template is always our own constant text. Whatever a user wrote goes in as a value.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple, Self, TypeAlias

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

_PLACEHOLDER = re.compile(
    r"`(?:\[([^`\]]*)\])?([^`]+)`|\{(\w+)(?:!([nr]))?(?::([^{}]*))?\}|([{}])\6"
)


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


_Halves: TypeAlias = tuple[tuple[Part, ...], tuple[Part, ...]]


class Message:
    """A cause and its remedy. A cause without a full stop is joined to its remedy by a colon.

    Its parts are made only when asked for, as a batch has many messages and reads only their text.
    """

    __slots__ = ("_arguments", "_make", "_text")

    def __init__(self, cause: str, remedy: str = "", /, **values: Any) -> None:
        self._text = _format(cause).format_map(values)
        if remedy:
            self._text = _joined(self._text, _format(remedy).format_map(values))
        self._make: Callable[..., _Halves] = _from_templates
        self._arguments: tuple[Any, ...] = cause, remedy, values

    @classmethod
    def _deferred(cls, text: str, make: Callable[..., _Halves], *arguments: Any) -> Self:
        message = cls.__new__(cls)
        message._text, message._make, message._arguments = text, make, arguments
        return message

    @classmethod
    def of(cls, cause: Iterable[Part], remedy: Iterable[Part] = ()) -> Self:
        halves = tuple(cause), tuple(remedy)
        return cls._deferred(_joined(*map(words, halves)), _as_given, *halves)

    @classmethod
    def plain(cls, given: "str | Message") -> "Message":
        """A message as it is, or text in which nothing is a name or a figure."""
        if isinstance(given, Message):
            return given
        return cls._deferred(given, _as_given, (Part(given),), ())

    @classmethod
    def joined(cls, messages: Iterable["Message"], between: str) -> Self:
        """A list, to be a value of another message."""
        parts = [part for each in messages for part in (Part(between), *each.parts)]
        return cls.of(parts[1:])

    @classmethod
    def naming(cls, fields: Iterable[str], between: str = " and ") -> Self:
        """A list of the names of inputs."""
        return cls.joined((cls.of([Part(field, field)]) for field in fields), between)

    @classmethod
    def figure(cls, name: str, value: float, text: str) -> Self:
        """A figure whose name, or whose wording, no template can give."""
        return cls._deferred(text, _lone_figure, name, value, text)

    @property
    def cause(self) -> tuple[Part, ...]:
        return self._halves()[0]

    @property
    def remedy(self) -> tuple[Part, ...]:
        return self._halves()[1]

    @property
    def parts(self) -> tuple[Part, ...]:
        """Of the whole, in order."""
        cause, remedy = self._halves()
        if not (cause and remedy):
            return cause + remedy
        return (*cause, Part(_joint(cause[-1].text)), *remedy)

    @property
    def values(self) -> dict[str, float]:
        """Its figures, by name."""
        return {p.name: p.value for p in self.parts if p.name and p.value is not None}

    def after(self, preface: str, /, **values: Any) -> Self:
        """With a template put in front of the cause."""
        front = Message(preface, **values)
        return self._deferred(front._text + self._text, _prefaced, front, self)

    def with_remedy(self, remedy: str, /, **values: Any) -> Self:
        return self.of(self.cause, _filled(remedy, values))

    def mapped(self, change: Callable[[Part], Part]) -> Self:
        return self.of(*(map(change, half) for half in self._halves()))

    def renamed(self, old: str, new: str) -> Self:
        """With the input `old` called `new`, as when a reader's file is one member of a request."""
        return self.mapped(lambda part: Part(new, new) if part.field == old else part)

    def within(self, path: str) -> Self:
        """With whole paths for the input at `path` and its members. The words stay as they are."""
        return self._deferred(self._text, _nested, self, path) if path else self

    def _halves(self) -> _Halves:
        return self._make(*self._arguments)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return repr(str(self))


def least_time(time_s: float) -> Message:
    """The shortest time that works, as one figure that the library words in seconds and days."""
    text = f"{time_s:.0f} s ({time_s / 86400.0:.5g} days)"
    return Message.figure("min_time_of_flight_s", time_s, text)


def words(parts: Iterable[Part]) -> str:
    return "".join([part.text for part in parts])


def sentences(cause: str, remedy: str, columns: Mapping[str, Iterable[Any]]) -> Iterator[str]:
    """The text of a `Message` for each row of these values, without the cost of making one."""
    template = _joined(_format(cause, *columns), _format(remedy, *columns))
    return map(template.format, *columns.values())


def _as_given(cause: tuple[Part, ...], remedy: tuple[Part, ...]) -> _Halves:
    return cause, remedy


def _from_templates(cause: str, remedy: str, values: Mapping[str, Any]) -> _Halves:
    return _filled(cause, values), _filled(remedy, values)


def _lone_figure(name: str, value: float, text: str) -> _Halves:
    return (_figure(name, value, text),), ()


def _prefaced(front: Message, message: Message) -> _Halves:
    return front.parts + message.cause, message.remedy


def _nested(message: Message, path: str) -> _Halves:
    def whole(part: Part) -> Part:
        if part.field == path.rpartition(".")[2]:
            return part._replace(field=path)
        return part._replace(field=f"{path}.{part.field}") if part.field else part

    return message.mapped(whole)._halves()


def _figure(name: str, value: float, text: str) -> Part:
    # JSON has no infinity or NaN, so those stay words.
    if (unit := unit_of(name)) and abs(value) <= sys.float_info.max:
        return Part(text, None, name, float(value), unit)
    return Part(text)


def _joined(cause: str, remedy: str) -> str:
    return cause + _joint(cause) + remedy if cause and remedy else cause or remedy


def _joint(cause: str) -> str:
    return " " if cause.endswith(".") else ": "


@cache
def unit_of(name: str) -> str | None:
    """The unit that the name of a figure or of a field ends in."""
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)


class _Slot(NamedTuple):
    """A placeholder of a template, with the symbol that follows a figure."""

    path: str | None = None
    said: str = ""
    """The path as the library words it."""
    name: str = ""
    conversion: str = ""
    spec: str = ""
    symbol: str = ""


def _filled(template: str, values: Mapping[str, Any]) -> tuple[Part, ...]:
    parts: list[Part] = []
    for slot in _slots(template):
        if isinstance(slot, Part):
            parts.append(slot)
            continue
        path, said, name, conversion, spec, symbol = slot
        if path is not None:
            parts.append(Part(said.format_map(values), path.format_map(values)))
        elif isinstance(value := values[name], Message):
            parts += value.parts
        elif unit_of(name) and isinstance(value, (float, Real)):
            text = name if conversion == "n" else format(value, spec) + symbol
            parts.append(_figure(name, float(value), text))
        elif text := (repr(value) if conversion == "r" else format(value, spec)) + symbol:
            parts.append(Part(text))
    return tuple(parts)


@cache
def _format(template: str, *positional: str) -> str:
    """The library's wording of a template, for `str.format`."""
    pieces = []
    for slot in _slots(template):
        if isinstance(slot, Part):
            pieces.append(slot.text.replace("{", "{{").replace("}", "}}"))
        elif slot.path is not None or slot.conversion == "n":
            pieces.append(slot.said or slot.name)
        else:
            key = positional.index(slot.name) if positional else slot.name
            pieces.append(f"{{{key}{'!r' * bool(slot.conversion)}:{slot.spec}}}{slot.symbol}")
    return "".join(pieces)


@cache
def _slots(template: str) -> tuple[Part | _Slot, ...]:
    """The parts of a template that never change, and its placeholders."""
    slots: list[Part | _Slot] = []
    at = 0
    while match := _PLACEHOLDER.search(template, at):
        unsaid, said, name, conversion, spec, brace = match.groups("")
        slots.append(Part(template[at : match.start()] + brace))
        at, symbol = match.end(), ""
        if said:
            path = unsaid + said
            slots.append(_Slot(path, said) if "{" in path else Part(said, path))
        elif name:
            if unit := unit_of(name):
                spellings = "|".join(map(re.escape, [*_SPELLINGS.get(unit, ()), f" {unit}"]))
                if written := re.compile(rf"(?:{spellings})(?![\w/²])").match(template, at):
                    at, symbol = written.end(), written[0]
            slots.append(_Slot(None, "", name, conversion, spec, symbol))
    return tuple(slot for slot in (*slots, Part(template[at:])) if slot != Part(""))
