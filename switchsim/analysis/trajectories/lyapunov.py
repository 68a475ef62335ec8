"""The largest Lyapunov exponent, from a companion run that is pulled back after each oscillation (Benettin 1980)."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import norm, scatter
from switchsim.analysis.trajectories.trajectory import Trajectory

_SEPARATION = 1e-6
_BLOCKS = 10
_WARM_UP = 20
_STRETCH = 20.0  # e-folds; shear along a regular orbit gives only about log(oscillations)
_LASTING = 0.3  # of the mean exponent, in the last blocks


def largest_exponent(run: Trajectory, interval: float, oscillations: int) -> tuple[float, float, bool]:
    """The exponent, its standard error over blocks of the run, and whether it is surely positive."""
    z, parameters = run.origin(interval)
    offset, flow = (0.5 + scatter(np.array(0), len(z))) * run.alive, run.integrator.flow
    stretches = np.empty(_WARM_UP + oscillations)
    for i in range(len(stretches)):
        other = flow(z + _SEPARATION * offset / norm(offset), parameters, 1.0)
        z = flow(z, parameters, 1.0)
        offset = other - z
        stretches[i] = np.log(norm(offset) / _SEPARATION)
        regular = i == _WARM_UP + oscillations // 3 and stretches[_WARM_UP:i].sum() < _STRETCH / 3
        if regular or not np.isfinite(stretches[i]):
            return float(stretches[_WARM_UP : i + 1].sum() / max(i + 1 - _WARM_UP, 1) / interval), np.nan, False
    blocks = stretches[_WARM_UP:].reshape(_BLOCKS, -1).mean(axis=1) / interval
    mean, error = float(blocks.mean()), float(blocks.std(ddof=1) / _BLOCKS**0.5)
    lasting = blocks[-2:].mean() > _LASTING * mean  # a chaotic transient stops stretching
    return mean, error, bool(mean > 5 * error and mean * interval * oscillations > _STRETCH and lasting)
