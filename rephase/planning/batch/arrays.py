"""`estimate` on arrays: the same steps and rules, for the rows of one group at once."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError
from rephase.messages import sentences
from rephase.planning.batch.columns import Columns, Rows
from rephase.planning.batch.results import Answers
from rephase.planning.common.limits import Objective
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.common.warnings import WarningRule
from rephase.planning.rephasing import equivalent, report
from rephase.planning.rephasing.accuracy import accuracy_rules
from rephase.planning.rephasing.equivalent import MoveStatus, ScaledMove
from rephase.planning.rephasing.estimate import figures_of, is_fastest, solve
from rephase.planning.rephasing.models import InitialCostates, RephasingRequest, Scaled
from rephase.planning.rephasing.refusals import MIN_PHASE_DEG, NO_DEADLINE, deadline_too_short
from rephase.solvers.elementwise import Array


class _ScaledRows(NamedTuple):
    """Some rows of a group, scaled."""

    request: RephasingRequest
    units: Units
    craft: ScaledSpacecraft
    delta_t_f: Array


class Group(NamedTuple):
    """Valid requests that fill the same fields as `first`."""

    columns: Columns
    first: RephasingRequest
    atlas: Atlas
    answers: Answers

    def answer(self, rows: Rows) -> Rows:
        """Answer `rows`, and return the rare ones whose refusal takes a search of its own."""
        size = abs(self.columns.numbers["phase_deg"][rows])
        left = [rows[(size > 0.0) & (size < MIN_PHASE_DEG)]]
        if len(still := rows[size == 0.0]):
            self._stay(still)
        if len(moving := rows[size >= MIN_PHASE_DEG]):
            left += self._move(moving)
        return np.concatenate(left)

    def _stay(self, rows: Rows) -> None:
        request, units, craft, _ = self._stack(rows)
        figures = report.Figures._make(np.full(len(rows), each) for each in report.Figures())
        fields = report.unscale(request, units, figures)
        scaled = _unchecked(Scaled)(
            a_max=craft.a_max, delta_t_f=0.0, chi=0.0, delta_l=0.0, eta=0.0, costates=None
        )
        self.answers.put(rows, request.objective, fields, scaled)

    def _move(self, rows: Rows) -> list[Rows]:
        stack = self._stack(rows)
        move = solve(*stack, self.atlas)
        solved, late = move.status == MoveStatus.OK, move.status == MoveStatus.TOO_SOON
        fastest = is_fastest(stack.request, move)
        problems: list[tuple[Objective, Any]] = [
            ("min_time", solved & fastest),
            (self.first.objective, solved & ~fastest),
        ]
        for problem, chosen in problems:
            if chosen.any():
                self._report(rows[chosen], ScaledMove(*(part[chosen] for part in move)), problem)
        left = [rows[~solved & ~late]]
        if late.any():
            left.append(self._refuse_deadlines(rows[late]))
        return left

    def _report(self, rows: Rows, move: ScaledMove, problem: Objective) -> None:
        request, units, craft, delta_t_f = self._stack(rows)
        min_time = problem == "min_time"
        costates = equivalent.initial_costates(self.atlas, move, delta_t_f, min_time=min_time)
        scaled = _unchecked(Scaled)(
            a_max=craft.a_max,
            delta_t_f=delta_t_f,
            chi=abs(delta_t_f) / craft.a_max,
            delta_l=move.delta_l,
            eta=move.eta,
            costates=_unchecked(InitialCostates)(**costates._asdict()),
        )
        fields = report.unscale(request, units, figures_of(move, delta_t_f))
        self.answers.put(rows, request.objective, fields, scaled)
        self._warn(rows, accuracy_rules(move, scaled, craft.inverse_exhaust_speed, problem))
        self._warn(rows, report.warning_rules(request, fields))
        for at in np.flatnonzero(report.refused(request, fields)):
            own = {name: None if each is None else float(each[at]) for name, each in fields.items()}
            try:
                report.refuse(self._request(rows[at]), own)
            except InfeasibleError as error:
                self.answers.fail(int(rows[at]), error)

    def _warn(self, rows: Rows, warning_rules: Iterable[WarningRule]) -> None:
        for applies, code, cause, remedy, values in warning_rules:
            columns = {
                name: np.broadcast_to(each, len(rows))[applies].tolist()
                for name, each in values.items()
            }
            texts = sentences(cause, remedy, columns)
            for row, text in zip(rows[applies].tolist(), texts, strict=True):
                self.answers.warn(row, code, text)

    def _refuse_deadlines(self, rows: Rows) -> Rows:
        """Refuse the rows whose fastest move can be flown, and return the others."""
        request, units, craft, delta_t_f = self._stack(rows)
        quickest = equivalent.fastest(
            self.atlas, craft.a_max, delta_t_f, craft.inverse_exhaust_speed
        )
        shortest = {"time_of_flight_s": quickest.time_of_flight * units.time_s}
        request = request.model_copy(update=NO_DEADLINE | shortest)
        move = solve(request, units, craft, delta_t_f, self.atlas)
        fields = report.unscale(request, units, figures_of(move, delta_t_f))
        flyable = (quickest.status == MoveStatus.OK) & (move.status == MoveStatus.OK)
        flyable &= np.logical_not(report.refused(request, fields))
        field, times_s = self.first.limit_field, shortest["time_of_flight_s"][flyable].tolist()
        for row, time_s in zip(rows[flyable].tolist(), times_s, strict=True):
            self.answers.fail(row, deadline_too_short(field, time_s))
        return np.compress(~flyable, rows)

    def _request(self, row: int) -> RephasingRequest:
        return RephasingRequest.model_validate(self.columns.body_of(row))

    def _stack(self, rows: Rows) -> _ScaledRows:
        request = self.columns.stacked(self.first, rows)
        units = Units.of(request.orbit)
        craft = ScaledSpacecraft.of(request.spacecraft, units)
        return _ScaledRows(request, units, craft, -np.radians(request.phase_deg))


def _unchecked(model: type[Scaled | InitialCostates]) -> Callable[..., Any]:
    """A constructor of `model` that takes arrays for its numbers."""
    return model.model_construct
