"""Drive a batch of starting points to equilibria by Levenberg-Marquardt steps, and verify what they reach."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import EPS, TINY, inverse, norm, restrict, solve
from switchsim.model.field import Field
from switchsim.model.symbolic import Array

_ITERATIONS = 70
_PATIENCE = 7  # iterations without progress before a start is given up
_LONGEST_STEP = 8.0  # in e-folds, or in multiples of the state's size
_CONVERGED = 1e-9  # a step this short leaves an error at rounding level
_VANISHED = 1e-20  # of its starting value: a state on its way to exactly zero
_RESIDUAL = 1e-12  # relative to the terms of the rate
_SINGULAR = 1e-4  # relative uncertainty above which a root does not count as isolated
_NEAR_A_ROOT = 1e-8  # weighted residual
_POLISHED = 1e-12  # relative step after which another would change nothing
_UNDERFLOWED = 1e-290  # terms this small have lost their digits
_UNDAMPED = 1e-11  # of the normal matrix: damping too weak to keep it well conditioned
_WELL_POSED = 1e-7  # scaled determinant above which it is well conditioned anyway
_MULTIPLE_ROOT = 1e-3  # the step that rounding leaves at a singular root
_NO_BALANCE = 600  # e-folds between gains and losses: one of them is zero
_DRIFTING = 0.2  # e-folds a step
_NO_WORSE = 1e-9  # relative growth of the residual that is only rounding
_PROGRESS = 0.9  # ratio of successive residuals


class Starts(NamedTuple):
    """States `x` (batch, n), zero where a species is absent, and parameters `p`.

    With an `axis`, the varied parameter may move too, by about `freedom` in q for each e-fold of a state. That lets a
    start slide onto a branch, such as a small isola, that does not exist at its own parameter value.
    """

    x: Array
    p: Array
    live: Array
    axis: Axis | None = None
    freedom: Array | None = None

    def take(self, rows: Array) -> Starts:
        if self.axis is None or self.freedom is None:
            return Starts(self.x[rows], self.p[rows], self.live[rows])
        return Starts(self.x[rows], self.p[rows], self.live[rows], self.axis.take(rows), self.freedom[rows])


class Found(NamedTuple):
    """Equilibria as parallel arrays. `site` is the (case, face) that each was searched from."""

    site: Array
    x: Array
    p: Array
    error: Array

    def take(self, rows: Array) -> Found:
        return Found(*(column[rows] for column in self))

    def join(self, other: Found) -> Found:
        return Found(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


class Roots(NamedTuple):
    """`start` indexes the starts that converged. `error` (batch, n) bounds the rounding error of each state.

    Of all the starts, `undefined` marks those where the equations had no finite value, and `stalled` those that came
    to rest at no root, as they do beside a fold.
    """

    start: Array
    x: Array
    p: Array
    error: Array
    undefined: Array
    stalled: Array

    @property
    def singular(self) -> Array:
        return np.asarray(~(self.error <= _SINGULAR * np.where(self.x == 0, np.inf, np.abs(self.x))).all(axis=1))


def converge(field: Field, starts: Starts, logarithmic: bool) -> Roots:
    """Solve log(gains/losses) = 0 in the logs of the states, or else rates = 0 in the states themselves."""
    x, p, step, merit, undefined = _descend(field, starts, logarithmic)
    stalled = np.isfinite(merit) & (merit > _NEAR_A_ROOT)
    rows = np.flatnonzero(merit < (_NEAR_A_ROOT if logarithmic else np.inf))
    x, p, live = x[rows], p[rows], starts.live[rows]
    good, error = verify(field, x, p, live)
    if not logarithmic:
        # A state that is truly zero never converges in relative terms, so try zero wherever it is within reach.
        snapped = np.where(np.abs(x) <= 10 * np.fmax(np.abs(step[rows]), np.where(good[:, None], error, 0)), 0.0, x)
        better, snapped_error = verify(field, snapped, p, live)
        x, error = np.where(better[:, None], snapped, x), np.where(better[:, None], snapped_error, error)
        good |= better
        # Or it is not zero but minute, such as exp(-200), which undamped steps from zero find at once.
        retry = np.flatnonzero(~good & (merit[rows] < _NEAR_A_ROOT))
        x[retry] = polish(field, snapped[retry], p[retry], live[retry], 3)[0]
        good[retry], error[retry] = verify(field, x[retry], p[retry], live[retry])
    return Roots(rows[good], x[good], p[good], error[good], undefined, stalled)


def polish(field: Field, x: Array, p: Array, live: Array, iterations: int) -> tuple[Array, Array]:
    """Undamped Newton steps at fixed parameters: the points reached, and the last steps."""
    step = np.zeros_like(x)
    for _ in range(iterations):
        rates, derivatives = field.anchored(x, p)
        rates, jacobian = restrict(rates, derivatives[:, :, : field.n], live)
        step = solve(jacobian, rates[:, :, None])[:, :, 0]
        x = x - step
        if not (np.abs(step) > _POLISHED * np.abs(x)).any():
            break
    return x, step


def verify(field: Field, x: Array, p: Array, live: Array) -> tuple[Array, Array]:
    """Which points are equilibria, and Skeel's componentwise bound on their error. Neither depends on units."""
    rates, derivatives = field.anchored(x, p, approach=0.1)  # a root must not depend on how a limit was taken
    rates, jacobian = restrict(rates, derivatives[:, :, : field.n], live)
    terms = np.where(live, field.size(x, p), 0.0)
    size = terms + np.einsum("bij,bj->bi", np.abs(np.nan_to_num(jacobian, posinf=0, neginf=0)), np.abs(x))
    vanished = terms < _UNDERFLOWED
    good = (np.abs(rates) <= _RESIDUAL * size).all(axis=1) & np.isfinite(size).all(axis=1)
    if field.model.laws:
        totals = field.totals(x, p)
        good &= (np.abs(totals.excess) <= _RESIDUAL * totals.size).all(axis=1)
        vanished &= ~totals.weights.any(axis=1)  # the rate of a constant has no terms
    good &= ~(vanished.any(axis=1) & (x != 0).all(axis=1))  # such terms have merely underflowed
    return good, np.einsum("bij,bj->bi", np.abs(inverse(jacobian)), np.abs(rates) + 4 * EPS * size)


