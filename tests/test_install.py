"""An installation works away from the checkout. CI repeats this on the wheel, with --scripts."""

import json
import subprocess
from pathlib import Path

from rephase.atlas import Atlas
from tests.service.running import GEO_MOVE, service_process, wait_until_ready


def test_a_fresh_start_serves_the_committed_atlas(scripts, tmp_path):
    committed = Atlas.load(Path(__file__).parents[1] / "data" / "atlas.h5")
    with service_process(scripts, tmp_path) as client:
        assert client.get("/v1/atlas").json()["checksum"] == committed.info.checksum
        assert client.post("/v1/rephasing/estimate", json=GEO_MOVE).status_code == 200
        assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
        wait_until_ready(client)  # The first refinement may be answered without the compiler.
        assert client.post("/v1/rephasing/refine", json=GEO_MOVE).json()["burns"]
        assert client.get("/docs/assets/swagger-ui-bundle.js").status_code == 200
    log = (tmp_path / "service.log").read_text()
    assert "WARNING" not in log
    assert "Traceback" not in log


def test_the_command_plans_a_flight_from_the_installed_tables(scripts, tmp_path):
    """Gravity, drag and a state in ITRF each read one of the package's data files."""
    line = (
        "plan --position 6928,0,0km --velocity 0,4.06,6.058km/s --frame itrf --epoch 2025-03-10 "
        "--offset 1 --free node --mass 260 --thrust 30mN --drag-area 4m2 --within 1d --json"
    )
    plan = json.loads(subprocess.check_output([scripts / "rephase", *line.split()], cwd=tmp_path))
    assert plan["burns"]
    assert plan["miss"]["position_km"] < 0.1
