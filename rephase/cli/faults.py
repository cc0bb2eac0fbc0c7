"""Errors and warnings in the words of the command line: its flags, and units that people type."""

from collections.abc import Collection, Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any

from rephase.cli.option import Option, Options, each_of
from rephase.display.text import time_unit
from rephase.errors import InvalidRequestError, RephaseError
from rephase.formats.units import UNITS
from rephase.messages import Message, Part

if TYPE_CHECKING:
    from pydantic import ValidationError

_ROUNDINGS = {"min_": Context(5, ROUND_CEILING), "max_": Context(5, ROUND_FLOOR)}
"""A bound is rounded inwards, so that it holds when it is typed back."""

_NEAREST = Context(4)


class Wording:
    """The words of one command line, which takes `options` and has the `typed` flags."""

    def __init__(self, options: Iterable[Option[Any]], typed: Collection[str]) -> None:
        self._flags = [(field, each.flag) for each in options for field in each.fields]
        self._typed = typed
        self.labels: dict[str, str] = {}
        """What to say for an argument, which has no flag."""
        self.hints: dict[str, str] = {}
        """What to add when the value of a flag is refused."""
        self._keeps_units = False
        """Whether the request was written in a file, where a bound goes in its field's unit."""

    def narrow(self, options: Options) -> None:
        """From now on a file gives all fields but those of `options`, and they keep their names."""
        flags = {each.flag for each in each_of(options)}
        self._flags = [pair for pair in self._flags if pair[1] in flags]
        self._keeps_units = True

    def flag(self, path: str, about: str | None = None) -> str | None:
        """The flag that gives the input at `path`, in a message `about` that input or another."""
        if path in self._typed:
            return path
        path = ".".join(step for step in path.split(".") if not step.isdigit())
        is_of_target = (about or "").startswith("target")
        for fits in (
            lambda field: field == path,
            lambda field: path.endswith(f".{field}"),  # Of a request that the library made of ours.
            lambda field: field.endswith(f".{path}") and field.startswith("target") == is_of_target,
            lambda field: path.startswith(f"{field}."),
        ):
            if flags := [flag for field, flag in self._flags if fits(field)]:
                return next((flag for flag in flags if flag in self._typed), flags[0])
        return None

    def message(self, message: Message, about: str | None = None) -> Message:
        def worded(part: Part) -> Part:
            if part.field and (flag := self.flag(part.field, about)):
                return Part(self.labels.get(flag, flag), flag)
            return part if part.value is None else part._replace(text=self._figure(part))

        return message.mapped(worded)

    def refusal(self, error: RephaseError) -> RephaseError:
        flag = error.field and self.flag(error.field)
        message = self._placed(error.message, error.field)
        if isinstance(error, InvalidRequestError) and flag in self.hints:
            hint = Part(" " * bool(message.remedy) + self.hints[flag])
            message = Message.of(message.cause, [*message.remedy, hint])
        return type(error)(message, field=flag or error.field, **error.facts)

    def invalid(self, error: "ValidationError") -> RephaseError:
        from rephase.planning.common.validation import Fault, combined, describe

        faults = [
            Fault(self.flag(field) or "", self._placed(_without_path(message), field))
            for field, message in describe(error.errors())
        ]
        flag = next((fault.field for fault in faults if fault.field), None)
        return InvalidRequestError(combined(faults), field=flag)

    def _placed(self, message: Message, about: str | None) -> Message:
        """In our words, and after the flag that it is about if it names none."""
        message, flag = self.message(message, about), about and self.flag(about)
        if not flag or flag not in self._typed or any(part.field for part in message.parts):
            return message
        label = self.labels.get(flag, flag)
        if label in str(message):
            return message
        return Message.of([Part(label, flag), Part(": "), *message.cause], message.remedy)

    def _figure(self, part: Part) -> str:
        _, _, name, value, unit = part
        assert name is not None
        assert value is not None
        assert unit is not None
        rounding = _ROUNDINGS.get(name[:4])
        shown = unit if rounding and self._keeps_units else _usual_unit(name, value, unit)
        if shown == unit and rounding is None and part.text != name:
            return f"{part.text} {unit}" if part.text[-1].isdigit() else part.text
        exact = Decimal(repr(value))
        if shown != unit:
            exact = exact * UNITS[unit].size / UNITS[shown].size
        return f"{float((rounding or _NEAREST).create_decimal(exact)):.15g} {shown}"


def _usual_unit(name: str, value: float, unit: str) -> str:
    if unit in ("s", "d") and not name.endswith("isp_s"):
        return time_unit(abs(value) * float(UNITS[unit].size))[0]
    return "deg" if unit == "rad" else unit


def _without_path(message: Message) -> Message:
    """Without the path that places a fault in a request, for which the flags speak."""
    cause = message.cause
    has_path = len(cause) > 2 and cause[0].field and cause[1] == Part(": ")
    return Message.of(cause[2:], message.remedy) if has_path else message
