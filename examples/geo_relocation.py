"""Move a geostationary satellite to 137°W in 30 days, and write the burns as a CCSDS OPM.

Usage: python examples/geo_relocation.py [FILE.opm]
"""

import sys
from pathlib import Path

from rephase import FlightRequest, export_flight, plan_flight

ELEMENTS = Path(__file__).parent / "data" / "geo.tle"

request = {
    "start": {"elements": ELEMENTS.read_text(encoding="utf-8"), "satellite": "DEMOSAT 1"},
    "target": {"longitude_deg": "137 W"},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "solar_area_m2": 40},
    "time_of_flight_days": 30,
}
plan = plan_flight(FlightRequest.model_validate(request))
for burn in plan.burns:
    direction = "prograde" if burn.direction_rtn[1] > 0 else "retrograde"
    print(f"{burn.start_utc[:10]}: {burn.delta_v_m_s:.1f} m/s, {direction}")

file = export_flight(plan, "opm", object_name="DEMOSAT 1")
print(f"in all: {plan.delta_v_m_s:.1f} m/s, to {file.arrival.longitude_deg:.3f} deg east")
for warning in file.warnings:
    print(f"warning: {warning.code}")

if len(sys.argv) > 1:
    Path(sys.argv[1]).write_bytes(file.text.encode())
