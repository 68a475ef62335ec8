"""Whether the equations keep their states nonnegative: no rate may be negative where its own state is zero."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from switchsim.analysis.batch import quietly
from switchsim.model.expression import Expr, evaluate_many, names
from switchsim.model.symbolic import Array

_POINTS = 1500
_SPREADS = (0.3, 1.0, 3.0, 8.0)  # decades about each state's start
_ALMOST_ZERO = 1e-40  # of its start: where a rate is 0/0, this gives its limit


def _turns(expr: Expr, states: set[str]) -> bool:
    if expr.op in ("sin", "cos", "tan") and not names(expr).isdisjoint(states):
        return True
    return any(_turns(arg, states) for arg in expr.args)


@quietly
def stays_nonnegative(rates: Mapping[str, Expr], start: Mapping[str, float], unknown: list[str]) -> bool:
    """The rates use only states, and the `unknown` parameters, which are taken to lie between 0 and 1."""
    if min(start.values(), default=0) < 0 or any(_turns(rate, set(rates)) for rate in rates.values()):
        return False
    draw = np.random.default_rng(0)
    typical = max(start.values(), default=1.0) or 1.0
    values: dict[str, Array] = {name: draw.uniform(0.05, 0.45, _POINTS) for name in unknown}
    spread = draw.choice(_SPREADS, _POINTS)
    for state in rates:
        size = (start.get(state) or typical) * 10 ** (spread * draw.uniform(-1, 1, _POINTS))
        values[state] = np.where(draw.random(_POINTS) < 0.2, size * 1e-15, size)
    for state, rate in rates.items():
        at_zero, near, nearer = (
            evaluate_many(rate, values | {state: values[state] * share}) + np.zeros(_POINTS)
            for share in (0.0, _ALMOST_ZERO, _ALMOST_ZERO / 1e6)
        )
        if np.where(np.isfinite(at_zero), at_zero < 0, nearer < np.minimum(near / 2, 0)).any():
            return False
    return True
