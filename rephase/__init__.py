"""Rephase: an atlas of optimal low-thrust manoeuvres.

`estimate` answers a `RephasingRequest` from the atlas, `refine` solves it exactly, and `export`
writes that plan as a file. The other functions plan fleets, batches and moves by name, and solve
the other problems. Names are loaded on first use, so that importing the package costs nothing.
"""

import importlib
from typing import Any

import lazy_loader

_load, _, _NAMES = lazy_loader.attach_stub(__name__, __file__)
__all__ = sorted([*_NAMES, "__version__"])


def __getattr__(name: str) -> Any:
    if name == "__version__":
        value = importlib.import_module("importlib.metadata").version("rephase")
    else:
        value = _load(name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
