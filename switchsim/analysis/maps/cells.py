"""The fates of one batch of cells: together if that can be done, and otherwise one at a time, as `simulate` would."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import quietly
from switchsim.analysis.maps.results import BEHAVIOURS, Fates, unknown_fates
from switchsim.analysis.maps.window import maxima_of
from switchsim.analysis.problem import Problem, Run
from switchsim.analysis.structure.prepare import prepare
from switchsim.analysis.trajectories.departure import onto_totals
from switchsim.analysis.trajectories.integrator import has_taylor
from switchsim.analysis.trajectories.simulate import SCANNING, Patience, settle, starting_points
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.expression import evaluate_many
from switchsim.model.field import field_for
from switchsim.model.scales import natural_scales
from switchsim.model.symbolic import Array

_TOLERANCE = 1e-9  # of a step, unless another is asked for
MAXIMA = 48


class Cells(NamedTuple):
    """`at` (cells, axes) gives values to the parameters or starting states `names`. The problem is not yet prepared.

    With `show`, the maxima of that state are kept.
    """

    problem: Problem
    names: Sequence[str]
    at: Array
    show: str = ""
    patience: Patience = SCANNING


def why_slow(problem: Problem) -> str:
    """Why the runs of a prepared problem must be made one at a time, if they must."""
    if not has_taylor():
        return "heyoka is not installed"
    if not problem.model.smooth:
        return "the equations have kinks or jumps"
    return "a state is an angle" if problem.model.periods else ""


def _values(cells: Cells) -> tuple[Array, Array | None]:
    """The parameters and the start of each cell."""
    problem, count = cells.problem, len(cells.at)
    given = dict(zip(cells.names, cells.at.T, strict=True))
    values = {name: np.full(count, value) for name, value in problem.parameters.items()} | given
    values |= {
        name: evaluate_many(expr, values) + np.zeros(count) for name, expr in problem.derived if name not in given
    }
    p = np.array([values[name] for name in problem.model.parameters]).reshape(-1, count).T.copy()
    states = problem.model.states
    if problem.run.start is None and given.keys().isdisjoint(states):
        return p, None
    starts = [evaluate_many(expr, values) for expr in problem.run.start_formulas] or problem.run.start or ()
    start = dict(zip(states, starts, strict=False)) | given
    return p, np.array([start[state] + np.zeros(count) for state in states]).T


def _single(problem: Problem, p: Array, start: Array | None) -> Problem:
    run = problem.run._replace(start=None if start is None else tuple(start.tolist()), start_formulas=())
    return problem._replace(
        values=tuple(p.tolist()), run=run, span=None, second=None, search=problem.search._replace(sparing=True)
    )


def _starts(problem: Problem, p: Array, start: Array | None) -> Array:
    """On the given totals; and beside an equilibrium, where no start is given. NaN where there is none."""
    if start is not None and not problem.totals:
        return start
    alone = prepare([_single(problem, row, None) for row in p])
    result = np.full((len(p), len(problem.model.states)), np.nan)
    for laws in {one.model.laws for one, _ in alone}:
        rows = [i for i, (one, _) in enumerate(alone) if one.model.laws == laws]
        found = starting_points([alone[i][0] for i in rows]) if start is None else start[rows]
        for i, x in zip(rows, found, strict=True):
            if not isinstance(x, str):
                values = np.array(alone[i][0].values)
                result[i] = onto_totals(field_for(alone[i][0].model, values[None]), x, values)
    return result


@quietly
def fates_of(cells: Cells, alone: bool = False) -> Fates:
    problem, (p, start) = cells.problem, _values(cells)
    model, start = problem.model, _starts(problem, p, start)
    fates = unknown_fates(len(p), len(model.states), MAXIMA if cells.show else 0)
    in_domain = (start >= 0).all(axis=1) | (not model.nonnegative)
    rows = np.flatnonzero(np.isfinite(start.sum(axis=1) + p.sum(axis=1)) & in_domain)
    if not len(rows):
        return fates
    middle = rows[len(rows) // 2]
    typical = prepare([_single(problem, p[middle], start[middle])])[0][0]
    if not (alone or why_slow(typical)):
        rows = _together(cells, rows, p[rows], start[rows], len(typical.model.laws), fates)
    for row in rows.tolist():
        _alone(prepare([_single(problem, p[row], start[row])])[0][0], cells, fates, row)
    return fates


def _together(cells: Cells, rows: Array, p: Array, start: Array, totals: int, fates: Fates) -> Array:
    """Returns the rows that could not be settled this way."""
    from switchsim.analysis.maps.ensemble import Ensemble
    from switchsim.analysis.maps.settling import Settler

    model, run = cells.problem.model, cells.problem.run
    run = run._replace(tolerance=_TOLERANCE) if run.tolerance == Run().tolerance else run
    runs = Ensemble(field_for(model, p), run, p, start, natural_scales(model, p))
    own = Fates(*(one[rows] for one in fates))
    settler = Settler(runs, own, run.until, totals, cells.patience.work)
    settler.settle()
    awkward = runs.awkward.copy()
    if cells.show:
        settler.add_maxima(model.states.index(cells.show))
    for whole, part in zip(fates, own, strict=True):
        whole[rows] = part
    return rows[awkward]


def _alone(problem: Problem, cells: Cells, fates: Fates, row: int) -> None:
    run = Trajectory(problem, np.array(problem.run.start), problem.natural_sizes())
    outcome = settle(run, cells.patience)
    fates.behaviour[row] = BEHAVIOURS.index(outcome.behaviour)
    fates.present[row], fates.lost[row] = outcome.present, bool(run.lost)
    fates.ranges[row] = next(one for one in (outcome.equilibrium, outcome.ranges, np.nan) if one is not None)
    fates.period[row] = outcome.period or np.nan
    fates.exponent[row] = 0.0 if outcome.period else outcome.lyapunov or outcome.decay or np.nan
    if not cells.show:
        return
    state = problem.model.states.index(cells.show)
    if outcome.equilibrium is not None:
        fates.maxima[row, 0] = outcome.equilibrium[state]
    elif outcome.present[state]:
        t, y = run.window()
        fates.maxima[row] = run.states(maxima_of(t, y[:, state], MAXIMA))
    else:
        fates.maxima[row, 0] = 0.0
