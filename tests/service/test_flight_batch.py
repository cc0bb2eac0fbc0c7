import json
from pathlib import Path

import rephase

BATCH = "/v1/rephasing/batch"
TABLE = Path(__file__).parents[2] / "examples" / "flights.csv"


def test_a_batch_of_flights_has_the_librarys_answers(service):
    flight = rephase.FlightRequest.model_json_schema()["examples"][1]
    bodies = [flight, flight | {"arrive_by": "2025-03-12"}, flight | {"spacecraft": {}}]
    solved, late, invalid = service.post(BATCH, json=bodies).json()["results"]
    assert (
        solved["result"]
        == json.loads(rephase.estimate_flights([flight]).to_json())["results"][0]["result"]
    )
    assert late["error"]["min_time_of_flight_s"] > 2 * 86400
    assert (invalid["error"]["code"], invalid["error"]["field"]) == (
        "invalid_request",
        "spacecraft",
    )


def test_a_table_of_flights_comes_back_as_csv(service):
    reply = service.post(f"{BATCH}?format=csv", content=TABLE.read_bytes())
    assert reply.text == rephase.estimate_flights(TABLE).to_csv()
