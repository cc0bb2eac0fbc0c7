"""Made-up OPMs and OEMs of a circular orbit, whose state is known at any time."""

from datetime import datetime, timedelta

import numpy as np

from rephase.formats import utc

START = datetime(2025, 3, 10)
EPOCH = utc.parse(START.isoformat())
COMPONENTS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
META = {
    "OBJECT_NAME": "DEMO A",
    "OBJECT_ID": "2025-901A",
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "GCRF",
    "TIME_SYSTEM": "UTC",
}
HEADER = {"CREATION_DATE": "2025-03-09T00:00:00", "ORIGINATOR": "TEST"}


def circle(time_s, radius=6928.0):
    rate = np.sqrt(398600.4415 / radius**3)
    cos, sin = np.cos(rate * time_s), np.sin(rate * time_s)
    outward, onward = [cos, 0.6 * sin, 0.8 * sin], [-sin, 0.6 * cos, 0.8 * cos]
    return radius * np.concatenate([outward, rate * np.array(onward)])


def date(time_s):
    return (START + timedelta(seconds=float(time_s))).isoformat(timespec="microseconds")


def vector(time_s, radius=6928.0):
    numbers = (f"{each:.12f}" for each in circle(time_s, radius))
    return {"EPOCH": date(time_s), **dict(zip(COMPONENTS, numbers, strict=True))}


def keywords(values):
    return "".join(f"{key} = {value}\n" for key, value in values.items())


def tags(name, values):
    return f"<{name}>{''.join(f'<{k}>{v}</{k}>' for k, v in values.items())}</{name}>\n"


def opm_kvn(time_s=0, **changes):
    return keywords({"CCSDS_OPM_VERS": "3.0"} | HEADER | META | vector(time_s) | changes)


def opm_xml(time_s=0, **meta):
    data = tags("stateVector", vector(time_s))
    return _xml("opm", [f"{tags('metadata', META | meta)}<data>{data}</data>"])


def segment(times_s, radius=6928.0, **meta):
    span = {"START_TIME": date(times_s[0]), "STOP_TIME": date(times_s[-1])}
    return META | span | meta, [vector(each, radius) for each in times_s]


def oem_kvn(*segments):
    text = keywords({"CCSDS_OEM_VERS": "2.0"} | HEADER)
    for meta, vectors in segments:
        text += f"META_START\n{keywords(meta)}META_STOP\nCOMMENT X = 1\n"
        text += "".join(" ".join(each.values()) + "\n" for each in vectors)
    return text


def oem_xml(*segments):
    bodies = [
        f"{tags('metadata', meta)}<data>{''.join(tags('stateVector', v) for v in vectors)}</data>"
        for meta, vectors in segments
    ]
    return _xml("oem", bodies)


def _xml(kind, segments):
    body = "".join(f"<segment>{each}</segment>" for each in segments)
    root = f'{kind} id="CCSDS_{kind.upper()}_VERS" version="2.0"'
    return f"<{root}>{tags('header', HEADER)}<body>{body}</body></{kind}>"
