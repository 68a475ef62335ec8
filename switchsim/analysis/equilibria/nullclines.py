"""A second way to find equilibria, which needs no lucky start: follow the nullclines out of those already known.

With one equation left out, the rest define a curve through each root. Wherever the rate that was left out changes
sign along that curve, there is another root (Branin, IBM J. Res. Dev. 16, 1972).
"""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import restrict
from switchsim.analysis.continuation.corrector import hermite
from switchsim.analysis.continuation.tracer import FLAT, trace
from switchsim.analysis.continuation.zeros import sample, sign_changes
from switchsim.analysis.equilibria.descent import residuals
from switchsim.analysis.equilibria.newton import Found
from switchsim.model.field import Field
from switchsim.model.symbolic import Array

_UNIT = 4.0  # e-folds in a unit of the coordinates: these curves are nearly straight in logarithms
_REACH = 8.0  # units either side of the root, which is 14 decades
_ORIGIN = 2 * _REACH  # of the last coordinate, which keeps it from zero, where the corrector would be fussy
_STEPS = 50
_MOST_CURVES = 12  # from one root
_NOISE = 1e-10  # of the terms of a rate
_SAME_ROOT = 1e-7  # distance from the root that a curve began at


def crossings(field: Field, roots: Found, live: Array, sizes: Array) -> tuple[Array, Array]:
    """Rows of `roots`, and for each a point near another root. `live` and the typical `sizes` are by root."""
    system = _Nullclines(field, roots, live, sizes)
    sites = np.arange(len(system.root))
    traced = trace(system, sites, system.start, _STEPS) if len(sites) else []
    curves = [curve for curve in traced if curve and len(curve.z) > 1]
    if not curves:
        return sites[:0], roots.x[:0]
    samples = sample(system, curves, system.left_out_rate, halvings=6)
    segment, _ = sign_changes(samples.curve, samples.values, samples.noise)
    before, after = samples.values[segment, 0], samples.values[segment + 1, 0]
    z = hermite(samples.z, samples.tangent, segment, before / (before - after))[0]
    sites = samples.site[segment]
    away = np.abs(z - system.start[sites]).max(axis=1) > _SAME_ROOT
    return system.root[sites[away]], system.states(sites[away], z[away])[0]


class _Nullclines:
    """z = (states, q), where q repeats the state whose equation is left out. A site is a root and that state."""

    flat = FLAT

    def __init__(self, field: Field, roots: Found, live: Array, sizes: Array) -> None:
        self.field, self.logarithmic, self.parameters = field, field.model.nonnegative, [field.n]
        self.kinked = not field.model.smooth
        live = live & ((roots.x != 0) | (not self.logarithmic))
        pivots = field.tangent(roots.x, roots.p).pivots
        free = live.copy()
        free[np.arange(len(free))[:, None], pivots] = False
        self.root, self.left_out = np.nonzero(free & (np.cumsum(free, axis=1) <= _MOST_CURVES))
        self.live, self.pivots, self.p, self.scale = (a[self.root] for a in (live, pivots, roots.p, sizes))
        x = roots.x[self.root]
        u = np.where(self.live, np.log(x), 0.0) if self.logarithmic else np.arcsinh(x / self.scale)
        self.start = np.column_stack([u / _UNIT, np.full(len(u), _ORIGIN)])

    def states(self, sites: Array, z: Array) -> tuple[Array, Array]:
        """x, and the factor from derivatives as `residuals` gives them to derivatives by z."""
        u = _UNIT * z[:, :-1]
        if self.logarithmic:
            return np.exp(u) * self.live[sites], np.full(u.shape, _UNIT)
        return self.scale[sites] * np.sinh(u), _UNIT * self.scale[sites] * np.cosh(u)

    def equations(self, sites: Array, z: Array) -> tuple[Array, Array]:
        n, each, left_out = self.field.n, np.arange(len(z)), self.left_out[sites]
        x, slope = self.states(sites, z)
        values, derivatives = residuals(self.field, x, self.p[sites], self.logarithmic)
        matrix = np.zeros((*values.shape, n + 1))
        matrix[:, :, :n] = derivatives[:, :, :n] * slope[:, None, :]
        for array in (values, matrix):  # each law stands in for the rate of one of its states
            array[each[:, None], self.pivots[sites]] = array[:, n:].copy()
        values[each, left_out] = z[each, left_out] - self.start[sites, left_out] - (z[:, n] - _ORIGIN)
        matrix[each, left_out] = np.eye(n + 1)[left_out] - np.eye(n + 1)[n]
        return restrict(values[:, :n], matrix[:, :n], self.live[sites])

    def box(self, sites: Array) -> tuple[Array, Array]:
        reach = np.r_[np.full(self.field.n, 2 * _REACH), _REACH]
        return self.start[sites] - reach, self.start[sites] + reach

    def stride(self, sites: Array, z: Array) -> Array:
        return 0.03 + 0.5 * np.abs(z[:, -1:] - _ORIGIN)  # roots tend to lie near roots

    def finished(self, sites: Array, z: Array) -> Array:
        return np.zeros(len(z), dtype=bool)

    def left_out_rate(self, sites: Array, z: Array, _: Array) -> tuple[Array, Array]:
        x, p = self.states(sites, z)[0], self.p[sites]
        place = np.arange(len(z)), self.left_out[sites]
        share = (self.field.linearise(x, p)[0][place] / self.field.size(x, p)[place])[:, None]
        return share, np.full(share.shape, _NOISE)