def residuals(field: Field, x: Array, p: Array, logarithmic: bool) -> tuple[Array, Array]:
    """What must vanish at an equilibrium, with its derivatives: a row for each rate, and then for each law."""
    if logarithmic:
        return field.balance(x, p)
    values, derivatives = field.linearise(x, p)
    if not field.model.laws:
        return values, derivatives
    totals = field.totals(x, p)
    return np.hstack([values, totals.excess]), np.hstack([derivatives, totals.slopes])


def _equations(field: Field, at: Starts, units: Array | None) -> tuple[Array, Array, Array]:
    """Residuals, their derivatives in the units of a step, and the weights that make the rows comparable."""
    n = field.n
    values, derivatives = residuals(field, at.x, at.p, logarithmic=units is None)
    matrix = np.zeros((*values.shape, n + 1))
    matrix[:, :, :n] = derivatives[:, :, :n] if units is None else derivatives[:, :, :n] * units[:, None, :]
    if at.axis is not None and at.freedom is not None:
        by_parameter = derivatives[np.arange(len(values)), :, n + np.searchsorted(field.varied, at.axis.position)]
        matrix[:, :, n] = np.where(at.freedom[:, None] > 0, by_parameter * _reach(at)[:, None], 0.0)
    values, matrix = restrict(values, matrix, at.live)
    weights = np.ones_like(values) if units is None else 1 / (np.abs(matrix).sum(axis=2) + np.abs(values) + TINY)
    return values, matrix, weights


def _reach(at: Starts) -> Array:
    assert at.axis is not None
    return at.freedom * np.hypot(at.p[np.arange(len(at.p)), at.axis.position], at.axis.scale)


def _damped_step(values: Array, matrix: Array, damping: Array) -> Array:
    """Minimise |values + matrix step|^2 + damping^2 |step|^2."""
    transposed = np.ascontiguousarray(matrix.transpose(0, 2, 1))
    normal = matrix @ transposed
    size = np.einsum("bii->b", normal)
    np.einsum("bii->bi", normal)[:] += (damping**2 + 1e-14 * size)[:, None]
    step = -(transposed @ solve(normal, values[:, :, None]))[:, :, 0]
    # The normal equations are cheap, but square the condition. Redo the steps that this may have spoilt.
    delicate = np.flatnonzero(damping**2 < _UNDAMPED * size)
    delicate = delicate[~(np.linalg.det(normal[delicate] / size[delicate, None, None] * values.shape[1]) > _WELL_POSED)]
    if len(delicate):
        step[delicate] = _augmented_step(values[delicate], matrix[delicate], damping[delicate])
    return step


