"""The refusal of a cap on impulses that cannot be kept."""

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.solvers.out_of_plane.spreading import Series

MAX_PARTS = 10_000
"""Into which a cap may split one impulse. It bounds the size of the answer."""


def cap_error(
    series: list[Series], cap_m_s: float, least_m_s: float
) -> OutOfRangeError | InfeasibleError:
    """The error for a cap under `least_m_s`, the least that every series can keep."""
    binding = max(series, key=lambda each: each.largest(MAX_PARTS))
    size_m_s = abs(binding.impulse.delta_v)
    if binding.chances > MAX_PARTS:
        return OutOfRangeError(
            f"max_impulse_m_s is {cap_m_s:.6g}, which would split an impulse of {size_m_s:.6g} "
            f"m/s into over {MAX_PARTS:,} parts: raise it above {least_m_s:.6g}.",
            field="max_impulse_m_s",
            valid_min=least_m_s,
        )
    chances = "one chance" if binding.chances == 1 else f"{binding.chances:,} chances"
    return InfeasibleError(
        f"max_impulse_m_s is {cap_m_s:.6g}, which cannot be kept at the optimal cost: an impulse "
        f"of {size_m_s:.6g} m/s has only {chances} before the end. Raise the cap above "
        f"{least_m_s:.6g}, or add revolutions (2π each) to final_anomaly_rad.",
        field="max_impulse_m_s",
        min_impulse_cap_m_s=least_m_s,
    )
