"""Long deployments with drag, against the costs that `benchmarks.drift_search` scans for."""

import pytest

from benchmarks.flight_deployments import MOST_EXCESS, deployment_request
from rephase import estimate_flight

# The scan's m/s, the date, days, altitudes, inclination and nodes, and kg, N, Isp and m².
# fmt: off
CASES = {
    "climbs over the target": (
        203.5, "2026-03-10", 365, (500, 550), 53, (0.0, 120.0), (260, 0.015, 1500, 4)
    ),
    "dives, and decays": (
        171.2, "2026-03-10", 365, (500, 550), 53, (0.0, -120.0), (260, 0.015, 1500, 4)
    ),
    "holds a low orbit against drag": (
        266.6, "2026-12-07", 186, (546, 749), 43.0, (-31, -201), (400, 0.1733, 1696, 3.2)
    ),
    "makes a whole turn less": (
        216.3, "2026-04-12", 304, (393, 651), 43.0, (95, 220), (415, 0.0282, 2363, 3.09)
    ),
    "makes a whole turn more": (
        452.7, "2025-07-28", 257, (370, 465), 53.0, (-133, -296), (680, 0.1959, 1775, 8.57)
    ),
    "drifts at another inclination": (
        114.3, "2026-09-18", 215, (355, 450), 87.9, (-96, -91), (183, 0.0522, 1162, 2.55)
    ),
    "dives to 260 km": (
        342.1, "2026-07-09", 157, (484, 440), 43.0, (155, 77), (725, 0.0915, 1299, 3.41)
    ),
    "dives under 350 km at 70°": (
        433.2, "2025-10-09", 348, (522, 554), 70.0, (-119, -232), (407, 0.134, 2217, 6.92)
    ),
    "dives and tilts, in little time": (
        641.5, "2026-07-13", 292, (499, 570), 104.9, (-92, 22), (461, 0.0336, 1457, 1.65)
    ),
    "tilts by 3° from sun-synchronous": (
        1393.2, "2026-07-06", 188, (479, 455), 97.6, (83, 170), (719, 0.3166, 2360, 8.84)
    ),
}
# fmt: on


def case(name):
    scanned_m_s, date, *move, craft = CASES[name]
    spacecraft = dict(zip(("mass_kg", "thrust_n", "isp_s", "drag_area_m2"), craft, strict=True))
    return deployment_request(f"{date}T00:00:00Z", *move, spacecraft), scanned_m_s


@pytest.mark.parametrize("name", CASES)
def test_the_estimate_is_no_dearer_than_the_scan(name):
    request, scanned_m_s = case(name)
    # The scan's yaw costs π/2 times what thrust at the nodes does.
    assert 0.6 < estimate_flight(request).delta_v_m_s / scanned_m_s < 1.0 + MOST_EXCESS


@pytest.mark.parametrize(
    ("name", "optimum_m_s"), [("climbs over the target", 203.0), ("dives, and decays", 167.0)]
)
def test_the_estimate_meets_a_separate_optimum(name, optimum_m_s):
    assert estimate_flight(case(name)[0]).delta_v_m_s == pytest.approx(optimum_m_s, rel=0.01)