def _augmented_step(values: Array, matrix: Array, damping: Array) -> Array:
    batch, rows, columns = matrix.shape
    system = np.zeros((batch, rows + columns, rows + columns))
    system[:, :rows, :columns] = matrix
    system[:, rows:, columns:] = matrix.transpose(0, 2, 1)
    system[:, np.arange(rows), columns + np.arange(rows)] = -damping[:, None]
    system[:, rows + np.arange(columns), np.arange(columns)] = damping[:, None]
    right = np.zeros((batch, rows + columns, 1))
    right[:, :rows, 0] = -values
    return solve(system, right)[:, :columns, 0]


def _moved(at: Starts, step: Array, units: Array | None) -> Starts:
    x = at.x * np.exp(step[:, :-1]) if units is None else at.x + step[:, :-1] * units
    p = at.p
    if at.axis is not None:
        p, place = p.copy(), (np.arange(len(p)), at.axis.position)
        p[place] = np.clip(p[place] + step[:, -1] * _reach(at), at.axis.low, at.axis.high)
    return at._replace(x=x, p=p)


def _descend(field: Field, base: Starts, logarithmic: bool) -> tuple[Array, Array, Array, Array, Array]:
    """The last states, parameters, steps and residual norms of every start, and whether it could not begin."""
    count, n = base.x.shape
    x, p, last_step, last_merit = base.x.copy(), base.p.copy(), np.zeros((count, n)), np.full(count, np.inf)
    floor = np.where(base.x == 0, 1.0, 0.1 * np.abs(base.x))

    def units(at: Starts, rows: Array) -> Array | None:
        return None if logarithmic else np.abs(at.x) + floor[rows]

    active = np.arange(count)
    values, matrix, weights = _equations(field, base, units(base, active))
    undefined = ~np.isfinite(values.sum(axis=1) + matrix.sum(axis=(1, 2)))
    caution, trust, idle = (
        np.full(count, 0.05 if logarithmic else 1e-4),
        np.full(count, _LONGEST_STEP),
        np.zeros(count, dtype=int),
    )
    for iteration in range(_ITERATIONS):
        merit = norm(values * weights)
        step = _damped_step(values * weights, matrix * weights[:, :, None], caution * merit + 1e-15)
        length = norm(step)
        step *= np.minimum(1.0, trust / (length + TINY))[:, None]
        trial = _moved(base, step, units(base, active))
        change = np.abs(trial.x - base.x)
        if logarithmic:
            converged = length < _CONVERGED
        else:
            vanished = np.abs(trial.x) < _VANISHED * floor[active]
            converged = ((change <= _CONVERGED * np.abs(base.x)) | vanished).all(axis=1)
            change = np.where(vanished, np.abs(trial.x) + np.abs(base.x), change)
        converged = (converged & (merit < _NEAR_A_ROOT)) | (
            logarithmic & (merit < 10 * EPS) & (length < _MULTIPLE_ROOT)
        )
        # Long steps at a vanishing residual mean a drift towards zero or infinity, not a root.
        lost = ~np.isfinite(length) | (
            logarithmic & ((merit > _NO_BALANCE) | ((merit < _RESIDUAL) & (length > _DRIFTING)))
        )
        done = converged | lost | (idle > _PATIENCE) | (iteration == _ITERATIONS - 1)
        rows = active[done]
        x[rows], p[rows] = np.where(converged[:, None], trial.x, base.x)[done], trial.p[done]
        last_step[rows], last_merit[rows] = change[done], np.where(lost, np.inf, merit)[done]
        keep = np.flatnonzero(~done)
        if not len(keep):
            break
        active, base, trial = active[keep], base.take(keep), trial.take(keep)
        values, matrix, weights, merit = values[keep], matrix[keep], weights[keep], merit[keep]
        new_values, new_matrix, new_weights = _equations(field, trial, units(trial, active))
        ratio = norm(new_values * weights) / merit
        better = (ratio <= 1.0 + _NO_WORSE) & np.isfinite(new_matrix.sum(axis=(1, 2)))
        caution = np.where(better, caution[keep] / 8, caution[keep] * 3)
        trust = np.where(better, np.minimum(2 * trust[keep], _LONGEST_STEP), np.minimum(trust, length)[keep] / 3)
        idle = np.where(better & (ratio < _PROGRESS), np.maximum(idle[keep] - 1, 0), idle[keep] + 1)
        column = better[:, None]
        base = base._replace(x=np.where(column, trial.x, base.x), p=np.where(column, trial.p, base.p))
        values, weights = np.where(column, new_values, values), np.where(column, new_weights, weights)
        matrix = np.where(column[:, :, None], new_matrix, matrix)
    return x, p, last_step, last_merit, undefined
