"""Each row of a batch is what a single estimate gives."""

import csv
import io
import json

import pytest
from jsonschema import validate

from rephase import RephasingRequest, estimate
from rephase.errors import InvalidRequestError, OutOfRangeError, RephaseError
from rephase.planning.batch import MAX_ROWS, estimate_batch
from tests.planning.batch.cases import as_csv, bodies
from tests.service.running import GEO_MOVE, problem, service_process

PATH = "/v1/rephasing/batch"
CRAFT = GEO_MOVE["spacecraft"]
INVALID = [
    7,
    {},
    *(GEO_MOVE | {"phase_deg": bad} for bad in ("30", True, None, 361, float("nan"), 10**400)),
    *(GEO_MOVE | {"orbit": bad} for bad in ([], {}, {"radius_km": 550})),
    GEO_MOVE | {"orbit": {"radius_km": 5e4, "body": "jupiter"}},
    GEO_MOVE | {"orbit": {"radius_km": 5e4, "body": "pluto"}},
    GEO_MOVE | {"spacecraft": CRAFT | {"dry_mass_kg": 2001}},
    GEO_MOVE | {"spacecraft": CRAFT | {"duty_cycle": None}},
    GEO_MOVE | {"spacecraft": CRAFT | {"isp": 1}},
    GEO_MOVE | {"time_of_flight_days": float("nan")},
    GEO_MOVE | {"delta_v_budget_m_s": 5},
    GEO_MOVE | {"samples": 2.5},
]


@pytest.fixture(scope="module")
def client(scripts, tmp_path_factory):
    """A service that need not be warm."""
    with service_process(scripts, tmp_path_factory.mktemp("batch")) as client:
        yield client


def assert_same(found, expected):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for name, value in expected.items():
            assert_same(found[name], value)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12)
    else:
        assert found == expected


def test_rows_equal_single_estimates_with_their_warnings_and_errors():
    requests, codes = bodies(4000, wild=True), set()
    for body, row in zip(requests, estimate_batch(requests), strict=True):
        try:
            single = estimate(RephasingRequest(**body))
        except RephaseError as error:
            single = error
        if isinstance(single, RephaseError):
            assert (row.result, type(row.error)) == (None, type(single))
            assert (row.error.detail, row.error.field) == (single.detail, single.field)
            assert_same(row.error.values, single.values)
            codes.add(single.code)
        else:
            brief = single.model_dump(exclude={"warnings": {"__all__": {"parts"}}})
            assert_same(row.result.model_dump(), brief)
            codes |= {warning.code for warning in single.warnings}
    assert codes >= {"impact", "infeasible", "out_of_range", "drag", "low_altitude", "node_shift"}
    assert codes >= {"long_way_round", "strong_nonlinearity", "sensitive_to_budget"}
    assert "near_minimum_time" in codes


def test_every_form_of_input_and_output_agrees():
    requests = bodies(200) + bodies(100, wild=True)
    batch = estimate_batch(requests)
    models = [RephasingRequest(**body) for body in requests]
    documents = json.loads(batch.to_json())["results"]
    for form in (models, as_csv(requests), json.dumps({"requests": requests}).encode("utf-16")):
        others = json.loads(estimate_batch(form).to_json())["results"]
        assert_same(dict(enumerate(others)), dict(enumerate(documents)))
    lines = csv.DictReader(io.StringIO(batch.to_csv()))
    for row, document, line in zip(batch, documents, lines, strict=True):
        assert document["result"] == (row.result and row.result.model_dump())
        assert line["error_detail"] == (row.error.detail if row.error else "")
        assert line["delta_v_m_s"] == "" or float(line["delta_v_m_s"]) == row.result.delta_v_m_s


def test_invalid_rows_get_the_single_routes_errors_and_spoil_no_other(client):
    def post(path, body):
        headers = {"content-type": "application/json"}
        return client.post(path, content=json.dumps(body), headers=headers).json()

    good = [GEO_MOVE] * 20
    answer = post(PATH, good + INVALID * 20 + good)
    assert answer["failed"] == 20 * len(INVALID)
    for body, row in zip(INVALID, answer["results"][20:], strict=False):
        single = post("/v1/rephasing/estimate", body)
        assert (row["error"]["code"], row["error"]["detail"]) == (single["code"], single["detail"])
    assert_same(answer["results"][-1]["result"], post("/v1/rephasing/estimate", GEO_MOVE))
    components = client.get("/openapi.json").json()["components"]
    answer["results"] = answer["results"][19:22]
    validate(answer, {"$ref": "#/components/schemas/BatchAnswers", "components": components})


@pytest.mark.parametrize(
    "ask", [{"params": {"format": "csv"}}, {"headers": {"accept": "text/csv"}}]
)
def test_names_are_carried_and_never_become_formulas(client, ask):
    names = ["=1+1", " @SUM(A1)", 'Astra "1", é', "a;=2"]
    response = client.post(PATH, json=[GEO_MOVE | {"name": name} for name in names], **ask)
    written = [line["name"] for line in csv.DictReader(io.StringIO(response.text))]
    assert written == ["'=1+1", "' @SUM(A1)", *names[2:]]


@pytest.mark.parametrize(
    "body",
    [b"", b"[{", b"[" * 10**5, b'{"orbit": {}}', b"a,b\n1,2", b"PK\x03\x04\0\0\x08\x99"],
    ids=["empty", "cut", "nested", "single", "no header", "workbook"],
)
def test_an_unreadable_batch_is_refused_whole(client, body):
    problem(client.post(PATH, content=body), 422, "invalid_request")


@pytest.mark.parametrize(
    "form", [[{}] * (MAX_ROWS + 1), b"phase_deg\n" + b"1\n" * (MAX_ROWS + 1)], ids=["list", "csv"]
)
def test_too_many_rows_are_refused(form):
    with pytest.raises(InvalidRequestError, match="100,000"):
        estimate_batch(form)


def test_no_rows_give_no_results():
    assert len(estimate_batch([])) == len(estimate_batch(b"name,phase_deg\n")) == 0


def test_progress_reaches_the_total_and_a_time_limit_stops_the_work():
    calls = []
    estimate_batch(bodies(200) + INVALID, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1] == (200 + len(INVALID),) * 2
    with pytest.raises(OutOfRangeError, match="time limit"):
        estimate_batch(bodies(200), time_limit_s=0.0)
