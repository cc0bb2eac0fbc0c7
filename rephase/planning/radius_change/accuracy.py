"""How far an estimate may be from the nonlinear optimum, and the warning that says so.

The numbers in the bound are envelopes of the errors that benchmarks/radius_change.py measures.
"""

import math

from rephase.planning.common.base import PlanWarning
from rephase.planning.common.warnings import TIME_TOLERANCE
from rephase.planning.radius_change.report import reference_chi
from rephase.planning.radius_change.transfer import CircularTransfer, TransferCost

_TABLE_ERROR = 1e-5  # A generous bound on the atlas's own relative error.


def accuracy_warnings(transfer: CircularTransfer, cost: TransferCost) -> list[PlanWarning]:
    """A warning if the estimate may miss the tolerance."""
    error = error_bound(transfer, cost) if transfer.gap else 0.0
    if error <= TIME_TOLERANCE:
        return []
    figure = "thrust" if transfer.deadline else "time of flight"
    message = (
        "The change of radius or the loss of mass is large for an estimate over so few "
        f"revolutions: the {figure} and the ΔV may be off by up to {error:.1%}. "
        "Refine the transfer for exact figures."
    )
    return [PlanWarning(code="strong_nonlinearity", message=message)]


def error_bound(transfer: CircularTransfer, cost: TransferCost) -> float:
    """On the relative error in time, thrust and ΔV.

    Running a transfer backwards swaps its orbits and its masses, and changes neither the optimum
    nor the estimate. The error is therefore of second order in the logarithms of their ratios.
    """
    stretch, log_mass_ratio = (
        math.log1p(transfer.gap),
        transfer.inverse_exhaust_speed * cost.delta_v,
    )
    chi = reference_chi(transfer, cost)
    radial = min(0.25 * chi * math.sqrt(1.0 + transfer.gap), 0.03) * stretch**2
    short = (radial + 0.03 * log_mass_ratio**2) / (1.0 + (chi / 10.0) ** 2)
    # The linear model is worst at one revolution, where it needs no steering and the real one does.
    # Far from its intermediate orbit, a transfer takes longer to become a spiral.
    rising = 0.0035 * chi**2 + (chi / 11.5) ** 6
    falling = 110.0 * (1.0 + (stretch / 3.0) ** 4) / chi**1.5
    size = stretch + log_mass_ratio
    transition = min(rising, falling) * size**2 / (1.0 + 0.5 * size)
    return float(_TABLE_ERROR + short + min(transition, 0.5 * math.sqrt(size)))
