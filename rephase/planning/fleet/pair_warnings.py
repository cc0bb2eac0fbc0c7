"""The warnings that `estimate` would give for each pair of a cost matrix, found on arrays."""

from collections.abc import Iterator

import numpy as np

from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.limits import Objective
from rephase.planning.common.warnings import WarningRule
from rephase.planning.fleet.costs import CHUNK, Costs
from rephase.planning.fleet.problem import FleetProblem
from rephase.planning.rephasing import equivalent, report
from rephase.planning.rephasing.accuracy import accuracy_rules
from rephase.planning.rephasing.estimate import figures_of
from rephase.planning.rephasing.models import InitialCostates, RephasingRequest, Scaled
from rephase.solvers.assignment import Indices
from rephase.solvers.elementwise import Array, Real

NOT_FOR_FLEETS = "long_way_round"
"""In a fleet the other way round has been evaluated, and is no better."""


def pair_warnings(
    problem: FleetProblem, costs: Costs
) -> tuple[list[list[list[str]]], list[PlanWarning]]:
    """The codes of each pair, and for each code a warning with a count and an example."""
    flags: Indices = np.zeros(costs.cost.shape, dtype=np.intp)
    examples: dict[str, tuple[int, Message]] = {}
    moving = np.flatnonzero((costs.obstacle == 0) & (costs.phase_deg != 0.0))
    for start in range(0, moving.size, CHUNK):
        problem.cost_model.solver_budget.check()
        for pairs, rule in _rules(problem, costs, moving[start : start + CHUNK]):
            applies, code, cause, remedy, values = rule
            if code != NOT_FOR_FLEETS and np.any(applies):
                first = np.argmax(applies)
                own = {
                    name: np.broadcast_to(each, pairs.shape)[first] for name, each in values.items()
                }
                examples.setdefault(code, (pairs[first], Message(cause, remedy, **own)))
                flags.flat[pairs[applies]] |= 1 << list(examples).index(code)
    codes = [
        [code for bit, code in enumerate(examples) if flag >> bit & 1]
        for flag in range(1 << len(examples))
    ]
    warnings = []
    for bit, (code, (pair, message)) in enumerate(examples.items()):
        row, slot = divmod(pair, flags.shape[1])
        example = message.after(
            "On {count} of the {pairs} pairs, such as {name} to slot {slot}: ",
            count=np.count_nonzero(flags >> bit & 1),
            pairs=flags.size,
            name=problem.satellites[row].name,
            slot=slot,
        )
        warnings.append(PlanWarning.of(code, example))
    return [[codes[flag] for flag in row] for row in flags.tolist()], warnings


def _rules(
    problem: FleetProblem, costs: Costs, pairs: Indices
) -> Iterator[tuple[Indices, WarningRule]]:
    """The rules of `estimate`, each with the pairs that it judges, as flat indices."""
    model, deadline = problem.cost_model, problem.slot_costs.deadline

    def judge(some: Indices, times: Array | None) -> Iterator[tuple[Indices, WarningRule]]:
        a_max, inverse_exhaust_speed, _ = model.parameters[some // costs.cost.shape[1]].T
        phase_deg: Real = costs.phase_deg.flat[some]
        delta_t_f: Real = -np.radians(phase_deg)
        objective: Objective = "min_time" if times is None else "min_propellant"
        if times is None:
            move = equivalent.fastest(model.atlas, a_max, delta_t_f, inverse_exhaust_speed)
            # Where the surface or the tank rules the fastest move out, a slower one is listed.
            slowed = some[costs.cost.flat[some] > move.time_of_flight * (1.0 + 1e-9)]
            if slowed.size:
                yield from judge(slowed, costs.cost.flat[slowed])
                if slowed.size < some.size:
                    yield from judge(np.setdiff1d(some, slowed), None)
                return
        else:
            move = equivalent.by_deadline(
                model.atlas, a_max, delta_t_f, times, inverse_exhaust_speed
            )
        costates = equivalent.initial_costates(model.atlas, move, delta_t_f, min_time=times is None)
        scaled = Scaled.model_construct(
            a_max=a_max,
            delta_t_f=delta_t_f,
            chi=abs(delta_t_f) / a_max,
            delta_l=move.delta_l,
            eta=move.eta,
            costates=InitialCostates.model_construct(**costates._asdict()),
        )
        # No rule reads the propellant, so any member's spacecraft will do.
        request = RephasingRequest.model_construct(
            orbit=problem.orbit, spacecraft=problem.crafts[0], phase_deg=phase_deg
        )
        fields = report.unscale(request, problem.units, figures_of(move, delta_t_f))
        accuracy = accuracy_rules(move, scaled, inverse_exhaust_speed, objective)
        for rule in (*accuracy, *report.warning_rules(request, fields)):
            yield some, rule

    return judge(pairs, None if deadline is None else np.full(pairs.size, deadline))
