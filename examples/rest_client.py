"""Ask a running `atlas-service` for a plan, and recover from a deadline that is too short.

Usage: python examples/rest_client.py [URL]
"""

import json
import math
import sys
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

SERVICE = sys.argv[1].rstrip("/") if len(sys.argv) > 1 else "http://localhost:8000"
TIMEOUT_S = 300  # The first refinement may wait for the service to compile its solvers.


def post(path: str, body: dict[str, Any]) -> dict[str, Any]:
    """The result, or the problem document if the request is refused."""
    request = Request(
        SERVICE + path, json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    try:
        with urlopen(request, timeout=TIMEOUT_S) as response:
            return json.load(response)
    except HTTPError as refusal:
        if refusal.status != 422:
            raise
        return json.load(refusal)
    except URLError as error:
        sys.exit(f"No answer from {SERVICE} ({error.reason}). Start it with atlas-service.")


move = {
    "orbit": {"radius_km": 42164.17},
    "spacecraft": {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800},
    "phase_deg": 30,
    "time_of_flight_days": 3,
}
answer = post("/v1/rephasing/estimate", move)
if answer.get("code") == "infeasible":
    least_days = answer["min_time_of_flight_s"] / 86400
    print(f"{move['time_of_flight_days']} days are too few: it takes {least_days:.2f}")
    move["time_of_flight_days"] = math.ceil(2 * least_days)

plan = post("/v1/rephasing/refine", move)
if "code" in plan:
    sys.exit(plan["detail"])
days, burns = move["time_of_flight_days"], len(plan["burns"])
print(f"in {days} days: {plan['delta_v_m_s']:.2f} m/s, in {burns} burns")
