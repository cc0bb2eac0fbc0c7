"""A flown GEO relocation, planned again from its own element sets.

    python -m benchmarks.flight_history FILE

FILE holds one satellite's TLEs from before, during and after the move. The default dates are those
of FENGYUN-2E's in June 2015: a quarter of a day outside its two changes of drift, as each takes a
pair of burns half a day apart. The flown figures are read from the TLEs' mean elements alone.
"""

import argparse
import math
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from sgp4.api import Satrec
from sgp4.propagation import gstime

from rephase import FlightRequest, plan_flight
from rephase.solvers.elementwise import Array
from tests.planning.flight import judge

M_S_PER_DEG_DAY = 42164.17e3 * math.radians(1.0) / (3.0 * 86400.0)
"""The along-track ΔV that changes a geostationary drift by a degree a day."""


def history(text: str, start: datetime) -> tuple[Array, Array]:
    """Each element set's days from `start`, and its mean longitude in degrees."""
    lines = [line for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    sets = [Satrec.twoline2rv(*pair) for pair in zip(lines[::2], lines[1::2], strict=True)]
    dates = np.array([each.jdsatepoch + each.jdsatepochF for each in sets])
    east = [
        each.nodeo + each.argpo + each.mo - gstime(date)
        for each, date in zip(sets, dates, strict=True)
    ]
    days = dates - 2440587.5 - start.timestamp() / 86400.0
    return days, np.degrees(np.unwrap(np.mod(east, math.tau)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--start", default="2015-06-03T02:00", help="UTC, at the first burn")
    parser.add_argument("--days", type=float, default=25.7, help="until the last burn")
    parser.add_argument("--acceleration", type=float, default=0.01, help="in m/s²")
    given = parser.parse_args()
    text, start = given.file.read_text(), datetime.fromisoformat(given.start).replace(tzinfo=UTC)
    days, east = history(text, start)

    # Element sets lag a manoeuvre, so those within two days after one are left out.
    spans = days < 0.0, (days > 2.0) & (days < given.days - 1.0), days > given.days + 2.0
    before, during, after = (np.polynomial.Polynomial.fit(days[s], east[s], 2) for s in spans)
    leaving = (during.deriv()(0.0) - before.deriv()(0.0)) * M_S_PER_DEG_DAY
    stopping = (after.deriv()(given.days) - during.deriv()(given.days)) * M_S_PER_DEG_DAY
    left_deg_day = after.deriv()(given.days)

    lines = [line for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    request = FlightRequest.model_validate(
        {
            "start": {"elements": "\n".join(lines[: 2 * spans[0].sum()]), "epoch": str(start)},
            "target": {"longitude_deg": math.remainder(after(given.days + 0.5), 360.0)},
            "spacecraft": {"acceleration_m_s2": given.acceleration},
            "time_of_flight_days": given.days,
        }
    )
    plan = plan_flight(request)
    print(
        f"{before(0.0):.2f}°E on {start:%Y-%m-%d %H:%M} to {request.target.longitude_deg:.2f}°E on "
        f"{start + timedelta(given.days):%Y-%m-%d %H:%M}, in {len(plan.burns)} burns"
    )
    print("  day   drift flown  planned (°/day)   longitude flown  planned (°E)")
    for day in given.days * np.array([0.15, 0.5, 0.85]):
        east_deg, drift = judge.station(request, plan, 86400.0 * (day - 0.5))
        print(
            f"{day:5.1f}{during.deriv()(day):14.4f}{drift:9.4f}{during(day):26.3f}{east_deg:9.3f}"
        )
    print(
        f"ΔV flown {abs(leaving) + abs(stopping):.3f} m/s, planned {plan.delta_v_m_s:.3f} m/s. "
        f"The plan ends at rest. The flight left {left_deg_day:+.4f}° a day, which is "
        f"{abs(left_deg_day) * M_S_PER_DEG_DAY:.3f} m/s."
    )


if __name__ == "__main__":
    main()
