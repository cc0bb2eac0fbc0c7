"""Made-up files of orbits, dated `EPOCH`."""

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from tests.planning.flight.cases import EPOCH

_SGP4_DAY = 27463.0


def tle(number, anomaly_deg=0.0, *, revolutions=15.0, tilt_deg=53.0, node_deg=57.0, bstar=0.0):
    record = Satrec()
    angles = np.radians([30.0, tilt_deg, anomaly_deg])
    motion, node = revolutions * np.pi / 720.0, np.radians(node_deg)
    record.sgp4init(WGS72, "i", number, _SGP4_DAY, bstar, 0.0, 0.0, 1e-4, *angles, motion, node)
    return "\n".join([*export_tle(record), ""])


def opm(state, **more):
    keys = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    rows = [f"{key} = {value:.12f}" for key, value in zip(keys, state, strict=True)]
    rows += [f"{key} = {value}" for key, value in more.items()]
    return _ccsds("OPM", "{}", [f"EPOCH = {EPOCH[:-1]}", *rows])


def oem(times_s, states):
    dates = np.datetime64(EPOCH[:-1]) + np.asarray(times_s).astype("timedelta64[s]")
    rows = [
        " ".join([str(date), *(f"{value:.12f}" for value in row)])
        for date, row in zip(dates, states, strict=True)
    ]
    metadata = f"META_START\n{{}}\nSTART_TIME = {dates[0]}\nSTOP_TIME = {dates[-1]}\nMETA_STOP"
    return _ccsds("OEM", metadata, rows)


def _ccsds(kind, metadata, data):
    return (
        f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE = {EPOCH[:-1]}\nORIGINATOR = TEST\n"
        + metadata.format(
            "OBJECT_NAME = SAT\nOBJECT_ID = 2025-001A\nCENTER_NAME = EARTH\nREF_FRAME = GCRF\n"
            "TIME_SYSTEM = UTC"
        )
        + "\n".join(["", *data, ""])
    )
