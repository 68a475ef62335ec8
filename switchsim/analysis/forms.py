"""Second and third derivatives of the rates, in any directions."""

from __future__ import annotations

import numpy as np

from switchsim.model.field import Field
from switchsim.model.symbolic import Array


class Forms:
    """The multilinear forms B and C, recovered by polarisation from derivatives along real directions.

    Directions and results are in `units` of the states. A direction may go on to the field's varied parameters.
    """

    def __init__(self, field: Field, x: Array, p: Array, units: Array) -> None:
        self.field, self.x, self.p, self.units = field, x, p, units

    def _padded(self, vector: Array) -> Array:
        padded = np.zeros((len(vector), self.field.n + len(self.field.varied)), dtype=vector.dtype)
        padded[:, : vector.shape[1]] = vector
        return padded

    def _along(self, direction: Array) -> tuple[Array, Array]:
        direction = self._padded(direction)
        direction[:, : self.field.n] *= self.units
        second, third = self.field.forms(self.x, self.p, direction)
        return second / self.units, third / self.units

    def real_bilinear(self, a: Array, b: Array) -> Array:
        size_a, size_b = self._length(a), self._length(b)
        a, b = self._padded(a) / size_a, self._padded(b) / size_b
        return (self._along(a + b)[0] - self._along(a - b)[0]) * size_a * size_b / 4

    def bilinear(self, a: Array, b: Array) -> Array:
        """Of a complex `a`, and a real or complex `b`."""
        result = self.real_bilinear(a.real, b.real) + 1j * self.real_bilinear(a.imag, b.real)
        return result + 1j * self.bilinear(a, b.imag) if np.iscomplexobj(b) else result

    def powers(self, q: Array) -> tuple[Array, Array, Array]:
        """B(q, conj q), B(q, q) and C(q, q, conj q)."""
        a, b, plus, minus = (self._along(v) for v in (q.real, q.imag, q.real + q.imag, q.real - q.imag))
        square = a[0] - b[0] + 1j * (plus[0] - minus[0]) / 2
        cube = (4 * a[1] + plus[1] + minus[1]) / 6 + 1j * (4 * b[1] + plus[1] - minus[1]) / 6
        return a[0] + b[0], square, cube

    def _length(self, direction: Array) -> Array:
        size = np.abs(direction[:, : self.field.n]).max(axis=1, keepdims=True)
        if direction.shape[1] > self.field.n:  # one that moves a parameter by its own size is not to be enlarged
            return np.maximum(size, 1.0)
        return np.where(size > 0, size, 1.0)
