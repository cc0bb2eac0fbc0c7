"""One request for every function, batches of columns, and what results offer in Python."""

import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import rephase
from rephase.planning.common.requests import MOVE_OPTIONS

CRAFT = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800}
MOVE = {"orbit": {"radius_km": 42164.17}, "spacecraft": CRAFT, "phase_deg": 30}
TLE = """<b>$SAT^$</b>
1 91001U 24911A   27060.50000000  .00000000  00000+0  00000+0 0  9996
2 91001   0.0200 239.6002 0001200 151.4851 206.9828  1.00270000 12340
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "sat.tle").write_text(TLE)
    return tmp_path / "sat.tle"


@pytest.fixture
def resolved(path):
    move = {"satellite": np.int64(91001), "offset_deg": 2, "time_of_flight_days": 4}
    return rephase.resolve_move(rephase.read_elements(path), move | {"spacecraft": CRAFT})


def test_one_request_serves_estimate_and_trade():
    body = MOVE | {"time_of_flight_days": 200, "points": np.int64(5), "epoch": "2027-03-01"}
    curve = rephase.trade(body).to_arrays()
    assert len(curve["delta_v_m_s"]) == 5
    assert curve["delta_v_m_s"][-1] == pytest.approx(rephase.estimate(body).delta_v_m_s)
    assert rephase.trade(rephase.RephasingRequest(**MOVE)) == rephase.trade(MOVE)


def test_only_the_options_of_other_functions_are_passed_over():
    export, trade = rephase.ExportRequest.model_fields, rephase.TradeRequest.model_fields
    assert export.keys() ^ trade.keys() == MOVE_OPTIONS
    for bad in ({"time_of_flight": 3}, {"samples": np.float64(3)}, {"phase_deg": np.True_}):
        with pytest.raises(ValidationError):
            rephase.estimate(MOVE | bad)
    with pytest.raises(rephase.InvalidRequestError, match="give a RephasingRequest"):
        rephase.estimate(3)


def test_a_resolved_move_serves_estimates_and_batches(resolved):
    assert rephase.estimate(resolved) == resolved.estimate
    rows = rephase.estimate_batch([resolved, resolved.request])
    assert rows["delta_v_m_s"] == pytest.approx([resolved.estimate.delta_v_m_s] * 2)


def test_a_resolved_move_has_a_short_repr_and_a_flight_file(resolved):
    assert len(repr(resolved)) < 400
    assert "phase_deg" in resolved._repr_html_()
    assert "MAN_COMPOSITION" in rephase.export_flight(resolved, "ocm").text


def test_a_table_of_longitudes_is_read_from_its_path_and_from_a_frame(tmp_path):
    table = Path(__file__).parents[2] / "examples" / "moves.csv"
    expected = rephase.estimate_batch(table.read_text())["delta_v_m_s"]
    assert np.isfinite(expected).any()
    for given in (table, pd.read_csv(table)):
        np.testing.assert_array_equal(rephase.estimate_batch(given)["delta_v_m_s"], expected)
    with pytest.raises(rephase.InvalidRequestError, match="cannot be read"):
        rephase.estimate_batch(tmp_path / "none.csv")


def test_a_path_is_read_and_a_string_is_not(path):
    assert rephase.FlightStart(elements=path).elements == TLE
    assert rephase.FleetElements(text=path, plane_of=91001).text == TLE
    assert rephase.FlightStart(elements=str(path)).elements == str(path)
    with pytest.raises(rephase.InvalidRequestError, match="cannot be read"):
        rephase.read_elements(path.with_name("lost.tle"))


def test_columns_broadcast_and_agree_with_single_estimates():
    phases, days = np.linspace(-40, 40, 6), np.array([1, 15, 20, 30, 60])
    rows = rephase.estimate_batch(
        MOVE | {"phase_deg": phases[:, None], "time_of_flight_days": days}
    )
    grid = rows["delta_v_m_s"].reshape(6, 5)
    assert np.isnan(grid[:, 0]).all()
    assert rows.failed == 6
    for (row, column), cost in np.ndenumerate(grid[:, 1:]):
        body = MOVE | {"phase_deg": phases[row], "time_of_flight_days": days[column + 1]}
        assert cost == pytest.approx(rephase.estimate(body).delta_v_m_s)


def test_a_bad_cell_spoils_its_row_and_a_bad_column_the_batch():
    for cells, failed in (([20, None, True, "9"], 2), (np.array([20, np.nan]), 1)):
        assert rephase.estimate_batch(MOVE | {"time_of_flight_days": cells}).failed == failed
    for bad in ({"phase": 1}, {"mass_kg": 1}, {"phase_deg": [1, 2], "name": ["a", "b", "c"]}):
        with pytest.raises(rephase.InvalidRequestError):
            rephase.estimate_batch(MOVE | bad)


def test_a_frame_keeps_its_index_and_leaves_blanks_out():
    columns = {"radius_km": 42164.17, **CRAFT, "phase_deg": 30, "body": [None, "earth"]}
    given = pd.DataFrame(columns | {"time_of_flight_days": [None, 20]}, index=[7, 3])
    frame = rephase.estimate_batch(given).to_frame()
    assert frame["objective"].to_dict() == {7: "min_time", 3: "min_propellant"}


def assert_presentable(result):
    assert len(repr(result)) < 800
    assert "<b>" not in result._repr_html_()
    assert len(result.to_frame()) == len(next(iter(result.to_arrays().values()))) > 0
    figure = result.plot("$SAT^$")
    figure.canvas.draw()
    assert figure.get_suptitle().startswith("$SAT^$")
    plt.close(figure)


def test_estimates_and_catalogues_are_presentable(path):
    catalog = rephase.read_elements(path)
    assert "&lt;b&gt;" in catalog._repr_html_()
    raising = {"orbit": {"altitude_km": 500}, "spacecraft": CRAFT, "final_altitude_km": 600}
    for result in (
        catalog,
        rephase.estimate(MOVE),
        rephase.trade(MOVE),
        rephase.estimate_batch(MOVE | {"name": "<b>"}),
        rephase.estimate_radius_change(raising),
    ):
        assert_presentable(result)


def test_fleets_are_presentable():
    satellites = [{"name": "<b>", "phase_deg": 0}, {"name": "B", "phase_deg": 170}]
    fleet = {"orbit": MOVE["orbit"], "spacecraft": CRAFT, "satellites": satellites}
    fleet |= {"time_of_flight_days": 60}
    assert_presentable(rephase.assign(fleet))
    assert_presentable(rephase.cost_matrix(fleet | {"slots": [{"phase_deg": 5}, {"phase_deg": 9}]}))


def test_solved_moves_are_presentable(resolved):
    plan, flight = rephase.refine(resolved), rephase.plan_flight(resolved)
    assert flight.delta_v_m_s == pytest.approx(rephase.export(resolved, "opm").arrival.delta_v_m_s)
    for each in (plan, flight):
        assert each.to_arrays()["delta_v_m_s"].sum() == pytest.approx(each.delta_v_m_s)
        assert_presentable(each)
    with pytest.raises(rephase.InvalidRequestError, match="samples"):
        plan.to_arrays("trajectory")
    assert rephase.export(rephase.RephasingRequest(**MOVE), "csv").media_type == "text/csv"


def test_a_result_loads_neither_matplotlib_nor_pandas():
    code = f"import rephase, sys; rephase.trade({MOVE})._repr_html_(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "pandas"} & set(loaded)


@pytest.mark.parametrize("samples", [None, 50])
def test_the_other_problems_are_presentable(samples):
    for solve, model in (
        (rephase.refine_radius_change, rephase.RadiusChangeRequest),
        (rephase.solve_relative, rephase.RelativeRequest),
        (rephase.solve_out_of_plane, rephase.OutOfPlaneRequest),
    ):
        example = model.model_config["json_schema_extra"]["examples"][0]
        assert_presentable(solve(example | {"samples": samples}))


def test_flight_trades_and_fleets_are_presentable(path):
    start = {"elements": path}
    trade = {"start": start, "target": {"offset_deg": 1}, "max_time_of_flight_days": 5, "points": 2}
    assert_presentable(rephase.trade_flight(trade | {"spacecraft": CRAFT}))
    twin = TLE.replace("<b>", "B").replace("91001", "91010").replace("206.9828", "028.7891")
    path.write_text(TLE + twin)
    fleet = {"elements": {"text": path, "plane_of": 91001}, "time_of_flight_days": 4}
    plan = rephase.plan_fleet(fleet | {"spacecraft": CRAFT}, workers=1)
    assert plan.to_arrays()["delta_v_m_s"].sum() == pytest.approx(plan.total_delta_v_m_s)
    assert_presentable(plan)


def test_a_numpy_date_is_an_epoch():
    request = rephase.ExportRequest(**MOVE, epoch=np.datetime64("2027-03-01T06:00:00"))
    assert request.epoch == "2027-03-01T06:00:00"
