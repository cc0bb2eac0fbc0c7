"""Refinement in the paper's scaled variables. Only calling `refine_scaled` loads Numba."""

import math
from typing import TYPE_CHECKING, Any, Self

from pydantic import ConfigDict, Field, model_validator

from rephase.atlas import Atlas, default_atlas
from rephase.atlas.ranges import MAX_DELTA_L, MIN_DELTA_L, check_range
from rephase.errors import InfeasibleError
from rephase.messages import Message
from rephase.planning.common.base import AtlasChecksum, Input, Model
from rephase.planning.rephasing.models import InitialCostates
from rephase.solvers.budget import TIME_LIMIT_S

if TYPE_CHECKING:
    from rephase.planning.rephasing.optimum import Optimiser

_EXAMPLES: list[Any] = [
    {"a_max": 0.001, "delta_t_f": -0.01},
    {"a_max": 0.001, "delta_t_f": -0.0273, "delta_l": 8, "smoothing": 0.01},
]
_SMALLEST_PHASE = 1e-30


class ScaledRefineRequest(Input):
    """A move with orbit radius 1 and μ = 1: the fastest, or with `delta_l` the cheapest."""

    model_config = ConfigDict(json_schema_extra={"examples": _EXAMPLES})

    a_max: float = Field(ge=1e-30, le=1e3, description="Acceleration over local gravity.")
    delta_t_f: float = Field(
        ge=-math.tau,
        le=math.tau,
        description="Minus the phase, in radians, and not zero: negative for a move ahead.",
    )
    delta_l: float | None = Field(
        default=None, gt=0, description="Longitude to sweep, in radians, with least propellant."
    )
    smoothing: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="The ε of Wu, Jiang and Baoyin's Eq. 35, or 0 for bang-bang thrust.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.delta_t_f) < _SMALLEST_PHASE:
            raise ValueError(
                Message("`delta_t_f` is zero, so there is no move", "give the phase to gain.")
            )
        if self.smoothing > 0.0 and self.delta_l is None:
            raise ValueError(
                Message(
                    "`smoothing` shapes the throttle of a least-propellant move, and the fastest "
                    "move never throttles",
                    "add `delta_l`, or leave `smoothing` out.",
                )
            )
        return self


class ScaledBurn(Model):
    """A stretch at full throttle, or with smoothing at over half."""

    start_l: float = Field(description="Longitude at the start, from −delta_l/2 to delta_l/2.")
    end_l: float = Field(description="Longitude at the end.")
    start_t: float = Field(description="Time at the start, from 0.")
    end_t: float = Field(description="Time at the end.")


class ScaledPlan(Model):
    """The nonlinear optimum in scaled variables."""

    delta_l: float = Field(description="Longitude swept. The flight takes delta_l + delta_t_f.")
    costates: InitialCostates = Field(description="The costates at the start.")
    burn_fraction: float = Field(description="J/(a_max ΔL), with J integrated over time.")
    burns: list[ScaledBurn] = Field(description="The burns, in order.")
    residual: float = Field(description="Largest scaled error in the conditions for an optimum.")
    iterations: int = Field(description="Newton iterations, over all the problems solved.")
    atlas: AtlasChecksum


def refine_scaled(
    request: ScaledRefineRequest, atlas: Atlas | None = None, *, time_limit_s: float = TIME_LIMIT_S
) -> ScaledPlan:
    """Solve Eq. 48, seeded from the atlas."""
    from rephase.planning.rephasing.optimum import Optimiser
    from rephase.solvers.nonlinear.dynamics import Engine

    atlas = atlas or default_atlas()
    engine = Engine(request.a_max, 0.0, request.smoothing)
    optimiser = Optimiser(atlas, engine, request.delta_t_f, time_limit_s)
    with optimiser.solver_budget.enforced():
        return _plan(request, optimiser)


def _plan(request: ScaledRefineRequest, optimiser: "Optimiser") -> ScaledPlan:
    from rephase.solvers.nonlinear.events import Edge, locate_events

    atlas = optimiser.atlas
    if request.delta_l is None:
        atlas.min_delta_l(abs(request.delta_t_f) / request.a_max)  # Refuses a χ out of range.
        extremal = optimiser.fastest
    else:
        check_range("delta_l", request.delta_l, MIN_DELTA_L, MAX_DELTA_L)
        cheapest = optimiser.cheapest(request.delta_l)
        if cheapest is None:
            least = optimiser.fastest.delta_l
            message = Message(
                "`delta_l` is too short: the fastest move sweeps {least:.10g}.",
                "Allow at least min_delta_l.",
                least=least,
            )
            raise InfeasibleError(message, field="delta_l", min_delta_l=least)
        extremal = cheapest
    ends = [Edge(*row) for row in locate_events(extremal.problem, extremal.unknowns).edges.tolist()]
    return ScaledPlan(
        delta_l=extremal.delta_l,
        costates=InitialCostates(**extremal.costates._asdict()),
        burn_fraction=extremal.impulse / (request.a_max * extremal.delta_l),
        burns=[
            ScaledBurn(
                start_l=start.longitude, end_l=end.longitude, start_t=start.time, end_t=end.time
            )
            for start, end in zip(ends[::2], ends[1::2], strict=True)
        ],
        residual=extremal.residual,
        iterations=optimiser.solver_budget.iterations,
        atlas=atlas.info.checksum,
    )
