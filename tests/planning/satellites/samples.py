"""Made-up element sets, in every format."""

import csv
import io
import json
from pathlib import Path

from rephase.formats.elements.tle import checksum

DATA = Path(__file__).parents[3] / "examples" / "data"
CONSTELLATION = (DATA / "constellation.tle").read_bytes()
GEO = (DATA / "geo.tle").read_bytes()

OMM = {
    "OBJECT_NAME": "DEMO (A)",
    "OBJECT_ID": "2026-901A",
    "EPOCH": "2027-03-01T12:00:00.000000",
    "MEAN_MOTION": "14.342",
    "ECCENTRICITY": ".0002",
    "INCLINATION": "86.4",
    "RA_OF_ASC_NODE": "40",
    "ARG_OF_PERICENTER": "90",
    "MEAN_ANOMALY": "270",
    "NORAD_CAT_ID": "270288",
    "BSTAR": "-.87E-6",
}


def sealed(line):
    return line[:68] + str(checksum(line))


LINE_1 = sealed("1 T0288U 26901A   27060.50000000  .00000000  00000+0 -87000-6 0  999")
LINE_2 = sealed("2 T0288  86.4000  40.0000 0002000  90.0000 270.0000 14.34200000 1234")


def as_json(*records):
    return json.dumps(records)


def as_kvn(*records):
    head = "CCSDS_OMM_VERS = 2.0\nCOMMENT made up\nORIGINATOR =\n\n"
    return "".join(head + "".join(f"{k:<20}={v}\n" for k, v in r.items()) for r in records)


def as_xml(*records):
    bodies = ("".join(f"<{k}>{v}</{k}>" for k, v in r.items()) for r in records)
    messages = "".join(f"<omm><ORIGINATOR/><data>{body}</data></omm>" for body in bodies)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds">{messages}</ndm>'


def as_csv(*records, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows([records[0], *(r.values() for r in records)])
    return file.getvalue()


WRITERS = [as_json, as_kvn, as_xml, as_csv]


def demo(number, **changes):
    return OMM | {"OBJECT_NAME": f"DEMO {number}", "NORAD_CAT_ID": str(number)} | changes
