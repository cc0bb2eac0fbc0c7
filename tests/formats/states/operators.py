"""Made-up files in operators' formats. Each writer takes times in seconds, and GCRF states."""

from datetime import timedelta

import numpy as np

from rephase.solvers.propagation import frames
from tests.formats.states.samples import EPOCH, HEADER, START, circle, date, keywords, tags

TIMES = np.arange(0, 301, 60)
STATES = np.array([circle(each) for each in TIMES])


def instants(times_s):
    return EPOCH + np.rint(1e6 * np.asarray(times_s)).astype(np.int64)


def _rows(frame, times_s, states, scale=1.0):
    for time_s, state in zip(
        times_s, scale * frames.from_gcrf(frame, instants(times_s), states), strict=True
    ):
        yield float(time_s), START + timedelta(seconds=float(time_s)), state


def _numbers(state, between=" "):
    return between.join(f"{each:.9f}" for each in state)


def meme(times_s=TIMES, states=STATES):
    text = "created:2025-03-09 00:00:00 UTC\nephemeris_start:2025-03-10 00:00:00 UTC step_size:60\n"
    text += "ephemeris_source:test\nUVW\n"
    for _, when, state in _rows("EME2000", times_s, states):
        text += f"{when:%Y%j%H%M%S}.000 {_numbers(state)}\n" + 3 * (
            " ".join(7 * ["1.0e-07"]) + "\n"
        )
    return text


OCM_META = {
    "OBJECT_NAME": "DEMO A",
    "INTERNATIONAL_DESIGNATOR": "2025-901A",
    "OBJECT_DESIGNATOR": "90001",
    "TIME_SYSTEM": "UTC",
    "EPOCH_TZERO": date(0),
}
_TRAJECTORY = {"CENTER_NAME": "EARTH", "TRAJ_REF_FRAME": "ITRF2000", "TRAJ_TYPE": "CARTPV"}


def _ocm_lines(times_s, states, scale=1.0, width=6):
    """Dates and seconds take turns, as the standard allows."""
    rows = enumerate(_rows("ITRF", times_s, states, scale))
    return [
        f"{time_s if k % 2 else date(time_s)} {_numbers([*state, 0, 0, 0][:width])}"
        for k, (time_s, _, state) in rows
    ]


def block(name, values, lines=()):
    return f"{name}_START\n{keywords(values)}" + "\n".join([*lines, f"{name}_STOP\n"])


def ocm_kvn(times_s=TIMES, states=STATES, *, scale=1.0, width=6, meta=OCM_META, **trajectory):
    text = keywords({"CCSDS_OCM_VERS": "3.0"} | HEADER) + block("META", meta)
    return text + block("TRAJ", _TRAJECTORY | trajectory, _ocm_lines(times_s, states, scale, width))


def ocm_xml(times_s=TIMES, states=STATES, more=""):
    lines = "".join(f"<trajLine>{line}</trajLine>\n" for line in _ocm_lines(times_s, states))
    trajectory = tags("traj", _TRAJECTORY).replace("</traj>", f"{lines}</traj>")
    body = f"<segment>{tags('metadata', OCM_META)}<data>{trajectory}{more}</data></segment>"
    root = 'ocm id="CCSDS_OCM_VERS" version="3.0"'
    return f"<{root}>{tags('header', HEADER)}<body>{body}</body></ocm>"


def stk(times_s=TIMES, states=STATES, *, frame="EME2000", scale=1e3, width=6, tag=None, **changes):
    """`tag` writes a time, from its seconds and its date."""
    values = {"ScenarioEpoch": "10 Mar 2025 00:00:00.000", "CoordinateSystem": "J2000"} | changes
    lines = ["stk.v.12.0", "# A comment", "BEGIN Ephemeris"]
    lines += [f"  {key}\t{value}" for key, value in values.items() if value]
    lines.append("EphemerisTimePos" + {3: "", 6: "Vel", 9: "VelAcc"}[width])
    for time_s, when, state in _rows(frame, times_s, states, scale):
        lines.append(
            f"{tag(time_s, when) if tag else time_s} {_numbers([*state, 0, 0, 0][:width])}"
        )
    return "\n".join([*lines, "END Ephemeris\n"])


def sp3(times_s=TIMES, states=STATES, *, version="d", kinds="PV", system="GPS", ahead_s=18, **more):
    """`more` has the states of other satellites than L01."""
    lines = [
        f"#{version}{kinds[-1]}2025  3 10  0  0  0.00000000 {len(times_s):7} ORBIT IGS20 FIT TEST",
        "## 2357  86400.00000000    60.00000000 60744 0.0000000000000",
        f"%c L  cc {system} ccc cccc cccc cccc cccc ccccc ccccc ccccc ccccc",
        "/* A comment",
    ]
    satellites = {"  1" if version == "a" else "L01": states} | more
    tables = [_rows("ITRF", times_s, each) for each in satellites.values()]
    for rows in zip(*tables, strict=True):
        at = rows[0][1] + timedelta(seconds=ahead_s)
        lines.append(
            f"*  {at:%Y} {at.month:2} {at.day:2} {at.hour:2} {at.minute:2} {at.second:11.8f}"
        )
        for name, (_, _, state) in zip(satellites, rows, strict=True):
            for kind, vector in zip(kinds, (state[:3], 1e4 * state[3:]), strict=False):
                lines.append(kind + name + "".join(f"{x:14.6f}" for x in (*vector, 999999.999999)))
    return "\n".join([*lines, "EOF\n"])


def separation(times_s=TIMES[:1], states=STATES[:1]):
    text = "# A comment\nheader:\n  launch_date: 2025-03-09T23:00:00.000Z\ndeployments:\n"
    for number, (time_s, _, state) in enumerate(_rows("ITRF", times_s, states, 1e3), 1):
        text += f"- name: 00{number}\n  date: {date(time_s)}Z\n"
        text += f"  r_ecef_m: [{_numbers(state[:3], ', ')}]\n"
        text += f"  v_ecef_m_per_s: [{_numbers(state[3:], ', ')}]\n"
    return text


def intelsat(times_s, states):
    """With nine significant digits."""
    text = "ECF Ephemeris for Intelsat DEMO-1 / 302.00 deg E /  58.00 deg W\n\n"
    text += f"{'UTC':>23}" + "".join(f"{'ECF Pos.' + axis:>16}" for axis in "XYZ")
    text += "\n" + 23 * " " + 3 * f"{'meters':>16}" + "\n\n"
    for _, when, state in _rows("ITRF", times_s, states, 1e3):
        text += f"{when:%Y/%m/%d %H:%M:%S}.000" + "".join(f"{x:16.9g}" for x in state[:3]) + "\n"
    return text


CSV_HEADER = "time_utc,x_itrf_km,y_itrf_km,z_itrf_km,vx_km_s,vy_km_s,vz_km_s"


def table(times_s=TIMES, states=STATES, *, header=CSV_HEADER, frame="ITRF", scale=1.0, **style):
    """The `style` has the `tag` of a time, what comes `between` cells, and their `width`."""
    tag, between = style.get("tag", lambda time_s, _: date(time_s)), style.get("between", ",")
    lines = [
        tag(time_s, when) + between + _numbers(state[: style.get("width", 6)], between)
        for time_s, when, state in _rows(frame, times_s, states, scale)
    ]
    return "\n".join([header, *lines, ""])
