"""The largest Lyapunov exponent, from a companion run that is pulled back after each oscillation (Benettin 1980)."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import norm, scatter
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.symbolic import Array

SEPARATION = 1e-6  # far above the error of the steps, and still linear
BLOCKS = 10  # over which the standard error is taken
_SIGNIFICANT = 5  # standard errors
_WARM_UP = 20  # oscillations
_STRETCH = 20.0  # e-folds; shear along a regular orbit gives only about log(oscillations)
_LASTING = 0.3  # of the mean exponent, in the last blocks


def largest_exponent(run: Trajectory, interval: float, oscillations: int) -> tuple[float, float, bool]:
    """The exponent, its standard error over blocks of the run, and whether it is surely positive."""
    z, parameters = run.origin(interval)
    offset = (0.5 + scatter(np.array(0), len(z))) * run.alive
    flow = run.integrator.flow
    stretches = np.empty(_WARM_UP + oscillations)
    for i in range(len(stretches)):
        other = flow(z + SEPARATION * offset / norm(offset), parameters, 1.0)
        z = flow(z, parameters, 1.0)
        offset = other - z
        stretches[i] = np.log(norm(offset) / SEPARATION)
        regular = i == _WARM_UP + oscillations // 3 and stretches[_WARM_UP:i].sum() < _STRETCH / 3
        if regular or not np.isfinite(stretches[i]):
            return float(stretches[_WARM_UP : i + 1].sum() / max(i + 1 - _WARM_UP, 1) / interval), np.nan, False
    blocks = stretches[_WARM_UP:].reshape(BLOCKS, -1).sum(axis=1)
    rates = blocks * BLOCKS / (oscillations * interval)
    return float(rates.mean()), float(rates.std(ddof=1) / BLOCKS**0.5), bool(surely_stretches(blocks))


def surely_stretches(blocks: Array) -> Array:
    """From the e-folds of separation in each block of a run, along the last axis."""
    mean = blocks.mean(axis=-1)
    error = blocks.std(axis=-1, ddof=1) / BLOCKS**0.5
    lasting = blocks[..., -2:].mean(axis=-1) > _LASTING * mean  # a chaotic transient stops stretching
    return (mean > _SIGNIFICANT * error) & (BLOCKS * mean > _STRETCH) & lasting
