"""Make a start fit to integrate from: on its totals, off any 0/0, and with a logarithm for each species."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import scatter
from switchsim.model.field import Field
from switchsim.model.symbolic import Array

_ON_TOTALS = 1e-13  # relative excess that is only rounding
_BESIDE = 1e-6  # relative distance from a 0/0 at which its limit is taken, and a run resumes
_CONTINUOUS = 1e-3  # relative difference between the rates on the two sides of a 0/0 that is removable


def onto_totals(field: Field, x: Array, p: Array) -> Array:
    """The nearest state with the model's totals. Species are scaled, so that none changes sign."""
    for _ in range(100 if field.model.laws else 0):
        totals = field.totals(x[None], p[None])
        excess, weights = totals.excess[0], totals.weights[0]
        if (np.abs(excess) <= _ON_TOTALS * totals.size[0]).all():
            break
        movable = x if field.model.nonnegative else np.ones(len(x))
        change = -weights.T @ np.linalg.lstsq((weights * movable) @ weights.T, excess, rcond=None)[0]
        x = x * np.exp(np.clip(change, -1, 1)) if field.model.nonnegative else x + change
    return x


def off_removable_point(field: Field, x: Array, p: Array, natural: Array) -> tuple[float, Array]:
    """A time and the state then: one short Euler step, where the rates at `x` are 0/0 and have a limit."""
    if field.model.nonnegative:  # a zero species has its limit taken for it
        regular = bool(np.isfinite(field.linearise(x[None], p[None])[0]).all())
    else:
        regular = not field.is_limit(x[None], p[None])[0]
    if regular:
        return 0.0, x
    size = np.where(x == 0, 0.0 if field.model.nonnegative else natural, np.abs(x))
    aside = _BESIDE * size * (0.5 + scatter(np.array(0), len(x)))
    rates = field.linearise(x + np.array([[1], [-1], [2]]) * aside, np.tile(p, (3, 1)))[0]
    scale = field.size(x[None] + aside, p[None])[0]
    if not (np.ptp(rates, axis=0) <= _CONTINUOUS * (np.abs(rates[0]) + np.fmin(scale, size))).all():
        return 0.0, x
    limit = rates[:2].mean(axis=0)
    step = float(np.min(_BESIDE * size / np.abs(limit), where=(size > 0) & (limit != 0), initial=np.inf))
    return (step, x + step * limit) if np.isfinite(step) else (0.0, x)


def off_the_boundary(field: Field, x: Array, p: Array, fed: Array, step: float) -> tuple[float, Array]:
    """A time and the state then: Euler steps, too short to err, that lift each `fed` species from zero if they can."""
    t = 0.0
    for _ in x:
        if x[fed].all():
            break
        x = np.maximum(x + step * np.nan_to_num(field.linearise(x[None], p[None])[0][0]), 0.0) * fed
        t += step
    return t, x
