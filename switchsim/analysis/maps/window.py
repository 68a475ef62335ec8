"""A stretch of each of several runs, densely sampled, and the measures of it that all the evidence shares."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from switchsim.model.symbolic import Array

if TYPE_CHECKING:
    from switchsim.analysis.maps.ensemble import Ensemble

_FADING = 0.1  # e-folds between the halves of the window
_RARE = 7.0  # e-folds below its own peak: a species that can hardly matter to the others any more
SMALLEST = 1e-6  # amplitude that is more than the error of the steps


class Window:
    """`y` is (runs, n, samples), `spacing` apart in time. `units` make a real state comparable to a logarithm."""

    def __init__(self, runs: Ensemble, rows: Array, y: Array, spacing: Array) -> None:
        self.runs, self.rows, self.y, self.spacing = runs, rows, y, spacing
        self.alive, half = runs.alive[rows], y.shape[2] // 2
        early, late = y[:, :, :half].max(axis=2), y[:, :, half:].max(axis=2)
        self.low, self.high = y.min(axis=2), np.maximum(early, late)
        self.units = np.ones_like(self.low) if runs.logarithmic else runs.scale[rows]
        self.amplitude = (self.high - self.low) / self.units
        self.fall = np.where(self.alive & runs.logarithmic & (early - late > _FADING), early - late, 0.0)
        self.fading = (self.fall > 0) & (late < runs.peak[rows] - _RARE)
        self.face = self.alive & ~self.fading

    @property
    def span(self) -> Array:
        return self.spacing * (self.y.shape[2] - 1)

    def ranges(self, chosen: Array) -> Array:
        return self.runs.states(np.stack([self.low[chosen], self.high[chosen]], axis=1)) * self.face[chosen, None]

    def oscillations(self, chosen: Array) -> Array:
        """The most maxima that any state has."""
        rising = np.diff(self.y[chosen, :, ::2], axis=2) > 0
        turns = np.count_nonzero(rising[:, :, :-1] & ~rising[:, :, 1:], axis=2)
        return np.where(self.face[chosen] & (self.amplitude[chosen] > SMALLEST), turns, 0).max(axis=1)


def maxima_of(t: Array, y: Array, count: int) -> Array:
    """The last maxima of one series, each from the parabola through three points; padded with NaN."""
    k = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))[-count:] + 1
    before = (y[k] - y[k - 1]) / (t[k] - t[k - 1])
    after = (y[k + 1] - y[k]) / (t[k + 1] - t[k])
    curvature = (after - before) / (t[k + 1] - t[k - 1])
    slope = before + curvature * (t[k] - t[k - 1])
    return np.r_[y[k] - slope**2 / (4 * curvature), np.full(count - len(k), np.nan)]
