"""Where the search begins. Start number `index` of a face is always the same point, so results repeat exactly.

The residues of the index choose the kind of start, so that any run of consecutive starts mixes all the kinds.
"""

from __future__ import annotations

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import scatter
from switchsim.model.symbolic import Array

_WIDE_CENTRE = np.array([0.5, 2.0, 7.0])  # decades either side of the typical size, shared by the states of a start
_WIDE_SPREAD = np.array([1.0, 2.0, 0.5, 4.0])  # decades either side of that, for each state apart
_NEAR_SPREAD = np.array([0.1, 0.4, 1.0, 0.2, 2.5])  # decades around a root already found
FREEDOM = 0.5  # of the parameter, in q for each e-fold of a state


class Draw:
    """The quasi-random numbers of a batch of starts, each in [0, 1) except `jitter`, which is in [-1, 1)."""

    def __init__(self, index: Array, n: int) -> None:
        self.index = index
        u = scatter(index, 2 * n + 5)
        self.centre, self.value, self.picks, self.blend = u[:, :1], u[:, 1], u[:, 2:4].T, u[:, 4:5]
        self.jitter, self.coin = 2 * u[:, 5 : 5 + n] - 1, u[:, 5 + n :]

    def wide(self, natural: Array, typical: Array, nonnegative: bool) -> Array:
        """Points over many decades. In the real domain they have either sign, and the first is the origin."""
        index = self.index[:, None]
        decades = _WIDE_CENTRE[index % 3] * (2 * self.centre - 1) + _WIDE_SPREAD[index // 3 % 4] * self.jitter
        x = 10**decades * np.where(index % 2 == 0, typical, natural)
        return x if nonnegative else np.where(self.coin < 0.5, -x, x) * (index != 0)

    def near(self, a: Array, b: Array, typical: Array, nonnegative: bool) -> Array:
        """Points around a root, between two, or with some states from each: where further roots tend to lie."""
        index = self.index[:, None]
        x = a + np.choose(index % 3, [0.0, self.blend, np.round(2 * self.coin) / 2]) * (b - a)
        decades = _NEAR_SPREAD[index % 5] * self.jitter * np.where((index % 6 == 1) | (index % 6 == 2), 0.1, 1.0)
        if nonnegative:
            return np.where(x > 0, x, typical) * 10**decades
        return x + (np.abs(x) + typical) * np.sinh(np.log(10) * decades)

    def inside(self, x: Array, low: Array, high: Array) -> Array:
        return np.where(np.isfinite(low) & ((x < low) | (x > high)), low + self.coin * (high - low), x)

    def values(self, axis: Axis, nominal: Array) -> Array:
        """Values across the range: some at the config's own, and some at the ends for branches that barely enter."""
        fraction = np.where(self.index % 16 == 15, np.round(self.value), self.value)
        spread = axis.spread(fraction, self.index // 2 % 2 == 0)
        return np.where(self.index % 16 == 7, np.clip(nominal, axis.low, axis.high), spread)

    @property
    def generic(self) -> Array:
        """The starts at neither the config's value nor an end of the range, any of which may be special."""
        return self.index % 8 != 7

    @property
    def freedom(self) -> Array:
        return np.where((self.index % 5 >= 2) & self.generic, FREEDOM, 0.0)

    @property
    def always_wide(self) -> Array:
        return self.index % 4 == 0

    @property
    def may_be_plain(self) -> Array:
        return self.index % 7 >= 5
