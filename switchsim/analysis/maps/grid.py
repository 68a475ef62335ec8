"""Cut the cells of a map into jobs, and put their fates together."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from switchsim.analysis.failure import Failure
from switchsim.analysis.maps.attractors import MOST_ATTRACTORS, numbered
from switchsim.analysis.maps.cells import MAXIMA, Cells, fates_of, why_slow
from switchsim.analysis.maps.results import IRREGULAR, PERIODIC, STEADY, UNDECIDED, Fates, Map, unknown_fates
from switchsim.analysis.problem import Grid, Problem
from switchsim.analysis.structure.prepare import prepare
from switchsim.model.symbolic import Array

Each = Callable[[Callable[[Cells], Fates], Sequence[Cells]], Iterable[Fates]]

_MOST_CELLS, _FEWEST_CELLS, _SLOW_CELLS = 640, 64, 8  # in one job
_FLOORLESS = 8  # runs that are tried again
_JOBS = 8  # that a small map is cut into
_MOST_DIAGRAM = 50_000  # cells, for which the maxima are kept


def cells_of(grid: Grid) -> Array:
    return np.stack(np.meshgrid(*grid.values, indexing="ij"), axis=-1).reshape(-1, len(grid.names))


def slowness(problem: Problem) -> str:
    why = why_slow(prepare([problem._replace(span=None, second=None)])[0][0])
    return why and f"{why}, so the runs are made one at a time, and this map will be slow"


def make_map(problem: Problem, each: Each) -> Map:
    """`each` applies a function to the jobs, in order, here or elsewhere."""
    grid, model = problem.grid, problem.model
    assert grid is not None
    at = cells_of(grid)
    plain = problem._replace(grid=None)
    slow = slowness(problem)
    size = _SLOW_CELLS if slow else int(np.clip(len(at) // _JOBS // 8 * 8, _FEWEST_CELLS, _MOST_CELLS))
    show = grid.show if len(grid.names) == 1 and len(at) <= _MOST_DIAGRAM else ""
    firsts = range(0, len(at), size)
    fates = unknown_fates(len(at), len(model.states), MAXIMA if show else 0)
    jobs = [Cells(plain, grid.names, at[first : first + size], show) for first in firsts]
    for first, part in zip(firsts, each(fates_of, jobs), strict=True):
        for whole, column in zip(fates, part, strict=True):
            whole[first : first + size] = column
    attractor, attractors = numbered(model, fates, alike=set(grid.names) <= set(model.states))
    undecided = int((fates.behaviour == UNDECIDED).sum())
    remarks = [slow] if slow else []
    if (attractor == 0).sum() > undecided:
        remarks.append(f"the attractors seem to form a continuum, and only {MOST_ATTRACTORS} of a kind are numbered")
    remarks += _floor_remarks(Cells(plain, grid.names, at), fates, each)
    why = f"{undecided} of the {len(at)} runs were undecided. `simulate` at one of them says why."
    failures = (Failure(why, "attractors"),) if 2 * undecided > len(at) else ()
    return Map(fates, attractor, attractors, failures, tuple(remarks))


def _floor_remarks(cells: Cells, fates: Fates, each: Each) -> list[str]:
    """Some of the runs that lost a species are made again with no floor."""
    lost = np.flatnonzero(fates.lost)
    if not len(lost):
        return []
    tried = lost[:: math.ceil(len(lost) / _FLOORLESS)]
    (free,) = each(fates_of, [cells._replace(problem=cells.problem.without_floor(), at=cells.at[tried])])
    settled = np.isin(free.behaviour, (STEADY, PERIODIC, IRREGULAR))
    changed = settled & (free.present & ~fates.present[tried]).any(axis=1)
    if not changed.any():
        return []
    return [
        f"{len(lost)} runs lost a species at the floor. With a floor of 0, {changed.sum()} of the {len(tried)} "
        "that were tried keep it"
    ]
