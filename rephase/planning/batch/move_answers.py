"""The table of a batch's two-body estimates."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

from rephase.planning.batch.columns import Rows
from rephase.planning.batch.results import Answers, printed
from rephase.planning.rephasing.models import Estimate, InitialCostates, Scaled
from rephase.solvers.elementwise import Real

_FIGURES = [
    name
    for name in Estimate.model_fields
    if name not in ("objective", "warnings", "scaled", "atlas")
]
_SCALED = [name for name in Scaled.model_fields if name != "costates"]
_COSTATES = list(InitialCostates.model_fields)


def _members(names: list[str]) -> str:
    return ",".join(f'"{name}":%b' for name in names)


# Filling a template in is three times faster than building a row's dictionaries to dump them.
_JSON_ROW = (
    f'{{"name":%b,"result":{{{_members(["objective", *_FIGURES, "warnings"])},'
    f'"scaled":{{{_members(_SCALED)},"costates":{{{_members(_COSTATES)}}}}},'
    '"atlas":%b},"error":null}'
).encode()


class MoveAnswers(Answers[Estimate]):
    FIGURES = tuple(_FIGURES)

    def __init__(self, count: int, atlas: str) -> None:
        super().__init__(count, len(_FIGURES + _SCALED + _COSTATES))
        self._atlas = atlas
        self._warnings: dict[int, list[dict[str, str]]] = {}

    def put(self, row: int, result: Estimate) -> None:
        self.put_figures(row, result.objective, vars(result), result.scaled)
        for warning in result.warnings:
            self.warn(row, warning.code, warning.message)

    def put_figures(
        self, rows: Rows | int, objective: str, fields: Mapping[str, Real], scaled: Scaled
    ) -> None:
        """Record the figures of one row, or arrays of them."""
        self.objectives[rows] = objective
        values = [fields[name] for name in _FIGURES] + [getattr(scaled, name) for name in _SCALED]
        values += [getattr(scaled.costates, name, None) for name in _COSTATES]
        for column, value in enumerate(values):
            if value is not None:
                self.numbers[rows, column] = value

    def warn(self, row: int, code: str, message: str) -> None:
        self._warnings.setdefault(row, []).append({"code": code, "message": message})

    def result(self, row: int) -> Estimate:
        return Estimate(**self._fields(row))

    def codes(self, rows: range) -> list[str]:
        return [" ".join([each["code"] for each in self._warnings.get(row, ())]) for row in rows]

    def documents(self, rows: range, names: list[str | None]) -> list[bytes]:
        span, warned = slice(rows.start, rows.stop), self._warnings
        numbers = [printed(column)[1:-1].split(b",") for column in self.numbers[span].T]
        cells = zip(
            map(orjson.dumps, names),
            orjson.dumps(self.objectives[span].tolist())[1:-1].split(b","),
            *numbers[: len(_FIGURES)],
            [orjson.dumps(warned[row]) if row in warned else b"[]" for row in rows],
            *numbers[len(_FIGURES) :],
            [orjson.dumps(self._atlas)] * len(rows),
            strict=True,
        )
        documents = [_JSON_ROW % each for each in cells]
        without_costates = np.flatnonzero(np.isnan(self.numbers[span, -1])) + rows.start
        for row in {*without_costates.tolist(), *filter(self.errors.__contains__, rows)}:
            documents[row - rows.start] = self._irregular(row, names[row - rows.start])
        return documents

    def _irregular(self, row: int, name: str | None) -> bytes:
        """The document of an error or of no move, which the template does not fit."""
        if row in self.errors:
            return self.error_document(row, name)
        document = {"name": name, "result": self._fields(row), "error": None}
        return orjson.dumps(document, default=float)

    def _fields(self, row: int) -> dict[str, Any]:
        numbers = iter(self.values(row))
        figures, scaled, costates = (
            dict(zip(names, numbers, strict=False)) for names in (_FIGURES, _SCALED, _COSTATES)
        )
        return {
            "objective": self.objectives[row],
            **figures,
            "warnings": self._warnings.get(row, []),
            "scaled": scaled | {"costates": None if costates["t"] is None else costates},
            "atlas": self._atlas,
        }
