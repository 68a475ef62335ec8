"""A formula against the points, in double precision. What fails here is only a suspect, until it is confirmed."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from switchsim.analysis.batch import TINY
from switchsim.config.formulas import IMAGINARY, R0, Algebra, Formula, Part
from switchsim.formulas.evaluation import Evaluator, Sized
from switchsim.formulas.points import Points
from switchsim.model.expression import PLUS_MINUS, Expr
from switchsim.model.symbolic import Array

_ROUNDING = 1e-9  # of the size of the terms: more than the error of an equilibrium and its Jacobian
_LOCATED = 1e-7  # the same at a bifurcation point
EDGE = 1e-9  # the margin within which a condition neither holds nor fails
_APPROACH = 1e-40  # where a formula is 0/0 at an absent species, its limit is taken from here
_NOISE = 1e-4  # times _ROUNDING, the share of the largest eigenvalue by which the others may be wrong
_FEW = 3  # samples


class Comparison(NamedTuple):
    """For each point: whether it put the formula to the test, whether that failed, and by how much.

    With stacked edits in the formula, each array has a row for each edit.
    """

    met: Array
    wrong: Array
    gap: Array


class Reading:
    """The formula's expressions at each of the points."""

    def __init__(self, algebra: Algebra, formula: Formula, points: Points) -> None:
        self.algebra, self.formula, self.points = algebra, formula, points
        self.signs = (1.0, -1.0) if PLUS_MINUS in algebra.uses(formula) else (1.0,)
        self._evaluators: dict[tuple[float, float], Evaluator] = {}

    def _evaluator(self, sign: float, zero: float) -> Evaluator:
        if (sign, zero) not in self._evaluators:
            model, points = self.algebra.equations.model, self.points
            columns = np.hstack([points.values, np.where(points.state == 0, zero, points.state)]).T
            columns = columns.astype(complex) if self.formula.kind == "eigenvalues" else columns
            values: dict[str, Any] = dict(zip((*model.parameters, *model.states), columns, strict=True))
            ours = {R0: points.reproduction, IMAGINARY: np.complex128(1j), PLUS_MINUS: np.float64(sign)}
            values |= {name: value for name, value in ours.items() if self.algebra.computed(name)}
            self._evaluators[sign, zero] = Evaluator(self.algebra, values, len(points))
        return self._evaluators[sign, zero]

    def value(self, expr: Expr, sign: float = 1.0) -> Sized:
        exact = self._evaluator(sign, 0.0)(expr)
        finite = np.isfinite(exact.value + exact.size)
        if finite.all() or self.points.state.all():
            return exact
        near = self._evaluator(sign, _APPROACH)(expr)
        return Sized(np.where(finite, exact.value, near.value), np.where(finite, exact.size, near.size))

    def margin(self, condition: Expr | None) -> Array:
        if condition is None:
            return np.ones(len(self.points))
        exact = self._evaluator(1.0, 0.0).margin(condition)
        if np.isfinite(exact).all() or self.points.state.all():
            return exact
        return np.where(np.isfinite(exact), exact, self._evaluator(1.0, _APPROACH).margin(condition))

    @property
    def given(self) -> Array:
        """The margin by which the claim is made at each point."""
        return np.minimum(self.margin(self.formula.given), self.margin(self.formula.anchor))

    @property
    def premise(self) -> Array:
        return self.margin(self.formula.parts[0].expr if self.formula.parts else None)

    def gap(self, part: Part, sign: float) -> Array:
        printed = self.value(part.expr, sign)
        true = truth(self.formula, part, self.points, printed.value)
        return np.abs(printed.value - true.value) / (printed.size + true.size + TINY)


def truth(formula: Formula, part: Part, points: Points, printed: Any = 0.0) -> Sized:
    """What the equations give for one part. Its size allows for the rounding in their own terms."""
    match formula.kind:
        case "state":
            return Sized(points.state[:, part.place[0]], np.abs(points.state[:, part.place[0]]))
        case "R0":
            return Sized(points.reproduction, points.reproduction)
        case "jacobian":
            i, j = part.place
            units = np.nan_to_num(np.abs(points.state[:, i] / points.state[:, j]), nan=1.0, posinf=1.0)
            entry = points.jacobian[:, i, j]
            return Sized(entry, np.abs(entry) + _NOISE * points.fastest * np.maximum(units, _APPROACH**0.25))
        case "polynomial":
            sizes = np.abs(points.eigenvalues) + _NOISE * points.fastest[:, None]
            return Sized(_symmetric(-points.eigenvalues)[part.place[0]].real, _symmetric(sizes)[part.place[0]])
        case "eigenvalues":
            spread = np.abs(np.asarray(printed + np.zeros(len(points)))[..., None] - points.eigenvalues)
            nearest = points.eigenvalues[np.arange(len(points)), np.nan_to_num(spread, nan=np.inf).argmin(axis=-1)]
            return Sized(nearest, np.abs(nearest) + _NOISE * points.fastest)
        case "crossing":
            speed = points.speeds[:, part.place[0]]
            return Sized(speed, np.abs(speed) + points.fastest / np.abs(points.values[:, part.place[0]]))
    return Sized(np.zeros(len(points)), 0.0)  # a relation, whose value is the difference of its sides


