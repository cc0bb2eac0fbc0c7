"""The contents of an atlas. Each table is an HDF5 group, and each of its arrays a dataset.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rephase.atlas.results import Accuracy
from rephase.solvers.elementwise import Array


@dataclass(frozen=True, eq=False)
class MinTimeTable:
    """The solutions of Eq. 19 over ΔL."""

    AXES: ClassVar[tuple[str, ...]] = ("delta_l",)

    delta_l: Array
    chi: Array
    lambda_1: Array


@dataclass(frozen=True, eq=False)
class MinPropellantTable:
    """The solutions of Eq. 36 over (ΔL, η), at one smoothing."""

    AXES: ClassVar[tuple[str, ...]] = ("delta_l", "eta")

    smoothing: float
    delta_l: Array
    eta: Array
    burn_fraction: NDArray[np.float32]
    lambda_0: NDArray[np.float32]
    lambda_1: NDArray[np.float32]
    burns: NDArray[np.uint8]
    """The number of arcs at over half throttle."""


@dataclass(frozen=True, eq=False)
class RadiusChangeTable:
    """The solutions of the linear radius change over χ."""

    AXES: ClassVar[tuple[str, ...]] = ("chi",)

    chi: Array
    delta_tau: Array
    amplitude: Array


Table: TypeAlias = MinTimeTable | MinPropellantTable | RadiusChangeTable


@dataclass(frozen=True, eq=False)
class Contents:
    """Everything in an atlas file but its version and checksum."""

    min_time: MinTimeTable
    min_propellant: MinPropellantTable
    min_propellant_smoothed: MinPropellantTable | None
    radius_change: RadiusChangeTable
    build_settings: dict[str, Any]
    accuracy: dict[str, Accuracy] = field(default_factory=dict)

    def tables(self) -> dict[str, Table]:
        """The tables that are present, by the names of their groups."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Table)}
