"""Numbers, durations and names, as people read them."""

import math
import unicodedata

_DIGITS = 4
"""An estimate is good to about three, and --json has them all."""

_UNSAFE = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
"""Unicode's control and format characters, which could move the cursor or reorder a line."""


def number(value: float | None, unit: str = "") -> str | None:
    if value is None:
        return None
    if not 1e-3 <= abs(value) < 1e9:
        return f"{value + 0.0:.{_DIGITS}g} {unit}".rstrip()
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(abs(value))))
    return f"{value:.{decimals}f} {unit}".rstrip()


def time_unit(span_s: float) -> tuple[str, float]:
    """The name, and the length in seconds, of the largest unit that fits twice in `span_s`."""
    units = (("d", 86400.0), ("h", 3600.0), ("min", 60.0))
    return next((unit for unit in units if span_s >= 2 * unit[1]), ("s", 1.0))


def duration(time_s: float) -> str | None:
    unit, unit_s = time_unit(time_s)
    return number(time_s / unit_s, unit)


def sufficient_duration(time_s: float) -> str | None:
    """A least time, rounded up so that it is still enough when it is typed as a deadline."""
    unit, unit_s = time_unit(time_s)
    step = 10.0 ** min(0, math.floor(math.log10(time_s / unit_s or 1.0)) + 1 - _DIGITS)
    return number(math.ceil(time_s / unit_s / step) * step, unit)


def plain(text: str) -> str:
    """`text` on one line, with whatever a terminal would act on spelt out."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNSAFE else c for c in text)
