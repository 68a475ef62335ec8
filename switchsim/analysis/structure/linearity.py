"""Faces on which the rates are linear, as for prey that grow and migrate in the absence of predators.

Any multiple of an equilibrium there is one too. So none is isolated, and a few starts show if there is a line.
"""

from __future__ import annotations

import math

import numpy as np

from switchsim.model.expression import ZERO, Expr
from switchsim.model.symbolic import Array
from switchsim.model.system import Model

_VANISHES = math.inf  # the degree of zero


def linear_faces(model: Model, live: Array) -> Array:
    """For each face in `live` (faces, n), whether its rates are linear in its species, with no constant terms."""
    faces, which = np.unique(live, axis=0, return_inverse=True)
    linear = [model.nonnegative and not model.laws and _is_linear(model, face) for face in faces.tolist()]
    return np.array(linear, dtype=bool)[which.ravel()]


def _is_linear(model: Model, live: list[bool]) -> bool:
    degrees = {state: 1.0 if alive else _VANISHES for state, alive in zip(model.states, live, strict=True)}
    rates = [rate for rate, alive in zip(model.rates, live, strict=True) if alive]
    return all(_degree(rate, degrees) in (1, _VANISHES) for rate in rates)


def _degree(expr: Expr, states: dict[str, float]) -> float:
    """The degree of a polynomial whose terms all have one degree; NaN for anything else."""
    if not expr.args:
        return _VANISHES if expr == ZERO else states.get(expr.name, 0.0)
    parts = [_degree(arg, states) for arg in expr.args]
    if expr.op == "mul":
        if _VANISHES not in parts:
            return sum(parts)
        return math.nan if _is_singular(expr, states) else _VANISHES
    if expr.op in ("add", "neg"):
        left = set(parts) - {_VANISHES} or {_VANISHES}
        return left.pop() if len(left) == 1 else math.nan
    return math.nan if any(parts) else 0.0


def _is_singular(expr: Expr, states: dict[str, float]) -> bool:
    """Whether some part may be infinite, so that its product with zero is only a limit."""
    if expr.op in ("inv", "pow", "log") and _degree(expr.args[0], states) == _VANISHES:
        return True
    return any(_is_singular(arg, states) for arg in expr.args)
