"""Which runs repeat: their returns to a section coincide, or close in geometrically on a cycle of their own size.

A slow spiral fails the second test, because what remains for its returns to travel is its whole amplitude.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import TINY
from switchsim.analysis.maps.window import SMALLEST, Window
from switchsim.model.symbolic import Array

_LONGEST = 16  # returns in one period
_KEPT = 3 * _LONGEST + 1
_NEAR = 0.3  # of the amplitude: a crossing that counts as a return
_EXACT = 2e-5  # of the amplitude: returns that agree as well as they can be interpolated
_ARRIVED, _CLOSE = 1e-4, 0.02  # of the amplitude: what remains to the cycle, if one window is to settle it, and if two
_EVEN = 0.02  # relative spread of successive periods
_FAST, _SLOW = 0.5, 0.99  # ratios of successive gaps: plainly closing in; and too near 1 to extrapolate
_STEADY = 0.25  # spread of those ratios, against their distance from 1
_COLLAPSING = 0.3  # ratio of the gaps before one that is too small to measure
_SAME_LOSS = 0.1  # relative difference between what a fading species loses in two loops
_OFFSETS = np.arange(-3, 5)  # of the samples that a crossing is interpolated from
_POWERS = np.linalg.inv(np.vander(_OFFSETS - 0.5, increasing=True))  # from those samples to a polynomial
_ANCHORS = 24


class Returns(NamedTuple):
    """`sure` runs are on a cycle, and `likely` ones are closing in. `nearest` is the closest return, in amplitudes."""

    sure: Array
    likely: Array
    period: Array
    nearest: Array


def repeating(window: Window, chosen: Array) -> Returns:
    y = window.y[chosen]
    face = window.face[chosen]
    amplitude = window.amplitude[chosen] * window.face[chosen]
    weights = face / np.maximum(amplitude, 1e-3 * amplitude.max(axis=1, keepdims=True) + TINY) / window.units[chosen]
    times, points = _crossings(y, weights)
    found = Returns(
        np.zeros(len(y), dtype=bool), np.zeros(len(y), dtype=bool), np.full(len(y), np.nan), np.full(len(y), np.inf)
    )
    apart = np.linalg.norm((points - points[:, :1]) * weights[:, None], axis=2)
    for k in range(1, _LONGEST + 1):
        loops = np.diff(points[:, : 3 * k + 1 : k], axis=1)
        gaps = np.linalg.norm(loops * weights[:, None], axis=2)
        periods = -np.diff(times[:, : 3 * k + 1 : k], axis=1)
        ratios = gaps[:, :2] / gaps[:, 1:]
        slowest = ratios.max(axis=1)
        geometric = (slowest < _FAST) | ((slowest < _SLOW) & (np.ptp(ratios, axis=1) < _STEADY * (1 - slowest)))
        remaining = np.where(geometric, gaps[:, 0] / (1 - slowest), np.inf)
        exact = (gaps.max(axis=1) < _EXACT) & ~(apart[:, ::k] > 3 * _EXACT).any(axis=1)
        exact |= (gaps[:, 0] < _EXACT) & (gaps[:, 1] < _COLLAPSING * gaps[:, 2]) & (gaps[:, 1] < 50 * _EXACT)
        # A species that is left out must lose the same share in every loop.
        losing = (loops[:, 0] > 0) & (np.abs(loops[:, 0] - loops[:, 1]) < _SAME_LOSS * loops[:, 0])
        fit = (np.ptp(periods, axis=1) < _EVEN * periods[:, 0]) & (losing | ~window.fading[chosen]).all(axis=1)
        fit &= (amplitude.max(axis=1) > SMALLEST) & ~found.sure
        first = fit & (exact | (remaining < _CLOSE)) & ~found.likely
        twice = (k % 2 == 0) & (apart[:, k // 2] < 3 * np.where(exact, _EXACT, remaining))  # it is the same loop, twice
        found.period[first] = (periods[:, 0] * window.spacing[chosen] / (1 + twice))[first]
        found.likely[first] = True
        found.sure[fit & (exact | (remaining < _ARRIVED))] = True
    return found._replace(nearest=np.fmin.reduce(apart[:, 1:], axis=1, initial=np.inf))


def _crossings(y: Array, weights: Array) -> tuple[Array, Array]:
    """Times (runs, _KEPT), in samples, and points (runs, _KEPT, n): the anchor, and the returns to it, latest first."""
    count, n, samples = y.shape
    each = np.arange(count)
    places = samples - 3 - np.arange(_ANCHORS) * (samples // (8 * _ANCHORS))
    around = y[:, :, places[:, None] + np.arange(-2, 3)] * weights[:, :, None, None]
    roughness = np.abs(around @ np.array([1.0, -4, 6, -4, 1])).sum(axis=1)
    velocity = around[..., 3] - around[..., 1]
    best = (roughness / (np.abs(velocity).sum(axis=1) ** 1.5 + TINY)).argmin(axis=1)  # where interpolation is safest
    anchor, normal = y[each, :, places[best]], velocity[each, :, best] * weights
    height = (normal[:, None] @ y)[:, 0] - (normal * anchor).sum(axis=1)[:, None]
    above = height >= 0
    run, k = np.nonzero(above[:, 4:-3] & ~above[:, 3:-4])
    earlier = k + 5 < places[best][run]
    run, k = run[earlier], k[earlier] + 3
    polynomial = height[run[:, None], k[:, None] + _OFFSETS] @ _POWERS.T
    slope = height[run, k + 1] - height[run, k]
    s = -height[run, k] / slope - 0.5
    for _ in range(5):
        s = np.clip(s - np.polynomial.polynomial.polyval(s, polynomial.T, tensor=False) / slope, -0.5, 0.5)
    shares = np.vander(s, len(_OFFSETS), increasing=True) @ _POWERS
    found = np.einsum("cjk,cj->ck", y[run[:, None], :, k[:, None] + _OFFSETS], shares)
    near = np.linalg.norm((found - anchor[run]) * weights[run], axis=1) < _NEAR
    run, found, when = run[near], found[near], (k + s + 0.5)[near]
    rank = np.searchsorted(run, run, side="right") - np.arange(len(run))
    times = np.full((count, _KEPT), np.nan)
    points = np.full((count, _KEPT, n), np.nan)
    kept = rank < _KEPT
    times[:, 0], points[:, 0] = places[best], anchor
    times[run[kept], rank[kept]], points[run[kept], rank[kept]] = when[kept], found[kept]
    return times, points
