"""Read exported files with other people's parsers, and fly them in Cartesian coordinates."""

import math
from datetime import datetime
from typing import NamedTuple

import ccsds_ndm
import numpy as np
from astropy.utils import iers
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from rephase.planning.exports.export import export
from rephase.planning.exports.request import ExportRequest

# Astropy, which `oem` uses for dates, would otherwise look online for news of leap seconds.
iers.conf.auto_download = False
iers.conf.auto_max_age = None

MU = 398600.4418
EPOCH = "2027-03-01T06:00:00"
GEO = {"radius_km": 42164.17}
LEO = {"radius_km": 6928.137, "inclination_deg": 53}
COMSAT = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800}
SMALLSAT = {"mass_kg": 260, "thrust_n": 0.015, "isp_s": 1500}
CHEMICAL = {"mass_kg": 500, "thrust_n": 400, "isp_s": 300}


def move(orbit=GEO, spacecraft=COMSAT, phase_deg=5, **fields):
    defaults = {"epoch": EPOCH, "raan_deg": 120, "argument_of_latitude_deg": -35}
    return ExportRequest(
        orbit=orbit, spacecraft=spacecraft, phase_deg=phase_deg, **defaults | fields
    )


MOVES = {
    "geo-deadline": move(phase_deg=30, time_of_flight_days=14),
    "geo-fastest": move(phase_deg=-30),
    "geo-budget": move(phase_deg=10, delta_v_budget_m_s=8),
    "under-a-revolution": move(phase_deg=0.05),
    "leo-fastest": move(LEO, SMALLSAT | {"duty_cycle": 0.6}, -5),
    "no-mass": move(LEO, {"acceleration_m_s2": 2e-4}, 4, time_of_flight_days=1),
    "short-burns": move(GEO, CHEMICAL, 0.01, time_of_flight_days=10),
    "eccentric": move(GEO, {"mass_kg": 500, "thrust_n": 5, "isp_s": 300}, -120),
}


class Arc(NamedTuple):
    """A segment of an OEM. Times count from `EPOCH`."""

    is_burn: bool
    time_s: np.ndarray
    states: np.ndarray


def elapsed_s(label):
    return (datetime.fromisoformat(label) - datetime.fromisoformat(EPOCH)).total_seconds()


def read_arcs(text):
    return [
        Arc(
            segment.metadata.comment[0].startswith("Burn"),
            np.array([elapsed_s(epoch) for epoch in segment.data.state_vector_epochs]),
            np.array(segment.data.state_vector_numpy)[:, :6],
        )
        for segment in ccsds_ndm.Oem.from_str(text).segments
    ]


def open_oem(text, folder):
    path = folder / "move.oem"
    path.write_text(text, encoding="ascii")
    return OrbitEphemerisMessage.open(path)


def read_opm(request):
    return ccsds_ndm.Opm.from_str(export(request, "opm").text)


def state_of(opm):
    state = opm.segment.data.state_vector
    return np.array([state.x, state.y, state.z, state.x_dot, state.y_dot, state.z_dot])


def delta_v_km_s(manoeuvre):
    return np.array([manoeuvre.man_dv_1, manoeuvre.man_dv_2, manoeuvre.man_dv_3])


def slot(request, time_s, phase_deg):
    """The state on the request's circular orbit, `phase_deg` ahead of a spacecraft that stayed."""
    radius = request.orbit.radius_km
    speed = math.sqrt(MU / radius)
    angle = request.argument_of_latitude_deg + phase_deg + math.degrees(speed / radius * time_s)
    angles = [request.raan_deg, request.orbit.inclination_deg or 0, angle]
    axes = Rotation.from_euler("ZXZ", angles, degrees=True)
    return axes.apply([[radius, 0, 0], [0, speed, 0]]).ravel()


def miss(request, state, time_s):
    """The larger of the errors in position and in velocity, as a share of the move."""
    target = slot(request, time_s, request.phase_deg)
    return relative_error(state, target) / abs(math.radians(request.phase_deg))


def relative_error(states, true):
    error, size = (np.linalg.norm(np.reshape(x, (-1, 3)), axis=1) for x in (states - true, true))
    return (error / size).max()


def propagate(state, duration_s, thrust_rtn=None):
    """Integrate Newton's law. `thrust_rtn` gives the acceleration in km/s² at each time."""

    def rates(time_s, state):
        position, velocity = state[:3], state[3:]
        radius = math.hypot(*position)
        acceleration = -MU * position / radius**3
        if thrust_rtn is not None:
            outward = position / radius
            forward = velocity - (velocity @ outward) * outward
            radial, transverse, _ = thrust_rtn(time_s)
            acceleration += radial * outward + transverse * forward / math.hypot(*forward)
        return np.concatenate([velocity, acceleration])

    return solve_ivp(rates, (0, duration_s), state, "DOP853", rtol=1e-13, atol=1e-12).y[:, -1]


def fly_opm(opm, until_s):
    """The state after flying the manoeuvres at constant thrust, from the file alone."""
    data = opm.segment.data
    state, now_s, mass = state_of(opm), 0.0, data.spacecraft_parameters.mass
    for manoeuvre in data.maneuver_parameters:
        ignition_s, duration_s = elapsed_s(manoeuvre.man_epoch_ignition), manoeuvre.man_duration
        flow = manoeuvre.man_delta_mass / duration_s
        force = delta_v_km_s(manoeuvre) * flow / math.log1p(manoeuvre.man_delta_mass / mass)
        state = propagate(state, ignition_s - now_s)
        state = propagate(state, duration_s, lambda t, f=force, m=mass, q=flow: f / (m + q * t))
        now_s, mass = ignition_s + duration_s, mass + manoeuvre.man_delta_mass
    return propagate(state, until_s - now_s)
