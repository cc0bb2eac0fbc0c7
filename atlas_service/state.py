"""What the routes share. Plain functions, as FastAPI's dependencies cost more than an estimate."""

from typing import cast

from fastapi import Request

from atlas_service.solvers import Solvers
from rephase.atlas import Atlas


def atlas_of(http: Request) -> Atlas:
    return cast(Atlas, http.state.atlas)


def solvers_of(http: Request) -> Solvers:
    return cast(Solvers, http.state.solvers)
