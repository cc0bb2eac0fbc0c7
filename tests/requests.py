"""A short way to write a rephasing request."""

from rephase import RephasingRequest


def request(radius_km, acceleration_m_s2, phase_deg, isp_s=None, **fields):
    return RephasingRequest(
        orbit={"radius_km": radius_km},
        spacecraft={"acceleration_m_s2": acceleration_m_s2, "isp_s": isp_s},
        phase_deg=phase_deg,
        **fields,
    )
