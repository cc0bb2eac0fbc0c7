"""Released module paths, each of which imports the module that holds its names."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "rephase.planning.base": "rephase.planning.common.base",
    "rephase.planning.estimate": "rephase.planning.rephasing.estimate",
    "rephase.planning.inputs": "rephase.planning.common.inputs",
    "rephase.planning.plan": "rephase.planning.rephasing.models",
    "rephase.planning.refine": "rephase.planning.rephasing.refine",
    "rephase.planning.relative.requests": "rephase.planning.relative.models",
    "rephase.planning.relative.results": "rephase.planning.relative.models",
    "rephase.planning.satellites.ring": "rephase.planning.satellites.plane_members",
}


class MovedModules(MetaPathFinder, Loader):
    """The import hook that serves `MOVED`."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
