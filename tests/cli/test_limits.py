"""A date, a mass of propellant and a drift rate as the limit of a move."""

import math
import re

import numpy as np
import pytest

import rephase
from tests.cli.lines import CRAFT, GEO, NAMED, RING

EAST = f"{GEO} --phase 30"
GEO_SPEED_M_S, GEO_RATE_DEG_DAY = 3074.66, 360.9856


@pytest.mark.parametrize("command", ["estimate", "trade"])
def test_a_date_counts_from_the_epoch_across_a_leap_second(cli, command):
    dated = cli(f"{command} {EAST} --epoch 2016-12-25 --arrive-by 2017-01-08 --json")
    assert dated.json() == cli(f"{command} {EAST} --within {14 * 86400 + 1}s --json").json()


@pytest.mark.parametrize("line", [f"estimate {NAMED} --offset 5", f"fleet {RING}"])
def test_a_date_counts_from_the_element_sets(cli, line):
    file = re.search(r"--elements (\S+)", line)[1]
    epoch = np.datetime64(cli(f"elements {file} --json").json()["epoch"].removesuffix("Z"))
    answer = cli(f"{line} --arrive-by {epoch + np.timedelta64(30, 'D')} --json").json()
    assert answer["time_of_flight_s"] == pytest.approx(30 * 86400, abs=1e-3)


@pytest.mark.parametrize("budget", ["1.5kg", "1500g"])
def test_a_budget_of_propellant_is_spent(cli, budget):
    answer = cli(f"estimate {EAST} --budget {budget} --json").json()
    assert answer["propellant_kg"] == pytest.approx(1.5, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_drift_limit_gives_the_time_of_ramping_up_drifting_and_ramping_down(cli, sign):
    answer = cli(f"refine {GEO} --phase {30 * sign} --max-drift 2deg/d --json").json()
    ramp_s = GEO_SPEED_M_S * 2 / (3 * GEO_RATE_DEG_DAY) / (0.25 / 2000)
    assert 1.999 < sign * answer["peak_drift_deg_day"] <= 2
    # Each ramp may pause for up to half a revolution, so as to leave the orbit circular.
    assert 0 < answer["time_of_flight_s"] - (15 * 86400 + ramp_s) < 86164 / 2


def test_an_estimate_drifts_at_its_limit(cli):
    answer = cli(f"estimate {EAST} --max-drift '14 degrees a week' --json").json()
    assert 1.999 < answer["peak_drift_deg_day"] <= 2


def test_a_loose_drift_limit_gives_the_fastest_move(cli):
    assert cli(f"estimate {EAST} --max-drift 1rev/h --json") == cli(f"estimate {EAST} --json")


def test_no_earlier_deadline_keeps_within_the_drift(cli):
    random = np.random.default_rng(14)
    for _ in range(12):
        phase, share = (
            random.choice([-1, 1]) * 10 ** random.uniform(-3, 1.5),
            random.uniform(0.02, 1),
        )
        move = {"orbit": {"radius_km": 42164}, "spacecraft": {"acceleration_m_s2": 1e-4}}
        move["phase_deg"] = float(phase)
        fastest = rephase.estimate(rephase.RephasingRequest(**move))
        limit = share * abs(fastest.peak_drift_deg_day)
        line = f"--radius 42164km --acceleration 1e-4m/s2 --phase {phase} --max-drift {limit}"
        answer = cli(f"estimate {line} --json").json()
        assert abs(answer["peak_drift_deg_day"]) <= limit
        for time_s in np.geomspace(fastest.time_of_flight_s, answer["time_of_flight_s"], 20)[1:-1]:
            earlier = rephase.RephasingRequest(**move, time_of_flight_s=float(time_s))
            assert abs(rephase.estimate(earlier).peak_drift_deg_day) > 0.99 * limit


def test_a_flight_keeps_within_the_drift(cli):
    line = f"plan --from 101W --to 105W --epoch 2025-03-10 {CRAFT} --max-drift 0.8 --json"
    plan = cli(line).json()
    along_m_s = np.cumsum([b["delta_v_m_s"] * b["direction_rtn"][1] for b in plan["burns"]])
    assert 3 * GEO_RATE_DEG_DAY * max(along_m_s) / GEO_SPEED_M_S == pytest.approx(0.8, rel=0.03)
    assert 5 < plan["time_of_flight_s"] / 86400 < 6


def test_a_slot_change_keeps_within_the_drift(cli):
    out = cli(
        "plan --altitude 700km --inclination 53 --epoch 2025-03-10 --offset 1 --free node "
        "--mass 260 --thrust 30mN --max-drift 2"
    ).out
    assert 1.98 <= float(re.search(r"Peak drift +(\S+)", out)[1]) <= 2
    speed_m_s, rate_deg_day = 7504.3, math.degrees(7.5043 / 7078.137) * 86400
    delta_v_m_s = float(re.search(r"ΔV +(\S+) m/s", out)[1])
    assert delta_v_m_s == pytest.approx(2 * speed_m_s * 2 / (3 * rate_deg_day), rel=0.1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--arrive-by 2025-03-24", "add --epoch"),
        ("--arrive-by 2025-03-24 --epoch 2025-03-25", "not after the start"),
        ("--arrive-by Monday --epoch 2025-03-25", "--arrive-by 'Monday' is not a date"),
        ("--arrive-by 2025-03-24 --epoch 2025-03-23", "--arrive-by is too short"),
        ("--within 2025-03-24", "give it as --arrive-by"),
        ("--epoch 2025-03-24", "add --arrive-by"),
        ("--within 9d --max-drift 1", "give only one"),
        ("--max-drift -1", "above zero"),
        ("--max-drift 1m/s", "not an angle over a time"),
        ("--max-drift 1e-9", "--max-drift is too low"),
        ("--budget 3t", "less than --mass"),
        ("--budget 2", "like 2kg"),
    ],
)
def test_a_limit_that_cannot_be_used_is_refused(cli, flags, message):
    outcome = cli(f"estimate {EAST} {flags}")
    assert outcome.status != 0
    assert message in outcome.err


def test_a_budget_of_propellant_needs_a_specific_impulse(cli):
    line = "plan --from 1W --to 5W --epoch 2025-03-10 --mass 2t --thrust 1N --budget 1kg"
    assert "needs --mass and --isp" in cli(line).err
