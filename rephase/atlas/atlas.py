"""The `Atlas`: look-ups over the whole range, by table, by asymptote or by solving.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import functools
import os
from pathlib import Path
from typing import Any, Self

import numpy as np

from rephase.atlas import file
from rephase.atlas.broadcast import evaluate, one_by_one
from rephase.atlas.min_propellant import MinPropellantMap
from rephase.atlas.min_time import MinTimeCurve
from rephase.atlas.radius_change import RadiusChangeCurve
from rephase.atlas.ranges import (
    MAX_DELTA_L,
    MAX_ETA,
    MIN_DELTA_L,
    check_range,
    chi_from_eta,
    eta_from_chi,
)
from rephase.atlas.results import (
    AtlasInfo,
    AxisInfo,
    MinPropellant,
    MinTime,
    RadiusChange,
    Range,
    Source,
)
from rephase.atlas.tables import Contents
from rephase.errors import InvalidRequestError
from rephase.messages import Message
from rephase.solvers.elementwise import Real, namespace
from rephase.solvers.linear.checks import require_smoothing

# Formulas give the source as an index into this. "Is past the table" is thus itself such an index.
_SOURCES = ("table", "asymptotic", "solved")
_SOLVED = _SOURCES.index("solved")

# The relative errors of χ_max. A χ this near an end of its range cannot be told from that end.
_TABULATED_CHI_ERROR = 5e-7
_SOLVED_CHI_ERROR = 1e-11
# The ends of the range of χ are those of ΔL, which the table and its asymptote give this well.
_CHI_RANGE_ERROR = 1e-10

_Row = tuple[Any, ...]


class Atlas:
    """Optimal solutions of the linear rephasing and radius-change problems, in scaled variables.

    Every method takes floats and returns floats, or takes arrays, which are broadcast, and returns
    arrays. A value out of range raises `OutOfRangeError`. An atlas may be shared between threads.
    """

    def __init__(self, contents: Contents, checksum: str | None = None) -> None:
        self.contents = contents
        """The tables themselves."""
        self._curve = MinTimeCurve(contents.min_time)
        self._bang_bang = MinPropellantMap(contents.min_propellant)
        smoothed = contents.min_propellant_smoothed
        self._smoothed = MinPropellantMap(smoothed) if smoothed else self._bang_bang
        self._min_chi = self._curve.max_chi(MIN_DELTA_L) * (1.0 - _CHI_RANGE_ERROR)
        self._max_chi = self._curve.max_chi(MAX_DELTA_L) * (1.0 + _CHI_RANGE_ERROR)
        self._transfers = RadiusChangeCurve(contents.radius_change)
        self.info = self._describe(checksum or file.checksum(contents))

    @classmethod
    def load(cls, path: str | os.PathLike[str] | None = None) -> Self:
        """Read an atlas file, by default the shipped one, or raise `AtlasFileError`."""
        return cls(*file.read(file.shipped_path() if path is None else Path(path)))

    def min_delta_l(self, chi: Real) -> Real:
        """The least ΔL that achieves χ."""
        return evaluate(self._min_delta_l, 1, chi)[0]

    def max_chi(self, delta_l: Real) -> Real:
        """The largest χ that ΔL allows: the inverse of `min_delta_l`."""
        return evaluate(self._largest_chi, 1, delta_l)[0]

    def burn_fraction(self, delta_l: Real, eta: Real) -> Real:
        """The least J/(a_max ΔL), with bang-bang thrust."""
        return evaluate(self._burn_fraction, 1, delta_l, eta)[0]

    def min_time(self, *, chi: Real = None, delta_l: Real = None, exact: bool = False) -> MinTime:
        """The fastest move for χ, or the longest reach in ΔL. `exact` solves Eq. 19."""
        if (chi is None) == (delta_l is None):
            raise InvalidRequestError(
                Message("Give exactly one of `chi` and `delta_l`."), field="chi"
            )
        by_chi = delta_l is None
        formula = functools.partial(self._solve_time if exact else self._look_up_time, by_chi)
        chi, delta_l, lambda_1, source = evaluate(
            one_by_one(formula) if exact else formula, 4, chi if by_chi else delta_l
        )
        return MinTime(chi, delta_l, lambda_1, _named(source))

    def min_propellant(
        self,
        delta_l: Real,
        *,
        eta: Real = None,
        chi: Real = None,
        exact: bool = False,
        smoothing: float = 0.0,
    ) -> MinPropellant:
        """The cheapest move within ΔL, for χ or for η (Eq. 37). `exact` solves Eq. 36.

        So does a `smoothing` (the ε of Eq. 35) for which the atlas has no table. A χ above the
        largest that ΔL allows raises `InfeasibleError`.
        """
        if (chi is None) == (eta is None):
            raise InvalidRequestError(Message("Give exactly one of `eta` and `chi`."), field="eta")
        require_smoothing(smoothing)
        by_chi = eta is None
        method = self._solve_propellant if exact else self._look_up_propellant
        formula = functools.partial(method, by_chi, smoothing)
        chi, delta_l, eta, lambda_0, lambda_1, burn_fraction, source = evaluate(
            one_by_one(formula) if exact else formula, 7, delta_l, chi if by_chi else eta
        )
        return MinPropellant(chi, delta_l, eta, lambda_0, lambda_1, burn_fraction, _named(source))

    def radius_change(
        self, *, chi: Real = None, delta_tau: Real = None, exact: bool = False
    ) -> RadiusChange:
        """The fastest change of radius for χ = |Δr|/ε, or the largest in a time Δτ."""
        if (chi is None) == (delta_tau is None):
            raise InvalidRequestError(
                Message("Give exactly one of `chi` and `delta_tau`."), field="chi"
            )
        by_chi = delta_tau is None
        formula = functools.partial(self._radius_change, by_chi, exact)
        chi, delta_tau, amplitude, source = evaluate(
            one_by_one(formula) if exact else formula, 4, chi if by_chi else delta_tau
        )
        return RadiusChange(chi, delta_tau, amplitude, _named(source))

    # The formulas below take floats or flat arrays, and return the fields of a result as a row.

    def _min_delta_l(self, chi: Real) -> _Row:
        check_range("chi", chi, self._min_chi, self._max_chi)
        return (namespace(chi).clip(self._curve.min_delta_l(chi), MIN_DELTA_L, MAX_DELTA_L),)

    def _largest_chi(self, delta_l: Real) -> _Row:
        check_range("delta_l", delta_l, MIN_DELTA_L, MAX_DELTA_L)
        return (self._curve.max_chi(delta_l),)

    def _burn_fraction(self, delta_l: Real, eta: Real) -> _Row:
        check_range("delta_l", delta_l, MIN_DELTA_L, MAX_DELTA_L)
        check_range("eta", eta, 0.0, MAX_ETA)
        if self._bang_bang.covers(delta_l, eta):
            return (self._bang_bang.burn_fraction(delta_l, eta),)
        return (self.min_propellant(delta_l, eta=eta).burn_fraction,)

    def _look_up_time(self, by_chi: bool, given: Real) -> _Row:
        (found,) = self._min_delta_l(given) if by_chi else self._largest_chi(given)
        chi, delta_l = (given, found) if by_chi else (found, given)
        lambda_1 = self._curve.lambda_1(delta_l)
        is_past_table = delta_l > self._curve.last_delta_l
        return chi, delta_l, lambda_1, is_past_table

    def _solve_time(self, by_chi: bool, given: float) -> _Row:
        from rephase.solvers.linear import min_time  # Loads Numba.

        _, delta_l, lambda_1, *_ = self._look_up_time(by_chi, given)
        if by_chi:
            chi, delta_l, lambda_1, _ = min_time.solve_from_chi(given, (delta_l, lambda_1))
        else:
            chi, delta_l, lambda_1, _ = min_time.solve_from_delta_l(given, lambda_1)
        return chi, delta_l, lambda_1, _SOLVED

    def _look_up_propellant(
        self, by_chi: bool, smoothing: float, delta_l: Real, given: Real
    ) -> _Row:
        (max_chi,) = self._largest_chi(delta_l)
        chi, eta = _chi_and_eta(by_chi, delta_l, given, max_chi, _TABULATED_CHI_ERROR)
        table = self._table_for(smoothing, delta_l, eta)
        if table is None:
            # Points are taken singly, so that those within the table are still answered from it.
            is_array = isinstance(delta_l, np.ndarray)
            method = self._look_up_propellant if is_array else self._solve_propellant
            return one_by_one(functools.partial(method, by_chi, smoothing))(delta_l, given)
        lambda_0, lambda_1, burn_fraction = table.estimate(delta_l, eta)
        is_past_table = delta_l > table.last_delta_l
        return chi, delta_l, eta, lambda_0, lambda_1, burn_fraction, is_past_table

    def _solve_propellant(
        self, by_chi: bool, smoothing: float, delta_l: float, given: float
    ) -> _Row:
        from rephase.solvers.linear import min_propellant  # Loads Numba.

        max_chi, *_ = self._solve_time(False, delta_l)
        chi, eta = _chi_and_eta(by_chi, delta_l, given, max_chi, _SOLVED_CHI_ERROR)
        table = self._table_for(smoothing, delta_l, eta) or self._table_for(0.0, delta_l, eta)
        seed = table.estimate(delta_l, eta)[:2] if table else None
        lambda_0, lambda_1, burn_fraction, *_ = min_propellant.solve(delta_l, chi, smoothing, seed)
        return chi, delta_l, eta, lambda_0, lambda_1, burn_fraction, _SOLVED

    def _radius_change(self, by_chi: bool, exact: bool, given: Real) -> _Row:
        curve = self._transfers
        if by_chi:
            check_range("chi", given, curve.min_chi, curve.max_chi)
        else:
            check_range("delta_tau", given, MIN_DELTA_L, MAX_DELTA_L)
        if exact:
            from rephase.solvers.radius_change import linear  # Loads SciPy's root finders.

            solve = linear.solve_from_chi if by_chi else linear.solve_from_delta_tau
            return *map(float, solve(given)), _SOLVED
        chi, delta_tau = (given, curve.delta_tau(given)) if by_chi else (curve.chi(given), given)
        return chi, delta_tau, curve.amplitude(delta_tau), delta_tau > curve.last_delta_tau

    def _table_for(self, smoothing: float, delta_l: Real, eta: Real) -> MinPropellantMap | None:
        table = self._smoothed if smoothing else self._bang_bang
        return table if table.smoothing == smoothing and table.covers(delta_l, eta) else None

    def _describe(self, checksum: str) -> AtlasInfo:
        axes = {
            f"{group}/{axis}": getattr(table, axis)
            for group, table in self.contents.tables().items()
            for axis in table.AXES
        }
        return AtlasInfo(
            format_version=file.FORMAT_VERSION,
            checksum=checksum,
            smoothing=self._smoothed.smoothing,
            axes={key: AxisInfo(x.size, float(x[0]), float(x[-1])) for key, x in axes.items()},
            ranges={
                "chi": Range(self._min_chi, self._max_chi),
                "delta_l": Range(MIN_DELTA_L, MAX_DELTA_L),
                "eta": Range(0.0, MAX_ETA),
                "radius_change/chi": Range(self._transfers.min_chi, self._transfers.max_chi),
                "radius_change/delta_tau": Range(MIN_DELTA_L, MAX_DELTA_L),
            },
            accuracy=self.contents.accuracy,
            build_settings=self.contents.build_settings,
        )


@functools.cache
def default_atlas() -> Atlas:
    """The shipped atlas, read once."""
    return Atlas.load()


def _chi_and_eta(
    by_chi: bool, delta_l: Real, given: Real, max_chi: Real, uncertainty: float
) -> tuple[Real, Real]:
    if by_chi:
        return given, eta_from_chi(delta_l, given, max_chi, uncertainty)
    check_range("eta", given, 0.0, MAX_ETA)
    return chi_from_eta(given, max_chi), given


def _named(source: Real) -> Source:
    if isinstance(source, np.ndarray):
        return np.array(_SOURCES, dtype=object).take(source.astype(np.intp))
    return _SOURCES[source]
