"""Compile every kernel ahead of its first use. Also: python -m rephase.planning.warm_up"""

from rephase.atlas import Atlas, default_atlas
from rephase.planning import relative
from rephase.planning.common.inputs import Orbit, Spacecraft
from rephase.planning.radius_change import RadiusChangeRequest, refine_radius_change
from rephase.planning.rephasing.models import RephasingRequest
from rephase.planning.rephasing.refine import refine
from rephase.solvers.compilation import stop_interpreting

_ORBIT, _SPACECRAFT = Orbit(radius_km=42164.17), Spacecraft(acceleration_m_s2=1e-4)


def warm_up(atlas: Atlas) -> None:
    """Solve one small problem of each kind, which compiles its kernels or loads them."""
    stop_interpreting()
    atlas.min_time(chi=10.0, exact=True)
    atlas.min_propellant(8.0, eta=0.6, exact=True)
    common = {"orbit": _ORBIT, "spacecraft": _SPACECRAFT, "samples": 20}
    move = common | {"phase_deg": 10, "time_of_flight_days": 10}
    refine(RephasingRequest.model_validate(move), atlas)
    rise = common | {"final_radius_km": 42464.17}
    refine_radius_change(RadiusChangeRequest.model_validate(rise), atlas)
    relative.warm_up()


if __name__ == "__main__":
    warm_up(default_atlas())
