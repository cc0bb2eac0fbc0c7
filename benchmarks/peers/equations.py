"""The peers' equations, in equinoctial elements, with true longitude as independent variable.

They take floats, arrays or symbols. A state is (p − 1, f, g, t − L, λp, λf, λg), and the
Hamiltonian of a burn is p^1.5/w² · (λt + a_max · (threshold − √p · |primer|/mass)).

At constant mass the threshold is constant. Where the mass falls, the state has two more entries:
the threshold, which holds the costate of mass, and the impulse spent per unit of initial mass.
"""

from collections.abc import Callable, Sequence
from typing import Any


def linear_costates(
    constants: Sequence[float], lambda_t: float, longitude: Any, cos: Any, sin: Any
) -> list[Any]:
    """λp, λf and λg of the linear problem."""
    return [
        constants[0] - 1.5 * lambda_t * longitude,
        constants[1] + 2.0 * lambda_t * sin,
        constants[2] - 2.0 * lambda_t * cos,
    ]


def primer(y: Sequence[Any], cos: Any, sin: Any) -> tuple[Any, Any]:
    """The radial and transverse components of Bᵀλ/√p. The thrust opposes them."""
    dp, f, g, _, lp, lf, lg = y[:7]
    along = lf * cos + lg * sin
    over_w = (2.0 * (1.0 + dp) * lp + along + lf * f + lg * g) / (1.0 + (f * cos + g * sin))
    return lf * sin - lg * cos, along + over_w


def primer_squared(y: Sequence[Any], cos: Any, sin: Any) -> Any:
    """|Bᵀλ|², which equals the square of threshold × mass at a switch."""
    radial, transverse = primer(y, cos, sin)
    return (1.0 + y[0]) * (radial**2 + transverse**2)


def steered_rates(
    y: Sequence[Any], cos: Any, sin: Any, radial: Any, transverse: Any, sqrt: Callable[[Any], Any]
) -> list[Any]:
    """Gauss's equations for the first four of the state, under any acceleration."""
    p, f, g = 1.0 + y[0], y[1], y[2]
    w = 1.0 + f * cos + g * sin
    reach = (p / w) ** 2
    return [
        reach * transverse * 2.0 * p / w,
        reach * (transverse * ((w + 1.0) * cos + f) / w + radial * sin),
        reach * (transverse * ((w + 1.0) * sin + g) / w - radial * cos),
        reach / sqrt(p) - 1.0,
    ]


def burn_rates(
    y: Sequence[Any], cos: Any, sin: Any, a_max: Any, weight: Any, inverse_exhaust_speed: Any = None
) -> list[Any]:
    """Hamilton's equations at full thrust, with `weight` = λt + a_max · threshold.

    Given the inverse exhaust speed, the mass falls, and the state has its two further entries.
    """
    if inverse_exhaust_speed is None:
        dp, f, g, _, lp, lf, lg = y
        acceleration = a_max
    else:
        dp, f, g, _, lp, lf, lg, _, impulse = y
        mass = 1.0 - inverse_exhaust_speed * impulse
        acceleration = a_max / mass
    p = 1.0 + dp
    w = 1.0 + (f * cos + g * sin)
    along = lf * cos + lg * sin
    over_w = (2.0 * p * lp + along + lf * f + lg * g) / w
    radial, transverse = lf * sin - lg * cos, along + over_w
    length = (radial**2 + transverse**2) ** 0.5
    reach = (p / w) ** 2
    clock = reach / p**0.5
    gain = acceleration * reach / length
    outward, forward = gain * radial, gain * transverse
    bent = forward / w
    work, cost = acceleration * reach * length, weight * clock
    swing = 2.0 * (cost - work) / w - bent * over_w
    both = forward + bent
    rates = [
        -2.0 * (p * bent),
        -(outward * sin + both * cos + bent * f),
        outward * cos - both * sin - bent * g,
        clock - 1.0,
        (2.0 * work - 1.5 * cost) / p + 2.0 * (bent * lp),
        swing * cos + bent * lf,
        swing * sin + bent * lg,
    ]
    if inverse_exhaust_speed is not None:
        rates += [inverse_exhaust_speed * work / mass, a_max * clock]
    return rates


def coast_rates(dp: Any, f: Any, g: Any, cos: Any, sin: Any, lambda_t: Any) -> list[Any]:
    """The rates of time and the three costates with the engine off. The rest is constant."""
    p = 1.0 + dp
    w = 1.0 + (f * cos + g * sin)
    clock = p**1.5 / w**2
    swing = 2.0 * lambda_t * clock / w
    return [clock - 1.0, -1.5 * lambda_t / p * clock, swing * cos, swing * sin]
