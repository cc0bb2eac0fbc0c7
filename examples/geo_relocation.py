"""Move a geostationary satellite to 137°W in 30 days, and write the burns as a CCSDS OPM.

Usage: python examples/geo_relocation.py [FILE.opm]
"""

import sys
from pathlib import Path

from rephase import SatelliteMove, Spacecraft, export, read_elements, resolve_move

ELEMENTS = Path(__file__).parent / "data" / "geo.tle"

catalog = read_elements(ELEMENTS.read_bytes())
move = resolve_move(
    catalog,
    SatelliteMove(
        satellite="DEMOSAT 1",
        to_longitude_deg="137 W",
        spacecraft=Spacecraft(mass_kg=2000, thrust_n=0.25, isp_s=1800),
        time_of_flight_days=30,
    ),
)
print(f"{move.satellite.name} moves {move.phase_deg:+.2f} deg, from {move.epoch[:16]}")
print(f"estimate: {move.estimate.delta_v_m_s:.2f} m/s, {move.estimate.propellant_kg:.2f} kg")

file = export(move.request, "opm")
print(f"flight: {file.arrival.delta_v_m_s:.2f} m/s, to {file.arrival.longitude_deg:.3f} deg east")
for warning in file.warnings:
    print(f"warning: {warning.code}")

if len(sys.argv) > 1:
    Path(sys.argv[1]).write_bytes(file.text.encode())
