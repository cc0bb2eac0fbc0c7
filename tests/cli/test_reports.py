"""Flags reach the request, and the printed tables hold its figures in the units that they name."""

import math
import re

import pytest

import rephase
from tests.cli.lines import ELLIPTIC, GEO


def test_each_flag_fills_its_field(cli):
    line = (
        "estimate --body mars --altitude 400km --inclination 70 --mass 300 --thrust 20mN "
        "--isp 1500 --dry-mass 250 --duty-cycle 60% --phase 20 --within 9d --altitude-floor 500km"
    )
    craft = {"mass_kg": 300, "thrust_n": 0.02, "isp_s": 1500, "dry_mass_kg": 250, "duty_cycle": 0.6}
    request = rephase.RephasingRequest(
        orbit={"body": "mars", "altitude_km": 400, "inclination_deg": 70},
        spacecraft=craft,
        phase_deg=20,
        time_of_flight_days=9,
        altitude_floor_km=500,
    )
    answer = cli(f"{line} --json").json()
    assert answer == rephase.estimate(request).model_dump(mode="json")
    assert "low_altitude" in [each["code"] for each in answer["warnings"]]
    assert "--dry-mass" in cli(f"{line} --dry-mass 299.999").err


@pytest.mark.parametrize(
    ("within", "shown"),
    [("90s", "90.00 s"), ("1800s", "30.00 min"), ("1.5d", "36.00 h"), ("2w", "14.00 d")],
)
def test_a_time_is_shown_in_a_unit_that_fits(cli, within, shown):
    out = cli(f"estimate {GEO} --phase 1e-8 --within {within}").out
    assert re.search(rf"Time of flight +{shown}\n", out)


def test_an_impulses_anomaly_is_shown_in_degrees(cli):
    line = f"out-of-plane {ELLIPTIC} --to-anomaly 540deg --position -5km"
    out, impulses = cli(line).out, cli(f"{line} --json").json()["impulses"]
    shown = re.findall(r"(?m)^ *\d +[\d.]+ +([\d.]+) +\S+ *$", out)
    expected = [each["anomaly_rad"] * 180 / math.pi for each in impulses]
    assert list(map(float, shown)) == pytest.approx(expected, abs=1e-3)


def test_a_fastest_move_ahead_brakes_and_reverses_halfway(cli):
    out = cli(f"refine {GEO} --phase 30").out
    days = float(re.search(r"Time of flight +(\S+) d", out)[1])
    reversal = re.search(r"(?s)retrograde.*Reverses at \(d\).* (\S+) +prograde", out)
    assert float(reversal[1]) == pytest.approx(days / 2, rel=0.01)
