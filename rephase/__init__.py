"""Rephase: an atlas of optimal low-thrust manoeuvres.

`estimate` answers a `RephasingRequest` from the atlas, `refine` solves it exactly, and `export`
writes that plan as a file. The other functions plan fleets, batches and moves by name, and solve
the companion problems. Names are loaded on first use, so that importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rephase.errors import (
    AtlasFileError,
    ImpactError,
    InfeasibleError,
    InvalidRequestError,
    NotConvergedError,
    OutOfRangeError,
    RephaseError,
)

if TYPE_CHECKING:
    from rephase.atlas import Atlas
    from rephase.planning.base import PlanWarning
    from rephase.planning.batch import Batch, estimate_batch
    from rephase.planning.estimate import estimate
    from rephase.planning.exports.export import export
    from rephase.planning.exports.request import ExportedFile, ExportRequest
    from rephase.planning.fleet import (
        Assignment,
        CostMatrix,
        FleetElements,
        FleetRequest,
        FleetSatellite,
        Slot,
        assign,
        cost_matrix,
    )
    from rephase.planning.inputs import Orbit, Spacecraft, Vehicle
    from rephase.planning.out_of_plane import (
        OutOfPlanePlan,
        OutOfPlaneRequest,
        OutOfPlaneState,
        solve_out_of_plane,
    )
    from rephase.planning.plan import Plan
    from rephase.planning.radius_change import (
        RadiusChangeEstimate,
        RadiusChangePlan,
        RadiusChangeRequest,
        estimate_radius_change,
        refine_radius_change,
    )
    from rephase.planning.refine import refine
    from rephase.planning.relative import (
        EllipseTransferPlan,
        EllipseTransferRequest,
        RelativeEllipse,
        RelativePlan,
        RelativeRequest,
        RelativeState,
        solve_ellipse_transfer,
        solve_relative,
    )
    from rephase.planning.rephasing import Estimate, RephasingRequest
    from rephase.planning.satellites import (
        Catalog,
        ResolvedMove,
        SatelliteMove,
        read_elements,
        resolve_move,
    )
    from rephase.planning.trade import TradeCurve, TradeRequest, trade

    __version__: str

__all__ = [
    "Assignment",
    "Atlas",
    "AtlasFileError",
    "Batch",
    "Catalog",
    "CostMatrix",
    "EllipseTransferPlan",
    "EllipseTransferRequest",
    "Estimate",
    "ExportRequest",
    "ExportedFile",
    "FleetElements",
    "FleetRequest",
    "FleetSatellite",
    "ImpactError",
    "InfeasibleError",
    "InvalidRequestError",
    "NotConvergedError",
    "Orbit",
    "OutOfPlanePlan",
    "OutOfPlaneRequest",
    "OutOfPlaneState",
    "OutOfRangeError",
    "Plan",
    "PlanWarning",
    "RadiusChangeEstimate",
    "RadiusChangePlan",
    "RadiusChangeRequest",
    "RelativeEllipse",
    "RelativePlan",
    "RelativeRequest",
    "RelativeState",
    "RephaseError",
    "RephasingRequest",
    "ResolvedMove",
    "SatelliteMove",
    "Slot",
    "Spacecraft",
    "TradeCurve",
    "TradeRequest",
    "Vehicle",
    "__version__",
    "assign",
    "cost_matrix",
    "estimate",
    "estimate_batch",
    "estimate_radius_change",
    "export",
    "read_elements",
    "refine",
    "refine_radius_change",
    "resolve_move",
    "solve_ellipse_transfer",
    "solve_out_of_plane",
    "solve_relative",
    "trade",
]

_HOMES = {
    "Assignment": "rephase.planning.fleet",
    "Atlas": "rephase.atlas",
    "Batch": "rephase.planning.batch",
    "Catalog": "rephase.planning.satellites",
    "CostMatrix": "rephase.planning.fleet",
    "EllipseTransferPlan": "rephase.planning.relative",
    "EllipseTransferRequest": "rephase.planning.relative",
    "Estimate": "rephase.planning.rephasing",
    "ExportRequest": "rephase.planning.exports.request",
    "ExportedFile": "rephase.planning.exports.request",
    "FleetElements": "rephase.planning.fleet",
    "FleetRequest": "rephase.planning.fleet",
    "FleetSatellite": "rephase.planning.fleet",
    "Orbit": "rephase.planning.inputs",
    "OutOfPlanePlan": "rephase.planning.out_of_plane",
    "OutOfPlaneRequest": "rephase.planning.out_of_plane",
    "OutOfPlaneState": "rephase.planning.out_of_plane",
    "Plan": "rephase.planning.plan",
    "PlanWarning": "rephase.planning.base",
    "RadiusChangeEstimate": "rephase.planning.radius_change",
    "RadiusChangePlan": "rephase.planning.radius_change",
    "RadiusChangeRequest": "rephase.planning.radius_change",
    "RelativeEllipse": "rephase.planning.relative",
    "RelativePlan": "rephase.planning.relative",
    "RelativeRequest": "rephase.planning.relative",
    "RelativeState": "rephase.planning.relative",
    "RephasingRequest": "rephase.planning.rephasing",
    "ResolvedMove": "rephase.planning.satellites",
    "SatelliteMove": "rephase.planning.satellites",
    "Slot": "rephase.planning.fleet",
    "Spacecraft": "rephase.planning.inputs",
    "TradeCurve": "rephase.planning.trade",
    "TradeRequest": "rephase.planning.trade",
    "Vehicle": "rephase.planning.inputs",
    "assign": "rephase.planning.fleet",
    "cost_matrix": "rephase.planning.fleet",
    "estimate": "rephase.planning.estimate",
    "estimate_batch": "rephase.planning.batch",
    "estimate_radius_change": "rephase.planning.radius_change",
    "export": "rephase.planning.exports.export",
    "read_elements": "rephase.planning.satellites",
    "refine": "rephase.planning.refine",
    "refine_radius_change": "rephase.planning.radius_change",
    "resolve_move": "rephase.planning.satellites",
    "solve_ellipse_transfer": "rephase.planning.relative",
    "solve_out_of_plane": "rephase.planning.out_of_plane",
    "solve_relative": "rephase.planning.relative",
    "trade": "rephase.planning.trade",
}

if not TYPE_CHECKING:  # Hidden from type checkers, which would otherwise accept any name.

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            value = importlib.import_module("importlib.metadata").version("rephase")
        elif name in _HOMES:
            value = getattr(importlib.import_module(_HOMES[name]), name)
        else:
            raise AttributeError(f"module 'rephase' has no attribute {name!r}")
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