def _symmetric(roots: Array) -> list[Array]:
    """The elementary symmetric polynomials of each row."""
    sums = [np.ones(len(roots), dtype=roots.dtype)]
    for root in roots.T:
        sums = [a + root * b for a, b in zip([*sums, 0], [0, *sums], strict=True)]
    return sums


def compare(algebra: Algebra, formula: Formula, points: Points) -> Comparison:
    if not len(points):
        return Comparison(np.zeros(0, dtype=bool), np.zeros(0, dtype=bool), np.zeros(0))
    reading = Reading(algebra, formula, points)
    given = reading.given > EDGE
    return _condition(reading, given) if formula.mode else _identity(reading, given)


def worst_part(formula: Formula, signs: tuple[float, ...], gap: Callable[[Part, float], Any]) -> Any:
    """A ± offers a choice, except among eigenvalues, where it claims both."""
    gaps = [reduce(np.maximum, [gap(part, sign) for part in formula.parts]) for sign in signs]
    return reduce(np.maximum if formula.kind == "eigenvalues" else np.fmin, gaps)


def _identity(reading: Reading, given: Array) -> Comparison:
    """Of several equilibria with the same species, it need hold at only one."""
    formula, points = reading.formula, reading.points
    gap = np.where(given, worst_part(formula, reading.signs, reading.gap), np.nan)
    met, best = np.isfinite(gap), points.over_sample(np.fmin, gap)
    wrong = met & (best > (_LOCATED if formula.point else _ROUNDING))
    # It may describe a root that has left the domain while another remains: then it holds wherever none has left.
    number = points.over_sample(np.add, np.ones(len(points), dtype=int))
    fullest = number == number.max()
    if number.max() > 1 and points.samples(fullest) >= _FEW:
        excused = (met & fullest).any(axis=-1, keepdims=True) & ~(wrong & fullest).any(axis=-1, keepdims=True)
        met = met & ~(wrong & excused)
    met &= points.sure | ~wrong
    return Comparison(met, wrong & met, best)


def _condition(reading: Reading, given: Array) -> Comparison:
    formula, points, margin = reading.formula, reading.points, reading.premise
    true, false = conclusion(reading.algebra, formula, points, given)
    holds, fails = margin > EDGE, margin < -EDGE
    settled = given & (true | false | points.over_sample(np.logical_and, _is_hyperbolic(points)))
    met, wrong = np.zeros((2, *np.broadcast_shapes(margin.shape, given.shape)), dtype=bool)
    if formula.mode != "only if" and not is_circular(reading.algebra, formula):
        met, wrong = holds & settled, holds & false
    if formula.mode in ("only if", "iff"):
        met, wrong = met | (true & np.isfinite(margin)), wrong | (true & fails)
    return Comparison(met, wrong, np.abs(margin) + 0 * met)


def _is_hyperbolic(points: Points) -> Array:
    return points.sure & np.isin(points.verdict, ("stable", "unstable"))


def is_about_states(algebra: Algebra, formula: Formula) -> bool:
    return not algebra.reach(*(part.expr for part in formula.parts)).isdisjoint(algebra.equations.model.states)


def is_circular(algebra: Algebra, formula: Formula) -> bool:
    """A condition for existence in terms of the states has no value where there is no equilibrium."""
    return formula.kind == "exists" and formula.mode in ("if", "iff") and is_about_states(algebra, formula)


def conclusion(algebra: Algebra, formula: Formula, points: Points, given: Array) -> tuple[Array, Array]:
    """Where the equilibrium is certainly as the formula says, and where it certainly is not.

    A condition on the parameters alone does not say which of several equilibria it means, so it may mean any.
    """
    if formula.kind == "exists":
        return given & (points.verdict != "absent"), given & (points.verdict == "absent") & points.sure
    if formula.kind not in ("stable", "unstable"):
        return given, given & False
    stable, unstable = points.verdict == "stable", points.verdict == "unstable"
    if not is_about_states(algebra, formula):
        every_stable, unstable = (
            points.over_sample(np.logical_and, one | ~given) & points.sure for one in (stable, unstable)
        )
        stable = every_stable if formula.kind == "unstable" else points.over_sample(np.logical_or, stable & given)
    return (given & stable, given & unstable) if formula.kind == "stable" else (given & unstable, given & stable)
