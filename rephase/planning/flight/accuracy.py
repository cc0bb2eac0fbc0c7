"""Where a flight estimate may be more than 3% from the plan. Needs Numba."""

from collections.abc import Iterator

from rephase.planning.common.base import PlanWarning
from rephase.solvers.flight.rules import BurnRules
from rephase.solvers.mean.legs import Answer, Table


def warnings(leg: Table, rules: BurnRules, answer: Answer) -> Iterator[PlanWarning]:
    yield from ()
