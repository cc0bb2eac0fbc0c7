"""Close the gap that a lost satellite left in a plane, for the least total ΔV in 30 days.

Usage: python examples/constellation_respacing.py
"""

from pathlib import Path

from rephase import FleetElements, FleetRequest, Spacecraft, assign

ELEMENTS = Path(__file__).parent / "data" / "constellation.tle"

# With no slots given, there is one for each satellite, evenly spaced at the best offset.
plane = FleetElements(text=ELEMENTS.read_text(encoding="utf-8"), plane_of="DEMO 101")
spacecraft = Spacecraft(mass_kg=260, thrust_n=0.015, isp_s=1500)

cheapest = assign(FleetRequest(elements=plane, spacecraft=spacecraft, time_of_flight_days=30))
for move in cheapest.moves:
    print(f"{move.satellite}: {move.phase_deg:+6.2f} deg, {move.delta_v_m_s:.2f} m/s")

soonest = assign(FleetRequest(elements=plane, spacecraft=spacecraft))
for fleet in (cheapest, soonest):
    print(f"in {fleet.time_of_flight_s / 86400:.1f} days: {fleet.total_delta_v_m_s:.1f} m/s in all")
