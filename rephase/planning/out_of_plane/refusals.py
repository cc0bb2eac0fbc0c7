"""The refusal of a cap on impulses that cannot be kept."""

from rephase.errors import InfeasibleError, OutOfRangeError
from rephase.messages import Message
from rephase.planning.out_of_plane.models import TURN
from rephase.solvers.out_of_plane.spreading import Series

MAX_PARTS = 10_000
"""Into which a cap may split one impulse. It bounds the size of the answer."""


def cap_error(
    series: list[Series], cap_m_s: float, least_m_s: float
) -> OutOfRangeError | InfeasibleError:
    """The error for a cap under `least_m_s`, the least that every series can keep."""
    binding = max(series, key=lambda each: each.largest(MAX_PARTS))
    figures = {
        "cap_m_s": cap_m_s,
        "impulse_m_s": abs(binding.impulse.delta_v),
        "min_impulse_cap_m_s": least_m_s,
    }
    if binding.chances > MAX_PARTS:
        message = Message(
            "`max_impulse_m_s` is {cap_m_s:.6g}, which would split an impulse of "
            "{impulse_m_s:.6g} m/s into over {parts:,} parts",
            "raise it above {min_impulse_cap_m_s:.6g}.",
            parts=MAX_PARTS,
            **figures,
        )
        return OutOfRangeError(message, field="max_impulse_m_s", valid_min=least_m_s)
    message = Message(
        "`max_impulse_m_s` is {cap_m_s:.6g}, which cannot be kept at the optimal cost: an impulse "
        "of {impulse_m_s:.6g} m/s has only {chances} before the end.",
        "Raise the cap above {min_impulse_cap_m_s:.6g}, or add revolutions ({turn} each) to "
        "`final_anomaly_rad`.",
        chances="one chance" if binding.chances == 1 else f"{binding.chances:,} chances",
        turn=TURN,
        **figures,
    )
    return InfeasibleError(message, field="max_impulse_m_s", min_impulse_cap_m_s=least_m_s)
