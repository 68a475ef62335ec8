"""A model's vector field and its exact derivatives, compiled on first use and evaluated over batches.

Throughout, `x` is (batch, n) states and `p` is (batch, m) parameters, in the model's order.
"""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
import symengine as se

from switchsim.model.balance import Split, split
from switchsim.model.symbolic import Array, Kernel, Symbolic, compile_kernel, convert
from switchsim.model.system import Model

# Where a formula is 0/0 on the boundary, its limit is taken by moving the zeros to the first of these that gives a
# number. The larger ones serve high powers, which underflow.
_APPROACHES = (1e-60, 1e-25, 1e-12)
_TINY = 1e-300  # keeps log(gains / losses) defined for a rate that vanishes identically


class Field:
    """`varied` are the indices of the parameters to differentiate by; `signed` those that may be negative."""

    def __init__(self, model: Model, varied: tuple[int, ...], signed: tuple[int, ...]) -> None:
        self.model, self.varied, self.n = model, varied, len(model.states)
        self._x = [se.Symbol(f"s{i}") for i in range(self.n)]
        self._p = [se.Symbol(f"p{i}") for i in range(len(model.parameters))]
        self._free = self._x + [self._p[i] for i in varied]
        self._symbols = dict(zip(model.states + model.parameters, self._x + self._p, strict=True))
        self._signed = {model.parameters[i] for i in signed} | set(() if model.nonnegative else model.states)

    def linearise(self, x: Array, p: Array, approach: Array | float = 1.0) -> tuple[Array, Array]:
        """Rates (batch, n), and their derivatives (batch, n, n + varied) by the states, then the varied parameters.

        `approach` is the direction from which a limit on the boundary is taken.
        """
        return self._unpack(self._limit(self._linear, x, p, approach))

    def is_limit(self, x: Array, p: Array) -> Array:
        """Which points have a Jacobian only as a limit, if at all."""
        values = self._call(self._linear, x, p)
        return ~np.isfinite(self._unpack(values)[1][:, :, : self.n].sum(axis=(1, 2)))

    def size(self, x: Array, p: Array) -> Array:
        """The sum of the magnitudes of the terms in each rate, (batch, n)."""
        return self._limit(self._size, x, p)

    def balance(self, x: Array, p: Array) -> tuple[Array, Array]:
        """log(gains / losses), and its derivatives by the logs of the states, then by the varied parameters."""
        return self._unpack(self._limit(self._balance, x, p))

    def forms(self, x: Array, p: Array, direction: Array) -> tuple[Array, Array]:
        """Second and third derivatives of the rates along `direction`, which is (batch, n + varied)."""
        values = self._limit(self._forms, x, np.hstack([p, direction]))
        return values[:, : self.n], values[:, self.n :]

    def _unpack(self, values: Array) -> tuple[Array, Array]:
        return values[:, : self.n], values[:, self.n :].reshape(len(values), self.n, len(self._free))

    @staticmethod
    def _call(kernel: Kernel, x: Array, rest: Array) -> Array:
        inputs = np.concatenate([x, rest], axis=1)
        if not len(inputs):
            return kernel(np.ones((1, inputs.shape[1]))).reshape(1, -1)[:0]
        return kernel(inputs).reshape(len(inputs), -1)

    def _limit(self, kernel: Kernel, x: Array, rest: Array, approach: Array | float = 1.0) -> Array:
        values = self._call(kernel, x, rest)
        if np.isfinite(values.sum()):
            return values
        rows = np.flatnonzero(~np.isfinite(values.sum(axis=1)) & (x == 0).any(axis=1))
        for distance in _APPROACHES:
            if not len(rows):
                break
            near = self._call(kernel, np.where(x[rows] == 0, distance * approach, x[rows]), rest[rows])
            values[rows] = np.where(np.isfinite(values[rows]), values[rows], near)
            rows = rows[~np.isfinite(values[rows].sum(axis=1))]
        return values

    @cached_property
    def _rates(self) -> list[Symbolic]:
        return [convert(rate, self._symbols) for rate in self.model.rates]

    @cached_property
    def _splits(self) -> list[Split]:
        return [split(rate, self._symbols, self._signed) for rate in self.model.rates]

    @cached_property
    def _linear(self) -> Kernel:
        return compile_kernel(
            self._x + self._p, lambda: self._rates + [rate.diff(v) for rate in self._rates for v in self._free]
        )

    @cached_property
    def _size(self) -> Kernel:
        return compile_kernel(self._x + self._p, lambda: [gains + losses for gains, losses in self._splits])

    @cached_property
    def _balance(self) -> Kernel:
        def build() -> list[Symbolic]:
            ratios = [se.log(gains + _TINY) - se.log(losses + _TINY) for gains, losses in self._splits]
            return ratios + [ratio.diff(v) * (v if v in self._x else 1) for ratio in ratios for v in self._free]

        return compile_kernel(self._x + self._p, build)

    @cached_property
    def _forms(self) -> Kernel:
        t = se.Symbol("t")
        direction = [se.Symbol(f"d{i}") for i in range(len(self._free))]

        def build() -> list[Symbolic]:
            line = {v: v + t * d for v, d in zip(self._free, direction, strict=True)}
            second = [rate.subs(line).diff(t).diff(t) for rate in self._rates]
            return second + [form.diff(t) for form in second]

        kernel = compile_kernel([*self._x, *self._p, *direction, t], build, busy=False)
        return lambda inputs: kernel(np.hstack([inputs, np.zeros((len(inputs), 1))]))


_cached = lru_cache(maxsize=32)(Field)


def field_for(model: Model, values: Array, varied: tuple[int, ...] = ()) -> Field:
    """The compiled field of `model`, valid for parameters with the signs in the rows of `values`."""
    return _cached(model, varied, tuple(np.flatnonzero((values < 0).any(axis=0)).tolist()))
