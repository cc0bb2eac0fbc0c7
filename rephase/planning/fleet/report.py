"""From a fleet's scaled costs to its results."""

import math
from typing import Any

import numpy as np

from rephase.atlas import Atlas
from rephase.messages import Message
from rephase.planning.common.base import PlanWarning
from rephase.planning.common.units import SECONDS_PER_DAY
from rephase.planning.fleet.costs import Obstacle
from rephase.planning.fleet.order import first_to_pass
from rephase.planning.fleet.pair_warnings import NOT_FOR_FLEETS, pair_warnings
from rephase.planning.fleet.problem import FleetProblem, FleetSolution
from rephase.planning.fleet.results import Assignment, CostMatrix, FleetMove
from rephase.planning.rephasing.estimate import estimate
from rephase.planning.rephasing.models import RephasingRequest
from rephase.solvers.elementwise import Array, Real

_REASONS = np.array([each.name.lower() if each else None for each in Obstacle], dtype=object)


def report_matrix(problem: FleetProblem, atlas: Atlas) -> CostMatrix:
    costs = problem.pair_costs()
    codes, warnings = pair_warnings(problem, costs)
    deadline_s = problem.request.deadline_s
    if deadline_s is None:
        times_s = costs.cost * problem.units.time_s
    else:
        times_s = np.where(costs.phase_deg == 0.0, 0.0, deadline_s)

    def rows(figures: Real) -> Any:
        return np.where(costs.obstacle, np.array(None), figures).tolist()

    return CostMatrix(
        **_shared(problem, problem.slots_deg, atlas),
        warnings=problem.warnings + _drift_warnings(problem) + warnings,
        satellites=[satellite.name for satellite in problem.satellites],
        phase_deg=rows(costs.phase_deg),
        delta_v_m_s=rows(costs.delta_v * problem.units.speed_m_s),
        time_of_flight_s=rows(times_s),
        unreachable=_REASONS[costs.obstacle.astype(int)].tolist(),
        pair_warnings=codes,
    )


def report_assignment(problem: FleetProblem, atlas: Atlas) -> Assignment:
    solution = problem.solve()
    moves = [_move(problem, solution, index, atlas) for index in range(len(problem.satellites))]
    propellants = [move.propellant_kg for move in moves if move.propellant_kg is not None]
    return Assignment(
        **_shared(problem, solution.slots_deg, atlas),
        warnings=problem.warnings + _drift_warnings(problem) + _passing(moves) + _summary(moves),
        time_of_flight_s=max(move.time_of_flight_s for move in moves),
        total_delta_v_m_s=sum(move.delta_v_m_s for move in moves),
        total_propellant_kg=sum(propellants) if len(propellants) == len(moves) else None,
        moves=moves,
        empty_slots=sorted(set(range(solution.slots_deg.size)) - {move.slot for move in moves}),
    )


def _shared(problem: FleetProblem, slots_deg: Array, atlas: Atlas) -> dict[str, Any]:
    request = problem.request
    return {
        "objective": "earliest_finish" if request.deadline_s is None else "min_total_delta_v",
        "orbit": problem.orbit,
        "slots": problem.slots(slots_deg),
        "slot_offset_deg": float(slots_deg[0]) if request.slots is None else None,
        "atlas": atlas.info.checksum,
    }


def _move(problem: FleetProblem, solution: FleetSolution, index: int, atlas: Atlas) -> FleetMove:
    satellite = problem.satellites[index]
    slot, phase_deg = solution.moves.get(index, (None, 0.0))
    request = RephasingRequest(
        orbit=problem.orbit,
        spacecraft=problem.crafts[index],
        phase_deg=phase_deg,
        time_of_flight_s=solution.time_s if phase_deg else None,
    )
    move = estimate(request, atlas)
    drift_deg = satellite.drift_deg_day * solution.time_s / SECONDS_PER_DAY
    end_deg = satellite.phase_deg + drift_deg if slot is None else float(solution.slots_deg[slot])
    return FleetMove(
        satellite=satellite.name,
        slot=slot,
        from_phase_deg=satellite.phase_deg % 360.0,
        to_phase_deg=end_deg % 360.0,
        drift_deg=drift_deg,
        phase_deg=phase_deg,
        time_of_flight_s=move.time_of_flight_s,
        delta_v_m_s=move.delta_v_m_s,
        propellant_kg=move.propellant_kg,
        differences=problem.differences[index],
        warnings=[warning for warning in move.warnings if warning.code != NOT_FOR_FLEETS],
    )


def _drift_warnings(problem: FleetProblem) -> list[PlanWarning]:
    drifting = [each for each in problem.satellites if each.drift_deg_day]
    if not drifting:
        return []
    fastest = max(drifting, key=lambda each: abs(each.drift_deg_day))
    # A drift of δn takes a tangential ΔV of v δn / 3n.
    share = math.radians(abs(fastest.drift_deg_day)) * problem.units.time_s / SECONDS_PER_DAY
    others = f", the fastest of {len(drifting)} that drift" if len(drifting) > 1 else ""
    message = Message(
        "{name} drifts {drift:+.3g}° a day against the slots{others}. The moves allow for the "
        "drift until they end, and it goes on afterwards: stopping it takes up to "
        "{delta_v_m_s:.2g} m/s more.",
        name=fastest.name,
        drift=fastest.drift_deg_day,
        others=others,
        delta_v_m_s=problem.units.speed_m_s * share / 3.0,
    )
    return [PlanWarning.of("members_drift", message)]


def _passing(moves: list[FleetMove]) -> list[PlanWarning]:
    starts_deg = np.array([move.from_phase_deg for move in moves])
    pair = first_to_pass(starts_deg, np.array([move.drift_deg + move.phase_deg for move in moves]))
    if pair is None:
        return []
    message = (
        f"The order round the orbit changes, as between {moves[pair[0]].satellite} and "
        f"{moves[pair[1]].satellite}. Close approaches are not checked: screen the moves."
    )
    return [PlanWarning(code="satellites_pass", message=message)]


def _summary(moves: list[FleetMove]) -> list[PlanWarning]:
    codes = sorted({warning.code for move in moves for warning in move.warnings})
    count = sum(bool(move.warnings) for move in moves)
    message = f"There are warnings on {count} of the {len(moves)} moves: {', '.join(codes)}."
    return [PlanWarning(code="move_warnings", message=message)] if codes else []
