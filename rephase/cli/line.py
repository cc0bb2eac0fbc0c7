"""A command, and the line that was typed for it."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from rephase.cli.faults import Wording
from rephase.cli.files import OutputFile
from rephase.cli.option import Option, Options, each_of
from rephase.cli.terminal import note
from rephase.errors import InvalidRequestError

if TYPE_CHECKING:
    from rephase.planning.common.base import PlanWarning

_Value = TypeVar("_Value")

Body: TypeAlias = dict[str, Any]
"""A request, or a part of one, as the REST API takes it."""


def given(**values: Any) -> Body:
    return {name: value for name, value in values.items() if value is not None}


class CommandLine:
    """The values of a command's options. An option is known here by its flag."""

    def __init__(self, options: Iterable[Option[Any]], values: Mapping[str, Any]) -> None:
        """`values` are by the options' names, as Typer gives them."""
        self._options = list(options)
        pairs = ((each.flag, values[each.name]) for each in self._options)
        self._values = {flag: v for flag, v in pairs if v is not None and v is not False}
        self.wording = Wording(self._options, set(self._values))
        for each in self._options:
            if each.is_argument and (file := self[each]) is not None:
                self.wording.labels[each.flag] = (
                    "Standard input" if str(file) == "-" else repr(str(file))
                )

    def __getitem__(self, option: Option[_Value]) -> _Value | None:
        return self._values.get(option.flag)

    def __contains__(self, option: Option[Any]) -> bool:
        return option.flag in self._values

    def __setitem__(self, option: Option[_Value], value: _Value) -> None:
        self._values[option.flag] = value

    def __delitem__(self, option: Option[Any]) -> None:
        del self._values[option.flag]

    def typed(self, *options: Options) -> list[str]:
        """The flags of those that were typed."""
        return [each.flag for each in each_of(options) if each in self]

    def body(self, *options: Options) -> Body:
        """The fields that these options fill, nested as their paths say."""
        body: Body = {}
        for option in each_of(options):
            if option.fills is not None and option in self:
                *parents, name = option.fills.split(".")
                parent = body
                for step in parents:
                    parent = parent.setdefault(step, {})
                value = self[option]
                parent[name] = value if option.send is None else option.send(value, option.flag)
        return body

    def refuse(self, reason: str, *options: Options) -> None:
        """Refuse the first of these options that was typed, rather than ignore it."""
        for flag in self.typed(options):
            raise InvalidRequestError(f"{flag} {reason}.", field=flag)

    def allow_only(self, reason: str, *options: Options) -> None:
        allowed = self.typed(options)
        self.refuse(reason, [each for each in self._options if each.flag not in allowed])

    def output(self, path: Path, flag: str) -> OutputFile:
        """The file at a `path` of this line, which must be none of the line's other files."""
        lists = (each if isinstance(each, list) else [each] for each in self._values.values())
        paths = [value for each in lists for value in each if isinstance(value, Path)]
        paths.remove(path)
        return OutputFile(path, flag, paths)

    def warn(self, warnings: Iterable["PlanWarning"]) -> None:
        from rephase.planning.common.base import message_of

        for each in warnings:
            message = self.wording.message(message_of(each.message, each.parts))
            note(f"warning ({each.code}): {message}")


class Subcommand(NamedTuple):
    run: Callable[[CommandLine], None]
    options: tuple[Option[Any], ...]


def takes(*options: Options) -> Callable[[Callable[[CommandLine], None]], Subcommand]:
    """Make a command of a function, whose name and docstring it has."""
    return lambda run: Subcommand(run, tuple(each_of(options)))
