"""The table of a batch's flight estimates. Its warnings are worded only when they are read."""

import bisect
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import orjson

from rephase.formats import utc
from rephase.planning.batch.cells import each_once
from rephase.planning.batch.columns import Rows
from rephase.planning.batch.results import Answers
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.warnings import WarningRule, warnings_of
from rephase.planning.flight.results import FlightEstimate
from rephase.solvers.elementwise import Real


class _Warned(NamedTuple):
    rows: Rows
    rule: WarningRule
    """Those of its values that are arrays have an item for each of `rows`."""


class FlightAnswers(Answers[FlightEstimate]):
    TEXTS = ("arrival_utc",)
    FIGURES = tuple(
        name
        for name in FlightEstimate.model_fields
        if name not in ("objective", "arrival_utc", "warnings")
    )

    def __init__(self, count: int) -> None:
        super().__init__(count, len(self.FIGURES))
        self._arrivals = np.full(count, utc.parse("2000-01-01"))
        self._codes = np.full(count, "", dtype=object)
        self._worded: dict[int, list[PlanWarning]] = {}
        self._firsts: list[int] = []
        self._warned: list[list[_Warned]] = []

    def put(self, row: int, result: FlightEstimate) -> None:
        figures = [getattr(result, name) for name in self.FIGURES]
        self.objectives[row], self.numbers[row] = result.objective, np.array(figures, dtype=float)
        self._arrivals[row] = utc.parse(result.arrival_utc)
        if result.warnings:
            self._worded[row] = result.warnings
            self._codes[row] = " ".join(warning.code for warning in result.warnings)

    def put_deadlines(
        self,
        rows: Rows,
        figures: Mapping[str, Real],
        arrivals: utc.Instants,
        rules: Iterable[WarningRule],
    ) -> None:
        """`rows` are in order, and come after those of earlier calls."""
        self.objectives[rows], self._arrivals[rows] = "min_propellant", arrivals
        self.numbers[rows] = np.column_stack([figures[name] for name in self.FIGURES])
        warned: list[_Warned] = []
        bits = np.zeros(len(rows), dtype=np.int64)
        for applies, code, cause, remedy, values in rules:
            own = {k: v[applies] if isinstance(v, np.ndarray) else v for k, v in values.items()}
            bits[applies] += 1 << len(warned)
            warned.append(_Warned(rows[applies], (True, code, cause, remedy, own)))

        def codes(held: int) -> str:
            return " ".join(each.rule[1] for at, each in enumerate(warned) if held >> at & 1)

        self._codes[rows] = np.array(each_once(codes, bits.tolist()), dtype=object)
        self._firsts.append(int(rows[0]))
        self._warned.append(warned)

    def result(self, row: int) -> FlightEstimate:
        return self._result(row, *self.texts("arrival_utc", range(row, row + 1)))

    def codes(self, rows: range) -> list[str]:
        return list(self._codes[rows.start : rows.stop])

    def texts(self, name: str, rows: range) -> list[str]:
        return [f"{label}Z" for label in utc.labels(self._arrivals[rows.start : rows.stop])]

    def documents(self, rows: range, names: list[str | None]) -> list[bytes]:
        return [
            self.error_document(row, name)
            if row in self.errors
            else b'{"name":%b,"result":%b,"error":null}'
            % (orjson.dumps(name), self._result(row, arrival).model_dump_json().encode())
            for row, name, arrival in zip(rows, names, self.texts("arrival_utc", rows), strict=True)
        ]

    def _result(self, row: int, arrival_utc: str) -> FlightEstimate:
        return FlightEstimate.model_validate(
            dict(zip(self.FIGURES, self.values(row), strict=True))
            | {"objective": self.objectives[row], "arrival_utc": arrival_utc}
            | {"warnings": self._warnings(row)}
        )

    def _warnings(self, row: int) -> list[PlanWarning]:
        if row in self._worded or not self._codes[row]:
            return self._worded.get(row, [])
        rules: list[WarningRule] = []
        for rows, (_, code, cause, remedy, values) in self._warned[
            bisect.bisect(self._firsts, row) - 1
        ]:
            if (at := int(rows.searchsorted(row))) < len(rows) and rows[at] == row:
                own = {k: v.item(at) if isinstance(v, np.ndarray) else v for k, v in values.items()}
                rules.append((True, code, cause, remedy, own))
        return warnings_of(rules)
