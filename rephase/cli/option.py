"""The declaration of an option: its flag, its parser, its help and the fields that it gives."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any, Generic, Self, TypeAlias, TypeVar, cast

import typer

from rephase.cli.quantities import Quantity

_Value = TypeVar("_Value", covariant=True)
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Option(Generic[_Value]):
    """An option, or an argument if its `flag` is a bare word. One that is not typed is None."""

    flag: str
    help: str
    kind: Any
    """The type that Typer reads."""
    settings: Mapping[str, Any]
    """Typer's own, such as `parser` and `metavar`."""
    fills: str | None = None
    """The dotted path of the request's field, or the keyword argument, that takes its value."""
    stands_for: tuple[str, ...] = ()
    """Further fields that a message should call by this flag."""
    send: Callable[[Any, str], Any] | None = None
    """What the field takes, given the value and the flag, if that is not the value itself."""
    short: str | None = None
    panel: str | None = None
    is_required: bool = False

    @property
    def name(self) -> str:
        return self.flag.lower().replace("-", "_")

    @property
    def is_argument(self) -> bool:
        return not self.flag.startswith("-")

    @property
    def fields(self) -> tuple[str, ...]:
        return self.stands_for if self.fills is None else (self.fills, *self.stands_for)

    def but(self, **changes: Any) -> Self:
        """The option as one command takes it, with other help or for another field."""
        return replace(self, **changes)

    def twin(self, help: str | None = None, **changes: Any) -> Self:
        """The same for where a move ends: --to-raan for --raan."""
        flag = "--to-" + self.flag.removeprefix("--")
        return self.but(flag=flag, help=help or f"Default: {self.flag}.", **changes)

    def repeated(self: "Option[_Item]") -> "Option[list[_Item]]":
        return cast("Option[list[_Item]]", self.but(kind=GenericAlias(list, self.kind)))

    def parameter(self) -> inspect.Parameter:
        """As Typer takes it."""
        if self.is_argument:
            info = typer.Argument(help=self.help, **self.settings)
        else:
            flags = filter(None, (self.flag, self.short))
            info = typer.Option(
                *flags,
                help=self.help,
                rich_help_panel=self.panel,
                show_default=False,
                **self.settings,
            )
        default = False if self.kind is bool else None
        return inspect.Parameter(
            self.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if self.is_required else default,
            annotation=Annotated[self.kind, info],
        )


Options: TypeAlias = Option[Any] | Iterable["Options"]
"""An option, or groups of them."""


def each_of(options: Options) -> Iterator[Option[Any]]:
    if isinstance(options, Option):
        yield options
    else:
        for member in options:
            yield from each_of(member)


def group(panel: str, *options: Options, under: str = "") -> tuple[Option[Any], ...]:
    """Options that share a panel of the help, and whose fields lie `under` one of the request."""
    prefix = under and f"{under}."
    return tuple(
        option.but(
            panel=panel,
            fills=option.fills and prefix + option.fills,
            stands_for=tuple(prefix + each for each in option.stands_for),
        )
        for option in each_of(options)
    )


def measure(flag: str, quantity: Quantity, help: str, **more: Any) -> Option[float]:
    """A value with a unit."""
    return Option(flag, help, float, {"parser": quantity.read, "metavar": quantity.name}, **more)


def vector(flag: str, quantity: Quantity, help: str, **more: Any) -> Option[list[float]]:
    settings = {"parser": quantity.read_vector, "metavar": f"{quantity.name}×3"}
    return Option(flag, help, Any, settings, **more)


def measures(flag: str, quantity: Quantity, help: str, **more: Any) -> Option[list[float]]:
    settings = {"parser": quantity.read_list, "metavar": f"{quantity.name},..."}
    return Option(flag, help, Any, settings, **more)


def number(flag: str, help: str, **more: Any) -> Option[float]:
    return Option(flag, help, float, {}, **more)


def count(flag: str, help: str, **more: Any) -> Option[int]:
    return Option(flag, help, int, {}, **more)


def switch(flag: str, help: str, *, sets: object = True, **more: Any) -> Option[bool]:
    """A flag without a value, which `sets` its field."""
    return Option(flag, help, bool, {}, send=lambda *_: sets, **more)


def text(
    flag: str, metavar: str, help: str, *, parser: Callable[[str], Any] = str, **more: Any
) -> Option[str]:
    return Option(flag, help, str, {"parser": parser, "metavar": metavar}, **more)


def choice(flag: str, choices: Any, help: str, **more: Any) -> Option[str]:
    """One of the `Literal` type `choices`, in any letter case."""
    return Option(flag, help, choices, {"case_sensitive": False}, **more)


def path(flag: str, help: str, **more: Any) -> Option[Path]:
    """A file, which no output of the command may then replace."""
    return Option(flag, help, Path, {"metavar": "FILE"} if flag.startswith("-") else {}, **more)
