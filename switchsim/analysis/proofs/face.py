"""The equations of one case on one face, and their Jacobian there."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import combinations
from operator import mul

import numpy as np
import symengine as se

from switchsim.analysis.problem import Problem
from switchsim.analysis.proofs import hurwitz
from switchsim.analysis.proofs.binding import ANYTHING, Constants, Ground, divided, has_factor, with_shares
from switchsim.analysis.proofs.pruning import Unproved
from switchsim.analysis.proofs.tape import Tape
from switchsim.model.derivative import derivative, minus, plus, times
from switchsim.model.expression import ZERO, Expr, evaluate, names, operations, symbol
from switchsim.model.symbolic import Array

DECADES = 9  # either side of a state's natural size
_MOST_TERMS = 24  # of a rate that is multiplied out
_NO_WEIGHT = 1e-9  # of the largest: what elimination leaves of a weight that is zero


class System:
    """`box` is (2, n). `sizes` are zero for states that are positive, and so are measured by their logarithms.

    If it is `varied`, the parameter of the problem's scan is a last variable.
    """

    def __init__(self, problem: Problem, box: Array, varied: bool = False) -> None:
        self.problem, self.model, self.box = problem, problem.model, box
        self.free = {problem.varied.name: problem.varied[1:]} if varied else {}
        self.constants = Constants(problem, self.free)
        self.rates, self.laws = (
            [self.constants.bound(one) for one in part] for part in (self.model.rates, self.model.laws)
        )
        self.shared = [with_shares(rate, self.model.states if self.model.nonnegative else ()) for rate in self.rates]
        self.sizes = np.zeros(len(self.rates)) if self.model.nonnegative else problem.natural_sizes()
        self._faces: dict[tuple[bool, ...], Face] = {}

    def face(self, live: Array) -> Face:
        key = tuple(np.asarray(live | (not self.model.nonnegative)).tolist())
        if key not in self._faces:
            self._faces[key] = Face(self, np.array(key))
        return self._faces[key]

    def ground(self, live: Array) -> Ground:
        box = np.hstack([self.box[:, live], np.array(list(self.free.values())).reshape(-1, 2).T])
        return Ground([*self.model.named(live), *self.free], box)

    @cached_property
    def weights(self) -> Array:
        """Of the conserved sums, (laws, n). Raises Unproved unless they cancel the rates exactly."""
        model = self.model
        slopes = [[derivative(law, state) for state in model.states] for law in model.laws]
        for row in slopes:
            if se.expand(self._symbolic(plus(*map(times, row, model.rates)))) != 0:
                raise Unproved("the conservation law could not be shown to be exact")
        return np.array([[evaluate(one, self.problem.parameters) for one in row] for row in slopes]).reshape(
            -1, len(model.states)
        )

    def _symbolic(self, expr: Expr) -> object:
        """Functions and powers are opaque, so that two terms cancel only if they are the same."""
        exact = self.constants.fraction(expr)
        if exact is not None:
            return se.Rational(exact.numerator, exact.denominator)
        if expr.op == "name" and expr.name in self.constants.formulas:
            return self._symbolic(self.constants.formulas[expr.name])
        if expr.op not in ("add", "mul", "neg"):
            return se.Symbol(f"u{self._atoms.setdefault(expr, len(self._atoms))}")
        args = [self._symbolic(arg) for arg in expr.args]
        return se.Add(*args) if expr.op == "add" else se.Mul(-1 if expr.op == "neg" else 1, *args)

    @cached_property
    def _atoms(self) -> dict[Expr, int]:
        return {}

    def balances(self) -> list[Expr]:
        """Sums of two rates, and of all, in which terms cancel. They vanish too, and have fewer ways to mislead."""
        terms = [_terms(rate) for rate in self.model.rates]
        sums = []
        for group in dict.fromkeys([*combinations(range(len(terms)), 2), tuple(range(len(terms)))]):
            net: dict[tuple[Expr, ...], int] = {}
            for sign, factors in (term for i in group for term in terms[i]):
                net[factors] = net.get(factors, 0) + sign
            cancelled = [factors for factors, count in net.items() if count == 0]
            if any(sum(not names(one).isdisjoint(self.model.states) for one in factors) > 1 for factors in cancelled):
                kept = [
                    times(*key) if count > 0 else minus(times(*key))
                    for key, count in net.items()
                    for _ in range(abs(count))
                ]
                sums.append(self.constants.bound(plus(*kept)))
        return [
            with_shares(one, self.model.states if self.model.nonnegative else ())
            for one in sums[: len(terms)]
            if one != ZERO
        ]


def _terms(expr: Expr) -> list[tuple[int, tuple[Expr, ...]]]:
    """Signs and sorted factors."""
    if expr.op == "neg":
        return [(-sign, factors) for sign, factors in _terms(expr.args[0])]
    if expr.op == "add":
        return [term for arg in expr.args for term in _terms(arg)]
    parts = [_terms(arg) for arg in expr.args] if expr.op == "mul" else []
    if not parts or reduce(mul, map(len, parts)) > _MOST_TERMS:
        return [(1, (expr,))]
    terms: list[tuple[int, tuple[Expr, ...]]] = [(1, ())]
    for part in parts:
        terms = [(a * b, tuple(sorted(first + second))) for a, first in terms for b, second in part]
    return terms


def _definite(forms: Iterable[Expr]) -> Expr:
    """The first of these forms of one expression that is free of any 0/0; failing that, an unknown."""
    return next((form for form in forms if "limit" not in operations(form)), ANYTHING)


class Face:
    """`variables` are the species that are `live`, and then any varied parameter."""

    def __init__(self, system: System, live: Array) -> None:
        self.system, self.live, self.ground = system, live, system.ground(live)
        self.variables = list(self.ground.ranges)
        self.box = np.array(list(self.ground.ranges.values())).reshape(-1, 2).T
        self.sizes = np.array([*system.sizes[live], *(1e-6 * (high - low) for low, high in system.free.values())])
        forms = [
            [self.ground.restricted(one) for one in pair] for pair in zip(system.shared, system.rates, strict=True)
        ]
        rates = [min(pair, key=lambda one: (one != ZERO, "limit" in operations(one))) for pair in forms]
        self.invariant = all(rate == ZERO for rate, present in zip(rates, live, strict=True) if not present)
        self.rates = {i: self._per_head(rates[i], i) for i in np.flatnonzero(live).tolist()}
        self.laws = [self.ground.restricted(law) for law in system.laws]

    def _per_head(self, rate: Expr, i: int) -> Expr:
        state = symbol(self.system.model.states[i])
        terms = rate.args if rate.op == "add" else (rate,)
        worth_it = sum(has_factor(term, state) for term in terms) >= min(2, len(terms))
        return divided(rate, state) if self.system.model.nonnegative and worth_it else rate

    @cached_property
    def _pivots(self) -> dict[int, int]:
        """For each law that has a species here, the rate that it makes redundant."""
        weights, pivots = self.system.weights * self.live, {}
        for law in range(len(weights)):
            if np.abs(weights[law]).max() > _NO_WEIGHT * np.abs(self.system.weights[law]).max():
                pivots[law] = i = int(np.abs(weights[law]).argmax())
                weights = weights - np.outer(weights[:, i] / weights[law, i], weights[law])
            elif self.laws[law] != ZERO:
                raise Unproved("the conserved sums are not independent on the face")
        return pivots

    @cached_property
    def equations(self) -> list[Expr]:
        """As many as there are species. A root of these is an equilibrium."""
        if not self.invariant:
            raise Unproved("the absent species could not be shown to stay absent")
        rates = [rate for i, rate in self.rates.items() if i not in self._pivots.values()]
        return rates + [self.laws[law] for law in self._pivots]

    def tape(self, exprs: Sequence[Expr]) -> Tape:
        return Tape(exprs, self.variables)

    def conditions(self, balances: Sequence[Expr]) -> Tape:
        return self.tape([*self.rates.values(), *self.laws, *map(self.ground.restricted, balances)])

    def partial(self, i: int, j: int) -> Expr:
        """The derivative of rate i by state j. For an absent species it is the one-sided derivative at zero."""
        return _definite(self._partial(rate, i, j) for rate in (self.system.rates[i], self.system.shared[i]))

    def _partial(self, rate: Expr, i: int, j: int) -> Expr:
        state = self.system.model.states[j]
        if self.live[j]:
            here = self.ground.restricted(rate)
            return ANYTHING if "limit" in operations(here) else derivative(here, state)
        along = self.system.ground(self.live | (np.arange(len(self.live)) == j)).restricted(rate)
        if "limit" in operations(along):
            return ANYTHING
        forms = [derivative(along, state)]
        if self.invariant and not self.live[i]:  # the rate vanishes on the face, so its slope is a limit of ratios
            forms.insert(0, divided(along, symbol(state)))
        return _definite(map(self.ground.restricted, forms))

    @cached_property
    def blocks(self) -> tuple[list[Expr], list[Expr]]:
        """The Jacobian is block triangular. These are the polynomials of the present species, and of the absent."""
        found = []
        for chosen, zeros in ((self.live, len(self._pivots)), (~self.live, len(self.laws) - len(self._pivots))):
            rows = np.flatnonzero(chosen).tolist()
            if len(rows) > hurwitz.MOST_ROWS:
                raise Unproved(f"Hurwitz determinants are worked out for up to {hurwitz.MOST_ROWS} species")
            found.append(hurwitz.polynomial([[self.partial(i, j) for j in rows] for i in rows], zeros))
        return found[0], found[1]

    def whole(self, part: Array) -> Array:
        """Intervals (2, species here, ...) as intervals of every state."""
        result = np.zeros((2, len(self.live)))
        result[:, self.live] = part[:, : self.live.sum()]
        return result
