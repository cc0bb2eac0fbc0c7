"""Building an atlas: solve every node, then measure the look-ups against fresh solutions.

Equation numbers are those of Wu, Jiang and Baoyin.
"""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from build_atlas import sampling, tasks
from build_atlas.checkpoint import Checkpoint
from build_atlas.runner import Runner, Task
from build_atlas.settings import BuildSettings
from rephase.atlas import Atlas
from rephase.atlas.min_propellant import MinPropellantMap
from rephase.atlas.results import Accuracy
from rephase.atlas.tables import Contents, MinPropellantTable, MinTimeTable, RadiusChangeTable
from rephase.solvers.elementwise import Array

Tracker: TypeAlias = Callable[[Iterable[Array], str, int], Iterable[Array]]
"""Passes on the results of a stage, given also its name and their number, to show progress."""

# About a tenth of a second of bang-bang solutions: far more than it costs to hand out a task.
_SOLUTIONS_PER_TASK = 2000
_SEED = 0


def _untracked(results: Iterable[Array], name: str, count: int) -> Iterable[Array]:
    return results


@dataclasses.dataclass(frozen=True)
class Stages:
    """Splits each stage of a build into tasks, and joins their results."""

    runner: Runner = map
    tracker: Tracker = _untracked
    checkpoint: Checkpoint | None = None

    def run(self, name: str, task: Task, nodes: Array, solutions_per_node: int = 1) -> Array:
        """The task's rows for all the nodes. No two stages of a build share a name."""
        size = max(_SOLUTIONS_PER_TASK // solutions_per_node, 1)
        batches = [nodes[start : start + size] for start in range(0, len(nodes), size)]
        if self.checkpoint is None:
            results = self.runner(task, batches)
        else:
            results = self.checkpoint.run(self.runner, name, task, batches)
        return np.concatenate(list(self.tracker(results, name, len(batches))))


def build(settings: BuildSettings, stages: Stages | None = None) -> Contents:
    """The contents of an atlas. A node that fails raises `NotConvergedError`, which names it."""
    tasks.compile_kernels()
    stages = stages or Stages()
    smoothing = settings.smoothing
    contents = Contents(
        min_time=_min_time_table(stages, settings),
        min_propellant=min_propellant_table(stages, settings, 0.0),
        min_propellant_smoothed=(
            min_propellant_table(stages, settings, smoothing) if smoothing else None
        ),
        radius_change=_radius_change_table(stages, settings),
        build_settings=dataclasses.asdict(settings),
    )
    rng = np.random.default_rng(_SEED)
    accuracy = {
        name: Accuracy(float(errors.max()), float(np.median(errors)), errors.size)
        for name, errors in look_up_errors(stages, Atlas(contents), rng, settings.samples).items()
    }
    return dataclasses.replace(contents, accuracy=accuracy)


def _min_time_table(stages: Stages, settings: BuildSettings) -> MinTimeTable:
    delta_l = settings.min_time_axis()
    chi, lambda_1 = stages.run("Minimum time", tasks.min_time_nodes, delta_l).T.copy()
    return MinTimeTable(delta_l, chi, lambda_1)


def min_propellant_table(
    stages: Stages, settings: BuildSettings, smoothing: float
) -> MinPropellantTable:
    """The table of Eq. 36 at one smoothing."""
    delta_l, eta = settings.delta_l_axis(), settings.eta_axis(smoothing)
    task = functools.partial(tasks.min_propellant_rows, eta=eta, smoothing=smoothing)
    solved = stages.run(
        f"Minimum propellant, {_throttle_label(smoothing)}", task, delta_l, eta.size
    )
    burn_fraction, lambda_0, lambda_1, burns = np.moveaxis(solved, -1, 0).astype("f4", order="C")
    return MinPropellantTable(
        float(smoothing), delta_l, eta, burn_fraction, lambda_0, lambda_1, burns.astype(np.uint8)
    )


def _radius_change_table(stages: Stages, settings: BuildSettings) -> RadiusChangeTable:
    delta_tau = settings.radius_change_times()
    chi, amplitude = stages.run("Radius change", tasks.radius_change_nodes, delta_tau).T.copy()
    return RadiusChangeTable(chi, delta_tau, amplitude)


def look_up_errors(
    stages: Stages, atlas: Atlas, rng: np.random.Generator, samples: int
) -> dict[str, Array]:
    """The errors of each table, with its continuation, wherever it answers look-ups."""
    delta_l = sampling.delta_l_anywhere(rng, samples, atlas.contents.min_time.delta_l[-1])
    chi = stages.run("Checking minimum time", tasks.min_time_nodes, delta_l)[:, 0]
    errors = {"min_time/delta_l": relative_errors(atlas.min_delta_l(chi), delta_l)}

    for name, table in atlas.contents.tables().items():
        if isinstance(table, MinPropellantTable):
            look_up = MinPropellantMap(table)
            if look_up.is_complete:
                points = sampling.points_anywhere(rng, samples, look_up.last_delta_l)
            else:
                points = sampling.points_within(rng, samples, table)
            task = functools.partial(tasks.min_propellant_points, smoothing=table.smoothing)
            exact = stages.run(f"Checking {_throttle_label(table.smoothing)}", task, points)
            errors[f"{name}/burn_fraction"] = relative_errors(
                look_up.burn_fraction(*points.T), exact
            )

    times = sampling.delta_l_anywhere(rng, samples, atlas.contents.radius_change.delta_tau[-1])
    chi = stages.run("Checking radius change", tasks.radius_change_nodes, times)[:, 0]
    errors["radius_change/delta_tau"] = relative_errors(
        atlas.radius_change(chi=chi).delta_tau, times
    )
    return errors


def relative_errors(found: ArrayLike, exact: Array) -> Array:
    """The size of each error, as a part of the exact value."""
    return np.asarray(np.abs(np.divide(found, exact) - 1.0))


def _throttle_label(smoothing: float) -> str:
    return f"smoothing {smoothing:g}" if smoothing else "bang-bang"
