"""The equilibrium equations in continuation coordinates: z = (states, q), with one lane for each face of each case."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import restrict
from switchsim.analysis.continuation.tracer import FLAT
from switchsim.analysis.equilibria.newton import Found
from switchsim.analysis.equilibria.search import Searcher
from switchsim.analysis.equilibria.spectrum import spectrum
from switchsim.model.symbolic import Array

_LINEAR_WITHIN = 0.3  # of a real state's typical size


class Chart:
    """A positive state is exp(z), a state that may be zero or negative is scale * sinh(z), and an absent one is 0.

    In these coordinates a branch that meets the boundary, or runs to infinity, is an asymptote with a regular limit.
    """

    flat = FLAT

    def __init__(self, searcher: Searcher) -> None:
        assert searcher.axis is not None
        self.field, self.n = searcher.field, searcher.field.n
        self.parameters, self.kinked = [self.n], not self.field.model.smooth
        self.case, self.live = searcher.case, searcher.live
        self.axis: Axis = searcher.axis.take(self.case)
        self.p = searcher.p[self.case]
        self.magnitudes = searcher.magnitudes()[self.case]
        self.scale = _LINEAR_WITHIN * self.magnitudes
        self.logarithmic = self.live & self.field.model.nonnegative
        found = searcher.found
        for state in range(self.n):  # a state that sits at zero although its face is not invariant, as in x' = y
            sites = found.site[found.x[:, state] == 0]
            zeros = np.bincount(sites, minlength=len(self.case))
            self.logarithmic[:, state] &= 4 * zeros <= np.bincount(found.site, minlength=len(self.case))
        self._all_logarithmic = bool((self.logarithmic == self.live).all())
        lanes = np.arange(len(self.case))
        low = searcher.low[self.case]
        if self.field.model.nonnegative:
            low = np.maximum(low, np.where(self.logarithmic, 0.0, -1e-9 * self.scale))
        self._low = np.column_stack([self._encode(lanes, low, -np.inf), self.axis.coordinate(self.axis.low)])
        high = self._encode(lanes, searcher.high[self.case], np.inf)
        self._high = np.column_stack([high, self.axis.coordinate(self.axis.high)])

    def _encode(self, lanes: Array, x: Array, absent: float) -> Array:
        z = np.where(self.logarithmic[lanes], np.log(x), np.arcsinh(x / self.scale[lanes]))
        return np.where(self.live[lanes], z, absent)

    def coordinates(self, lanes: Array, x: Array, value: Array) -> Array:
        return np.column_stack([self._encode(lanes, x, 0.0), self.axis.take(lanes).coordinate(value)])

    def seeds(self, found: Found) -> tuple[Array, Array]:
        value = found.p[np.arange(len(found.p)), self.axis.position[found.site]]
        z = self.coordinates(found.site, found.x, value)
        usable = np.isfinite(z).all(axis=1)
        return found.site[usable], z[usable]

    def states(self, lanes: Array, z: Array) -> tuple[Array, Array]:
        """x and dx/dz."""
        u, live = z[:, : self.n], self.live[lanes]
        if self._all_logarithmic:
            x = np.exp(u) * live
            return x, x
        logarithmic, scale = self.logarithmic[lanes], self.scale[lanes]
        x = np.where(logarithmic, np.exp(u), scale * np.sinh(u)) * live
        return x, np.where(logarithmic, x, scale * np.cosh(u))

    def is_zero(self, lanes: Array, z: Array) -> Array:
        """Which states are zero but for rounding."""
        return ~self.logarithmic[lanes] & (np.abs(z[:, : self.n]) < 1e-11)

    def values(self, lanes: Array, z: Array) -> Array:
        """All the parameters."""
        p = self.p[lanes]
        p[np.arange(len(p)), self.axis.position[lanes]] = self.axis.scale[lanes] * np.sinh(z[:, self.n])
        return p

    def equations(self, lanes: Array, z: Array) -> tuple[Array, Array]:
        n, each = self.n, np.arange(len(z))
        x, slope = self.states(lanes, z)
        rates, derivatives = self.field.anchored(x, self.values(lanes, z))
        matrix = np.empty((len(z), n, n + 1))
        matrix[:, :, :n] = derivatives[:, :, :n] * slope[:, None, :]
        by_parameter = derivatives[each, :, n + np.searchsorted(self.field.varied, self.axis.position[lanes])]
        matrix[:, :, n] = by_parameter * (self.axis.scale[lanes] * np.cosh(z[:, n]))[:, None]
        matrix[:, np.arange(n), np.arange(n)] -= rates * self.logarithmic[lanes]  # Newton on per-capita rates
        return restrict(rates, matrix, self.live[lanes])

    def box(self, lanes: Array) -> tuple[Array, Array]:
        return self._low[lanes], self._high[lanes]

    def stride(self, lanes: Array, z: Array) -> Array:
        return self.axis.take(lanes).stride(z[:, self.n])[:, None]

    def finished(self, lanes: Array, z: Array) -> Array:
        return np.zeros(len(z), dtype=bool)

    def growth_rates(self, lanes: Array, z: Array, tangent: Array) -> tuple[Array, Array]:
        """The real parts of the eigenvalues, in descending order: the test functions of every local bifurcation."""
        values, noise, _ = spectrum(self.field, self.states(lanes, z)[0], self.values(lanes, z))
        return values.real, noise
