"""A short way to write a rephasing request."""

import inspect
from typing import get_args

from pydantic import BaseModel

import rephase
from rephase import RephasingRequest
from rephase.atlas import Atlas
from rephase.planning.atlas_queries.refine import ScaledRefineRequest
from rephase.planning.atlas_queries.slices import MinPropellantSliceQuery, MinTimeSliceQuery
from rephase.planning.batch.from_csv import HEADINGS
from rephase.planning.common.base import Input
from rephase.planning.common.results import Tabular
from rephase.planning.drift_limit import estimate_within_drift
from rephase.planning.exports.real_satellite import RealMove
from rephase.planning.satellites import plane_ring


def request(radius_km, acceleration_m_s2, phase_deg, isp_s=None, **fields):
    return RephasingRequest(
        orbit={"radius_km": radius_km},
        spacecraft={"acceleration_m_s2": acceleration_m_s2, "isp_s": isp_s},
        phase_deg=phase_deg,
        **fields,
    )


def input_paths():
    """The dotted path of every input: of each request, of its parts, and of each function."""
    public = [getattr(rephase, name) for name in rephase.__all__]
    methods = [*vars(Atlas).values(), rephase.Catalog.find, Tabular.to_arrays]
    functions = filter(inspect.isfunction, [*public, *methods, estimate_within_drift, plane_ring])
    paths = {name for each in functions for name in inspect.signature(each).parameters}
    models = [Input, RealMove, ScaledRefineRequest, MinTimeSliceQuery, MinPropellantSliceQuery]
    for model in models:
        models += model.__subclasses__()
        paths.update(_paths(model))
    return paths | set(HEADINGS)


def _paths(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from (f"{name}.{path}" for path in _paths(field.annotation))
    for member in get_args(annotation):
        yield from _paths(member)
