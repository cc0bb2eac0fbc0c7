"""The estimate: the linear solution about the intermediate orbit, at the mean acceleration.

Equation numbers are those of "Optimal Constant-Thrust Radius Change in Circular Orbit".
"""

import math

from rephase.atlas import MAX_DELTA_L, MIN_DELTA_L, Atlas, default_atlas
from rephase.errors import OutOfRangeError
from rephase.messages import Message
from rephase.planning.common.requests import RequestLike, as_request
from rephase.planning.common.rounding import least, most
from rephase.planning.radius_change.accuracy import accuracy_warnings
from rephase.planning.radius_change.models import RadiusChangeEstimate, RadiusChangeRequest
from rephase.planning.radius_change.report import report
from rephase.planning.radius_change.transfer import CircularTransfer, TransferCost
from rephase.solvers.radius_change.approximations import reference_radius, spiral_sweep
from rephase.solvers.secant import increasing_root

MAX_MASS_SPENT = 0.95
"""The share of its mass that a transfer may burn. Near 1 the acceleration diverges."""

_TOLERANCE = 1e-10


def estimate_radius_change(
    request: RadiusChangeRequest | RequestLike, atlas: Atlas | None = None
) -> RadiusChangeEstimate:
    """Estimate the least time for a thrust, or the least thrust for a time, from the atlas.

    Raises `InfeasibleError` for a tank that is too small, and `OutOfRangeError` beyond the model's
    range.
    """
    request = as_request(RadiusChangeRequest, request)
    transfer = CircularTransfer.of(request)
    atlas = atlas or default_atlas()
    cost = estimated_cost(transfer, atlas)
    fields = report(transfer, cost, accuracy_warnings(transfer, cost))
    return RadiusChangeEstimate(**fields, atlas=atlas.info.checksum)


def estimated_cost(transfer: CircularTransfer, atlas: Atlas) -> TransferCost:
    """The scaled estimate, or the refusal of a transfer that is out of range."""
    if transfer.gap == 0.0:
        return TransferCost(transfer.a_max, 0.0, 0.0)
    model = _LinearModel(transfer, atlas)
    cost = model.fastest() if transfer.request.deadline_s is None else model.by_deadline()
    if transfer.mass_spent(cost) > MAX_MASS_SPENT:
        raise _mass_fraction_error()
    return cost


def _mass_fraction_error() -> OutOfRangeError:
    return OutOfRangeError(
        Message(
            "At this `spacecraft.isp_s` the transfer burns over {share:.0%} of the spacecraft's "
            "mass, which is beyond the model.",
            "Raise `[spacecraft.]isp_s`, or slow the transfer down.",
            share=MAX_MASS_SPENT,
        ),
        field="spacecraft.isp_s",
    )


class _LinearModel:
    """The atlas's solutions, carried from the orbit of Eq. 40 to the inner one by Eq. 39."""

    def __init__(self, transfer: CircularTransfer, atlas: Atlas) -> None:
        self._transfer, self._atlas = transfer, atlas
        self._time_unit = reference_radius(transfer.gap) ** 1.5
        self._chi_by_a_max = transfer.gap / self._time_unit**2
        # A spiral sweeps more radians than the intermediate orbit does in the same time.
        sweep_per_delta_tau = 2.0 * spiral_sweep(transfer.gap, 0.0) / self._chi_by_a_max
        self._longest = MAX_DELTA_L / max(sweep_per_delta_tau, 1.0)

    def by_deadline(self) -> TransferCost:
        deadline = self._transfer.deadline
        low, high = MIN_DELTA_L * self._time_unit, self._longest * self._time_unit
        self._require(deadline, low, high, is_brief=deadline < low)
        return self._cost(deadline / self._time_unit)

    def fastest(self) -> TransferCost:
        a_max = self._transfer.a_max
        quickest = self._cost(MIN_DELTA_L)
        low, high = self._cost(self._longest).a_max, quickest.a_max
        if a_max > high and self._transfer.mass_spent(quickest) > MAX_MASS_SPENT:
            raise _mass_fraction_error()
        self._require(a_max, low, high, is_brief=a_max > high)
        chi = self._chi_by_a_max / a_max

        def excess(log_delta_tau: float) -> float:
            return math.log(a_max / self._cost(math.exp(log_delta_tau)).a_max)

        guess = 0.5 * math.log(chi * (4.0 + 0.25 * chi))  # Both limits: Eqs. 27 and 32.
        bounds = math.log(MIN_DELTA_L), math.log(self._longest)
        return self._cost(math.exp(increasing_root(excess, guess, 1.5, *bounds, _TOLERANCE).x))

    def _cost(self, delta_tau: float) -> TransferCost:
        """The transfer that takes `delta_tau` in the units of the intermediate orbit."""
        delta_tau = min(max(delta_tau, MIN_DELTA_L), MAX_DELTA_L)  # Only rounding puts it outside.
        mean_acceleration = self._chi_by_a_max / self._atlas.radius_change(delta_tau=delta_tau).chi
        time = delta_tau * self._time_unit
        delta_v = mean_acceleration * time
        return TransferCost(self._transfer.impulse(delta_v) / time, time, delta_v)

    def _require(self, scaled: float, low: float, high: float, is_brief: bool) -> None:
        """Refuse a thrust or a time outside its scaled range, in the user's own units."""
        if low <= scaled <= high:
            return
        ((field, given),) = self._transfer.request.pace.items()
        per_scaled = given / scaled
        cause = (
            Message("last under {sweep_rad:g} rad of the orbit", sweep_rad=MIN_DELTA_L)
            if is_brief
            else f"take over {MAX_DELTA_L / math.tau:,.0f} revolutions"
        )
        low, high = low * per_scaled, high * per_scaled
        message = Message(
            "With this `{field}` the transfer would {cause}, which is beyond the atlas.",
            "For these orbits, give a value from {low} to {high}.",
            field=field,
            cause=cause,
            low=least(field, low),
            high=most(field, high),
        )
        raise OutOfRangeError(message, field=field, valid_min=low, valid_max=high)
