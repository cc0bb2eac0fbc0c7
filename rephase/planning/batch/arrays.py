"""`estimate` on arrays: the same steps and rules, for the rows of one group at once."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from rephase.atlas import Atlas
from rephase.errors import InfeasibleError, InvalidRequestError
from rephase.messages import sentences
from rephase.planning.batch.columns import Columns, Mask, Rows
from rephase.planning.batch.layout import MOVES
from rephase.planning.batch.move_answers import MoveAnswers
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.common.limits import Objective
from rephase.planning.common.rules import breaks_rules
from rephase.planning.common.units import ScaledSpacecraft, Units
from rephase.planning.common.warnings import WarningRule
from rephase.planning.rephasing import equivalent, report
from rephase.planning.rephasing.accuracy import accuracy_rules
from rephase.planning.rephasing.equivalent import MoveStatus, ScaledMove
from rephase.planning.rephasing.estimate import figures_of, is_fastest, solve
from rephase.planning.rephasing.models import InitialCostates, RephasingRequest, Scaled
from rephase.planning.rephasing.refusals import MIN_PHASE_DEG, NO_DEADLINE, deadline_too_short
from rephase.solvers.elementwise import Array

_CHUNK = 8192  # The arrays of this many rows stay in cache, so time is linear in the rows.
_SMALLEST_GROUP = 16  # Under this, NumPy's cost per call outweighs what arrays save.

_PARTS: dict[str, type[Orbit | Spacecraft]] = {"orbit": Orbit, "spacecraft": Spacecraft}


def answer(columns: Columns, atlas: Atlas, answers: MoveAnswers) -> Generator[int, None, Rows]:
    """Yield how many rows each step has answered, and return those that arrays cannot."""
    doubtful = columns.doubtful()
    singles = [np.flatnonzero(doubtful)]
    for rows in columns.groups(np.flatnonzero(~doubtful)):
        if len(rows) >= _SMALLEST_GROUP:
            contradictory = _contradictory(columns, rows)
            singles.append(rows[contradictory])
            rows = rows[~contradictory]
        first = _valid_first(columns, rows) if len(rows) >= _SMALLEST_GROUP else None
        if first is None:
            singles.append(rows)
            continue
        for chunk in np.array_split(rows, -(-len(rows) // _CHUNK)):
            singles.append(Group(columns, first, atlas, answers).answer(chunk))
            yield len(chunk) - len(singles[-1])
    return np.concatenate(singles)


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
    answers: MoveAnswers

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
        self.answers.put_figures(rows, request.objective, fields, scaled)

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
        self.answers.put_figures(rows, request.objective, fields, scaled)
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
        request = _stacked(self.columns, self.first, rows)
        units = Units.of(request.orbit)
        craft = ScaledSpacecraft.of(request.spacecraft, units)
        return _ScaledRows(request, units, craft, -np.radians(request.phase_deg))


def _valid_first(columns: Columns, rows: Rows) -> RephasingRequest | None:
    """A group's first request, if it is valid. Its fields then go together in every row."""
    try:
        return RephasingRequest.model_validate(columns.body_of(int(rows[0])))
    except (ValidationError, InvalidRequestError):
        return None


def _contradictory(columns: Columns, rows: Rows) -> Mask:
    """Which of a group's `rows` break a rule between the request's fields."""
    fields = _filled(columns, rows)
    if "body" in columns.numbers and not np.isnan(number := columns.numbers["body"][rows[0]]):
        fields["orbit"]["body"] = MOVES.column("body").choices[int(number)]
    for part, model in _PARTS.items():
        fields[part] = model.model_construct(**fields[part])
    models = [RephasingRequest.model_construct(**fields), *(fields[part] for part in _PARTS)]
    return np.broadcast_to(breaks_rules(*models), len(rows))


def _stacked(columns: Columns, first: RephasingRequest, rows: Rows) -> RephasingRequest:
    """One request whose numbers are arrays, for `rows` of the group that `first` is in."""
    body = _filled(columns, rows)
    parts = {part: getattr(first, part).model_copy(update=body[part]) for part in _PARTS}
    return first.model_copy(update=body | parts)


def _filled(columns: Columns, rows: Rows) -> dict[str, Any]:
    """The numbers that a group's `rows` fill in, arranged as the body of a request."""
    return MOVES.nest(
        {
            name: values[rows]
            for name, values in columns.numbers.items()
            if name != "body" and not np.isnan(values[rows[0]])
        }
    )


def _unchecked(model: type[Scaled | InitialCostates]) -> Callable[..., Any]:
    """A constructor of `model` that takes arrays for its numbers."""
    return model.model_construct
