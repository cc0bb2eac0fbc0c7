import numpy as np
import pytest
import satkit

from rephase.solvers.propagation import shadow
from rephase.solvers.propagation.environment import sun_positions
from rephase.solvers.propagation.gravity import RADIUS_KM
from rephase.solvers.propagation.quadrature import MAX_NODES, NODES, WEIGHTS
from tests.solvers.propagation.flights import DAY_S, environment

ONE_DAY = environment(DAY_S)
SUN = sun_positions(ONE_DAY, 0.0)


def on_circle(radius_km, beta, angles):
    """Positions at `angles` from midnight, on an orbit that the Sun is `beta` out of."""
    night = -SUN / np.linalg.norm(SUN)
    side = np.cross(night, [0.0, 0.0, 1.0])
    side /= np.linalg.norm(side)
    midnight = np.cos(beta) * night + np.sin(beta) * np.cross(night, side)
    return radius_km * (np.outer(np.cos(angles), midnight) + np.outer(np.sin(angles), side))


def satkits_sunlight(positions_km):
    return np.array([satkit.sun.shadowfunc(1e3 * SUN, 1e3 * place) for place in positions_km])


@pytest.mark.parametrize("radius_km", [6600.0, 42164.0])
def test_clearance_is_negative_where_satkit_sees_any_shadow(radius_km):
    positions = on_circle(radius_km, 0.05, np.linspace(-np.pi, np.pi, 4001))
    clearance = shadow.shadow_clearance(ONE_DAY, np.zeros(len(positions)), positions)
    clear_cut = np.abs(clearance) > 0.5
    assert np.array_equal((clearance < 0)[clear_cut], (satkits_sunlight(positions) < 1)[clear_cut])
    # As a distance, it changes no faster than the position does.
    assert np.abs(np.diff(clearance)).max() <= 1.001 * np.linalg.norm(positions[1] - positions[0])
    assert clearance[0] == pytest.approx(radius_km - RADIUS_KM)


GRAZING = np.arcsin(RADIUS_KM / 6928.0)


@pytest.mark.parametrize(
    ("radius_km", "beta", "first", "last"),
    [
        (6928.0, 0.0, -2.0, -0.2),
        (6928.0, 0.0, -0.5, 0.5),
        (6928.0, 0.5, 0.9, 2.5),
        (6928.0, GRAZING + 0.003, -0.9, 0.9),
        (42164.0, 0.0, -0.9, 0.9),
        (42164.0, 0.15, -0.9, 0.9),
    ],
    ids=["entry", "umbra", "exit", "penumbra only", "both edges", "between two nodes"],
)
def test_a_step_integrates_sunlight_across_the_edges(radius_km, beta, first, last):
    geometry, sunlight = np.empty((shadow.GEOMETRY_ROWS, MAX_NODES)), np.empty(MAX_NODES)
    angles = first + (last - first) * NODES[MAX_NODES]
    for node, position in enumerate(on_circle(radius_km, beta, angles)):
        shadow.record_geometry(geometry, node, tuple(SUN), tuple(position))
    shadow.project_sunlight(MAX_NODES, geometry, np.empty(MAX_NODES), sunlight)
    fine = first + (last - first) * (np.arange(20_000) + 0.5) / 20_000
    shade = np.mean((1.0 - satkits_sunlight(on_circle(radius_km, beta, fine))) * np.exp(1j * fine))
    assert abs(shade) > 1e-3
    ours = WEIGHTS[MAX_NODES] @ ((1.0 - sunlight) * np.exp(1j * angles))
    assert ours == pytest.approx(shade, abs=2e-5)
