"""A kind of request as the columns of a table: what each holds, and where it lies in a request."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeAlias, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from rephase.planning.common.base import Model
from rephase.planning.flight.models import FlightRequest
from rephase.planning.flight.places import FreeElement
from rephase.planning.rephasing.models import RephasingRequest

MAX_ROWS = 100_000
"""Of a file, and of any batch of two-body estimates."""

MAX_FLIGHTS = 10_000_000

Path: TypeAlias = tuple[str, ...]

Kind: TypeAlias = Literal[
    "number", "integer", "longitude", "date", "choice", "set", "windows", "vector", "opaque"
]
"""No number stands for an `opaque` value, such as a file, so its row is estimated alone."""

_KINDS: dict[str, Kind] = {
    "longitude_deg": "longitude",
    "epoch": "date",
    "arrive_by": "date",
    "no_burn": "windows",
    "eccentricity_vector": "vector",
    "state": "opaque",
}


class Column(NamedTuple):
    path: Path
    field: FieldInfo
    kind: Kind
    choices: tuple[Any, ...] = ()
    """Those of a `choice`, or the members of a `set`."""

    @property
    def is_list(self) -> bool:
        return self.kind in ("set", "windows", "vector")


@dataclass(frozen=True)
class Layout:
    """A table may call a column by its own name or by its heading."""

    request: type[Model]
    columns: Mapping[str, Column]
    headings: Mapping[str, str]
    """The column that each heading fills."""
    max_rows: int
    when_alone: Mapping[str, str] = field(default_factory=dict)
    """The column that a heading fills instead, in a row with nothing else of the same part."""

    @cached_property
    def parts(self) -> dict[Path, type[Model]]:
        """The request, and the models within it."""
        return {path: each for path, each in _walk(self.request) if isinstance(each, type)}

    @cached_property
    def names(self) -> dict[Path, str]:
        return {column.path: name for name, column in self.columns.items()}

    def name_of(self, given: str) -> str:
        return self.headings.get(given, given)

    def column(self, given: str) -> Column:
        return self.columns[self.name_of(given)]

    def beside(self, given: str, others: Collection[str]) -> list[str]:
        """Those of `others` that belong to the same part of the request."""
        part = self.column(given).path[:-1]
        return [each for each in others if each != given and self.column(each).path[:-1] == part]

    def nest(self, flat: Mapping[str, Any]) -> dict[str, Any]:
        """A row's filled cells, arranged as the body of a request."""
        fields = self.request.model_fields.items()
        body: dict[str, Any] = {
            name: {} for name, each in fields if (name,) in self.parts and each.is_required()
        }
        for given, value in flat.items():
            is_alone = given in self.when_alone and not self.beside(given, flat)
            *parents, name = self.column(self.when_alone[given] if is_alone else given).path
            part = body
            for step in parents:
                part = part.setdefault(step, {})
            part[name] = value
        return body


def _walk(model: type[Model], path: Path = ()) -> Iterator[tuple[Path, type[Model] | Column]]:
    yield path, model
    for name, info in model.model_fields.items():
        own, at = _without_none(info.annotation), (*path, name)
        if name in _KINDS:
            yield at, Column(at, info, _KINDS[name])
        elif name == "free":
            yield at, Column(at, info, "set", get_args(FreeElement))
        elif own is bool or get_origin(own) is Literal:
            yield at, Column(at, info, "choice", get_args(own) or (False, True))
        elif own in (float, int):
            yield at, Column(at, info, "number" if own is float else "integer")
        elif isinstance(own, type) and issubclass(own, Model):
            yield from _walk(own, at)
        else:
            yield at, Column(at, info, "opaque")


def _without_none(annotation: Any) -> Any:
    if get_origin(annotation) not in (Union, UnionType):
        return annotation
    others = [each for each in get_args(annotation) if each is not NoneType]
    return others[0] if len(others) == 1 else annotation


def _columns(model: type[Model]) -> list[Column]:
    return [each for _, each in _walk(model) if isinstance(each, Column)]


def _moves() -> Layout:
    inner_first = sorted(_columns(RephasingRequest), key=lambda each: -len(each.path))
    columns = {each.path[-1]: each for each in inner_first}
    return Layout(RephasingRequest, columns, {name: name for name in columns}, MAX_ROWS)


def _flight_heading(path: Path) -> str:
    """The field's own name, after that of its part wherever another part could have it too."""
    match path:
        case ("start", *_, "epoch"):
            return "epoch"
        case ("target", "offset_deg" | "node_offset_deg" | "delay_s" | "direction" | "free"):
            return path[-1]
        case ("target", "tolerances", name):
            return f"tolerance_{name}"
        case ("start" | "target" as part, *_, name) | (_, "max_duty" as part, name):
            return f"{part}_{name}"
    return path[-1]


def _flights() -> Layout:
    columns = {".".join(each.path): each for each in _columns(FlightRequest)}
    headings: dict[str, str] = {}
    when_alone = {}
    for name, column in columns.items():  # A place's `orbit` comes before its other fields.
        if headings.setdefault(heading := _flight_heading(column.path), name) != name:
            when_alone[heading] = name
    return Layout(FlightRequest, columns, headings, MAX_FLIGHTS, when_alone)


MOVES, FLIGHTS = _moves(), _flights()
