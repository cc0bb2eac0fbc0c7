"""Interpreted kernels against their machine code, on the calls that real requests make."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

import rephase
from rephase.planning.relative import RelativeRequest, solve_relative
from rephase.solvers import compilation
from rephase.solvers.interpreter import interpret
from rephase.solvers.jit import Kernel
from rephase.solvers.linear import min_propellant

GEO = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "samples": 20,
}


def both_ways(monkeypatch, solve):
    compiled = solve()
    monkeypatch.setattr(compilation.allowance, "left_s", math.inf)
    monkeypatch.setattr(Kernel, "__call__", interpret)
    return compiled, solve()


def assert_same_plan(compiled, interpreted):
    assert interpreted.delta_v_m_s == pytest.approx(compiled.delta_v_m_s, rel=1e-8)
    assert interpreted.time_of_flight_s == pytest.approx(compiled.time_of_flight_s, rel=1e-8)
    assert len(interpreted.burns) == len(compiled.burns)


@pytest.mark.parametrize("seed", range(6))
def test_a_rephasing(monkeypatch, seed):
    random = np.random.default_rng(seed)
    move = GEO | {"phase_deg": random.uniform(-60, 60)}
    if seed % 3:
        move["time_of_flight_days"] = random.uniform(10, 40)
    request = rephase.RephasingRequest.model_validate(move)
    assert_same_plan(*both_ways(monkeypatch, lambda: rephase.refine(request)))


@pytest.mark.parametrize(("radius_km", "acceleration"), [(42464, 1e-4), (41000, 1e-3), (6e4, 1.0)])
def test_a_radius_change(monkeypatch, radius_km, acceleration):
    change = {"final_radius_km": radius_km, "spacecraft": {"acceleration_m_s2": acceleration}}
    request = rephase.RadiusChangeRequest.model_validate(GEO | change)
    assert_same_plan(*both_ways(monkeypatch, lambda: rephase.refine_radius_change(request)))


@pytest.mark.parametrize("deadline", [{}, {"time_of_flight_s": 3600}])
def test_a_relative_transfer(monkeypatch, deadline):
    transfer = {
        "orbit": {"altitude_km": 400},
        "spacecraft": {"acceleration_m_s2": 0.01},
        "initial_state": {"position_m": [0, -1000, 200], "velocity_m_s": [0, 0, 0]},
        "final_state": {"position_m": [0, -200, 0], "velocity_m_s": [0, 0, 0]},
    }
    request = RelativeRequest.model_validate(transfer | deadline)
    assert_same_plan(*both_ways(monkeypatch, lambda: solve_relative(request)))


@pytest.mark.parametrize("smoothing", [0.0, 0.1])
def test_the_linear_solver(monkeypatch, smoothing):
    compiled, interpreted = both_ways(
        monkeypatch, lambda: min_propellant.solve(8.0, 20.0, smoothing)
    )
    assert interpreted.burn_fraction == pytest.approx(compiled.burn_fraction, rel=1e-10)
    assert type(interpreted.burn_fraction) is type(compiled.burn_fraction)


def test_the_command_answers_on_a_fresh_install_without_compiling(tmp_path):
    line = "refine --orbit geo --mass 2t --thrust 250mN --phase 30 --within 14d"
    run = subprocess.run(
        [sys.executable, "-c", "from rephase.cli.command import main; main()", *line.split()],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "REPHASE_ALWAYS_COMPILE": "0"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "m/s" in run.stdout
    assert "Compiling" not in run.stderr
    assert not list(tmp_path.rglob("*.nbi"))
