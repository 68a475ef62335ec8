"""The largest Lyapunov exponent of many runs, by the rules of `trajectories.lyapunov`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import norm, scatter
from switchsim.analysis.maps.ensemble import Ensemble
from switchsim.analysis.trajectories.lyapunov import BLOCKS, SEPARATION, surely_stretches
from switchsim.model.symbolic import Array

OSCILLATIONS = 5  # between two pulls on the companion
_REGULAR = 0.7  # e-folds over the later half, below which it is not worth going on
_SAMPLES = 16  # in an interval, to watch the floor and the range


class Stretch(NamedTuple):
    """`low` and `high` are the extremes of the positions on the way."""

    chaotic: Array
    regular: Array
    exponent: Array
    low: Array
    high: Array


def stretching(runs: Ensemble, rows: Array, interval: Array, until: float, fewest: int, most: int) -> Stretch:
    """At least to the time `until` and over the `fewest` intervals, and on until it is settled, or the `most`."""
    count, n = len(rows), runs.y.shape[1]
    chaotic, regular = np.zeros((2, count), dtype=bool)
    found = Stretch(chaotic, regular, np.full(count, np.nan), runs.y[rows], runs.y[rows])
    offset = (0.5 + scatter(np.array(0), n)) * runs.alive[rows]
    logs = np.zeros((count, most + 1))
    going = np.arange(count)
    for k in range(most + 1):
        at = rows[going]
        units = 1.0 if runs.logarithmic else runs.scale[rows[going]]
        beside = runs.y[at] + SEPARATION * units * offset[going] / norm(offset[going])[:, None]
        other = runs.flow(at, beside, interval[going], 1)[0][:, :, -1]
        y, whole = runs.advance(at, interval[going] / _SAMPLES, _SAMPLES, watchful=False)
        offset[going] = (other - y[:, :, -1]) / units
        logs[going, k] = np.log(norm(offset[going]) / SEPARATION)
        found.low[going] = np.fmin(found.low[going], y.min(axis=2))
        found.high[going] = np.fmax(found.high[going], y.max(axis=2))
        going = going[whole & np.isfinite(logs[going, k])]
        if k >= BLOCKS and k % 2 == 0:  # the first interval only turns the offset the right way
            edges = np.arange(BLOCKS + 1) * k // BLOCKS
            blocks = np.add.reduceat(logs[going, 1 : k + 1], edges[:-1], axis=1) * (k / BLOCKS / np.diff(edges))
            found.exponent[going] = blocks.sum(axis=1) / (k * interval[going])
            found.chaotic[going] = surely_stretches(blocks) & (k >= fewest) & (runs.t[rows[going]] >= until)
            found.regular[going] = blocks[:, BLOCKS // 2 :].sum(axis=1) < _REGULAR
            going = going[~(found.chaotic | found.regular)[going]]
        if not len(going):
            break
    return found
