"""Look-ups in the atlas's own variables, as validated requests and results.

The atlas checks the ranges, so that its errors can say what they are.
"""

from typing import Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from rephase.atlas import Atlas, MinPropellant, MinTime
from rephase.planning.common.base import AtlasChecksum, Model
from rephase.planning.rephasing.models import InitialCostates

Source: TypeAlias = Literal["table", "asymptotic", "solved"]

_CHI = "χ = |Δt_f| / a_max: the phase to gain, over the scaled acceleration."
_DELTA_L = "ΔL: the longitude swept, in radians."
_ETA = "η = √(1 − χ/χ_max): 0 for the fastest move, and towards 1 for an impulsive one."
_EXACT = "Solve the linear problem, starting from the interpolated values."


class _Query(Model):
    # The values of a URL's query are text, which strict validation would refuse.
    model_config = ConfigDict(strict=False)


class MinTimeQuery(_Query):
    """The fastest move for `chi`, or the longest reach in `delta_l`. Give one of the two."""

    chi: float | None = Field(default=None, description=f"{_CHI} Or give `delta_l`.", examples=[10])
    delta_l: float | None = Field(default=None, description=f"{_DELTA_L} Or give `chi`.")
    exact: bool = Field(default=False, description=_EXACT)


class MinPropellantQuery(_Query):
    """The cheapest move within `delta_l`, for one of `eta` and `chi`."""

    delta_l: float = Field(description=_DELTA_L, examples=[20])
    eta: float | None = Field(default=None, description=f"{_ETA} Or give `chi`.", examples=[0.5])
    chi: float | None = Field(default=None, description=f"{_CHI} Or give `eta`.")
    exact: bool = Field(default=False, description=_EXACT)
    smoothing: float = Field(
        default=0.0, description="The width ε of the throttle's switches; 0 is bang-bang."
    )


class _Solution(Model):
    chi: float = Field(description=_CHI)
    delta_l: float = Field(description=_DELTA_L)
    lambda_1: float = Field(description="λ1: the constant that sets the steering.")
    costates: InitialCostates = Field(description="Those of a move ahead; negate them for behind.")
    source: Source = Field(description="How this answer was found.")
    atlas: AtlasChecksum


class MinTimeSolution(_Solution):
    """The fastest move of the linear problem."""


class MinPropellantSolution(_Solution):
    """The cheapest move of the linear problem."""

    eta: float = Field(description=_ETA)
    lambda_0: float = Field(description="λ0: the costate of time, which sets the switches.")
    burn_fraction: float = Field(description="J / (a_max ΔL): the mean throttle.")


def min_time(query: MinTimeQuery, atlas: Atlas) -> MinTimeSolution:
    """Answer `query` with `Atlas.min_time`."""
    found = atlas.min_time(**dict(query))
    return MinTimeSolution.model_validate(_members(found, atlas))


def min_propellant(query: MinPropellantQuery, atlas: Atlas) -> MinPropellantSolution:
    """Answer `query` with `Atlas.min_propellant`."""
    found = atlas.min_propellant(**dict(query))
    return MinPropellantSolution.model_validate(_members(found, atlas))


def _members(found: MinTime | MinPropellant, atlas: Atlas) -> dict[str, Any]:
    return found._asdict() | {"costates": found.costates._asdict(), "atlas": atlas.info.checksum}
