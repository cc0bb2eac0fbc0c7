"""The way in: a table of legs gives a table of answers."""

from typing import NamedTuple

import numpy as np

from rephase.solvers.borrowing import borrowed
from rephase.solvers.elementwise import Array
from rephase.solvers.jit import kernel
from rephase.solvers.mean.legs import ANSWER, Answer, Forces, Table
from rephase.solvers.mean.routes import solve_leg
from rephase.solvers.mean.workspace import Workspace, workspace


class Optimum(NamedTuple):
    """An answer with the thrust that gives it."""

    answer: Answer
    first_longitude: float
    """That from which the answer's turns are counted."""
    track: Array
    """For each node: its first and last times, its own time and angle, and its final speed."""
    cells: Array
    """For each node and cell: its angle, its duty, and its impulse."""
    multipliers: Array


def solve_legs(legs: Table, forces: Forces) -> Table:
    """On this thread, and without the GIL."""
    answers = np.zeros(len(legs), ANSWER)
    _solve_all(workspace(), legs, forces, answers)
    return answers


def solve_one(leg: Table, forces: Forces) -> Answer:
    """For a table of one leg."""
    return Answer(*solve_legs(leg, forces).item())


def optimum_of(leg: Table, forces: Forces) -> Optimum:
    """For a table of one leg."""
    answer, work = solve_one(leg, forces), workspace()
    track, cells = work.track[: answer.nodes].copy(), work.steering[: answer.nodes].copy()
    return Optimum(answer, leg[0]["start"]["longitude"], track, cells, work.multipliers[6:].copy())


@kernel
def _solve_all(work: Workspace, legs: Table, forces: Forces, answers: Table) -> None:
    work = borrowed(work)
    for index in range(len(legs)):
        solve_leg(work, legs[index], forces, answers[index])
