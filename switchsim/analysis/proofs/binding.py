"""The equations with their parameters put in as they were typed, and in the form that suits one face."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from fractions import Fraction

import numpy as np

from switchsim.analysis.problem import Problem
from switchsim.analysis.proofs import interval as iv
from switchsim.analysis.proofs.tape import Tape
from switchsim.model.derivative import minus, over, plus, power, times
from switchsim.model.expression import ONE, ZERO, Expr, apply, names, number
from switchsim.model.symbolic import Array

_TYPED_DIGITS = 15  # a double remembers a decimal of this length
_COMPUTED = 1e-14  # relative error allowed to any longer number, such as pi or a conserved total
_EXACT_POWER = 64
_MOST_BITS = 4000
_INFINITY = apply("limit", number(math.inf), number(math.inf))
ANYTHING = apply("limit", number(-math.inf), number(math.inf))


class Constants:
    """All the parameters but those that are `free`."""

    def __init__(self, problem: Problem, free: Collection[str] = ()) -> None:
        self.formulas = {name: number(value) for name, value in problem.parameters.items()}
        self.formulas |= dict(problem.typed) | dict(problem.derived)
        self.formulas = {name: expr for name, expr in self.formulas.items() if name not in free}

    def fraction(self, expr: Expr) -> Fraction | None:
        """The exact value, if it is a rational constant."""
        if expr.op == "number":
            short = float(f"{expr.value:.{_TYPED_DIGITS}g}") == expr.value
            return Fraction(repr(expr.value)) if short else None
        if expr.op == "name":
            return self.fraction(self.formulas[expr.name]) if expr.name in self.formulas else None
        if expr.op not in ("add", "mul", "neg", "inv", "pow"):
            return None
        args: list[Fraction] = []
        for arg in expr.args:
            if (value := self.fraction(arg)) is None or max(map(int.bit_length, value.as_integer_ratio())) > _MOST_BITS:
                return None
            args.append(value)
        if expr.op == "pow":
            whole = args[1].denominator == 1 and abs(args[1]) <= _EXACT_POWER
            return args[0] ** int(args[1]) if whole and args[0] else None
        if expr.op == "inv":
            return 1 / args[0] if args[0] else None
        return {"add": sum(args, Fraction(0)), "mul": Fraction(math.prod(args)), "neg": -args[0]}[expr.op]

    def bound(self, expr: Expr) -> Expr:
        if (exact := self.fraction(expr)) is not None and abs(exact) < 1e300:
            low, high = iv.exactly(exact)
            return number(low) if low == high else apply("range", number(low), number(high))
        if expr.op == "number":
            return apply("range", *map(number, sorted(expr.value * (1 + side * _COMPUTED) for side in (-1, 1))))
        if expr.op == "name":
            return self.bound(self.formulas[expr.name]) if expr.name in self.formulas else expr
        if expr.op in ("add", "mul"):
            fixed = [arg for arg in expr.args if self.fraction(arg) is not None]
            rest = [self.bound(arg) for arg in expr.args if arg not in fixed]
            merged = [self.bound(apply(expr.op, *fixed))] if fixed and rest else [self.bound(arg) for arg in fixed]
            return (plus if expr.op == "add" else times)(*merged, *rest)
        args = [self.bound(arg) for arg in expr.args]
        return minus(args[0]) if expr.op == "neg" else power(*args) if expr.op == "pow" else apply(expr.op, *args)


class Ground:
    """The `box` (2, n) over which the named variables range. Those that it lacks are zero, approached from above."""

    def __init__(self, variables: Collection[str], box: Array) -> None:
        self.ranges: Mapping[str, Array] = dict(zip(variables, box.T, strict=True))

    def range_of(self, expr: Expr) -> Array:
        used = sorted(names(expr))
        box = np.array([self.ranges.get(name, (0.0, 5e-324)) for name in used]).reshape(len(used), 2).T
        return Tape([expr], used)(box[:, :, None])[:, 0, 0]

    def restricted(self, expr: Expr) -> Expr:
        """The limit of `expr` as the variables that are lacking go to zero."""
        if names(expr) <= self.ranges.keys():
            return expr
        if expr.op == "name":
            return ZERO
        args = [self.restricted(arg) for arg in expr.args]
        infinite = [arg for arg in args if arg in (_INFINITY, minus(_INFINITY))]
        if expr.op == "neg":
            return minus(args[0])
        if expr.op == "mul" and (ZERO in args or infinite):
            return self._product(expr, args, infinite)
        if expr.op == "inv" and args[0] == ZERO:
            return _INFINITY if self.range_of(expr.args[0])[0] >= 0 else ANYTHING
        if expr.op == "pow" and args[0] in (ZERO, _INFINITY) and iv.is_signed(exponent := self.range_of(args[1])):
            return args[0] if exponent[0] > 0 else ZERO if args[0] != ZERO else self.restricted(over(expr.args[0]))
        if (expr.op == "inv" and infinite) or (expr.op == "exp" and args[0] == minus(_INFINITY)):
            return ZERO
        if expr.op == "add" and len(set(infinite)) == 1 and self._are_finite([a for a in args if a not in infinite]):
            return infinite[0]
        if infinite:
            return self._enclosed(expr)
        if args == [ZERO] and expr.op in ("sin", "tan", "atan", "sinh", "tanh", "abs", "exp", "cos", "cosh"):
            return ONE if expr.op in ("exp", "cos", "cosh") else ZERO
        if expr.op == "add" and not names(plus(*args)) and not self.range_of(plus(*args)).any():
            return ZERO
        return plus(*args) if expr.op == "add" else times(*args) if expr.op == "mul" else apply(expr.op, *args)

    def _are_finite(self, exprs: list[Expr]) -> bool:
        return all(np.isfinite(self.range_of(expr)).all() for expr in exprs)

    def _enclosed(self, expr: Expr) -> Expr:
        ends = self.range_of(expr)
        return ANYTHING if np.isnan(ends).any() else apply("limit", *map(number, ends))

    def _product(self, expr: Expr, args: list[Expr], infinite: list[Expr]) -> Expr:
        if not infinite and self._are_finite([arg for arg in args if arg != ZERO]):
            return ZERO
        others = self.range_of(times(*(arg for arg in args if arg not in infinite)))
        if ZERO in args or not iv.is_signed(others):
            return self._enclosed(expr)
        return _INFINITY if (others[0] > 0) == (infinite.count(minus(_INFINITY)) % 2 == 0) else minus(_INFINITY)


def _as_power(expr: Expr) -> tuple[Expr, Expr]:
    return (expr.args[0], expr.args[1]) if expr.op == "pow" else (expr, ONE)


def _factors(expr: Expr) -> tuple[Expr, ...]:
    return expr.args if expr.op == "mul" else (expr,)


def _lowered(exponent: Expr, by: Expr) -> Expr:
    whole = all(one.op == "number" and (2 * one.value).is_integer() and abs(one.value) < 1e6 for one in (exponent, by))
    return number(exponent.value - by.value) if whole else plus(exponent, minus(by))


def with_shares(expr: Expr, states: Collection[str]) -> Expr:
    """x/(x + y) as 1/(1 + y/x), for positive `states`. With x in one place its range is exact, and at 0/0, bounded."""
    if expr.op in ("range", "limit") or not expr.args:
        return expr
    args = [with_shares(arg, states) for arg in expr.args]
    for i in range(len(args) if expr.op == "mul" else 0):
        if args[i].op != "inv" or args[i].args[0].op != "add":
            continue
        terms = args[i].args[0].args
        for j, (base, exponent) in enumerate(map(_as_power, args)):
            match = next(
                (f for term in terms for f in _factors(term) if base.name in states and _as_power(f)[0] == base), None
            )
            if match is not None and _as_power(match)[1].op == "number":
                args[i] = over(plus(*(divided(term, match) for term in terms)))
                args[j] = power(base, _lowered(exponent, _as_power(match)[1]))
                break
    return times(*args) if expr.op == "mul" else expr._replace(args=tuple(args))


def has_factor(expr: Expr, factor: Expr) -> bool:
    if expr.op in ("add", "neg"):
        return all(has_factor(arg, factor) for arg in expr.args)
    return (
        any(has_factor(arg, factor) for arg in expr.args)
        if expr.op == "mul"
        else _as_power(expr)[0] == _as_power(factor)[0]
    )


def divided(expr: Expr, factor: Expr) -> Expr:
    """By a positive state, or a power of one, which is cancelled wherever it can be."""
    if expr.op == "add":
        kept = [arg for arg in expr.args if not has_factor(arg, factor)]
        cancelled = [divided(arg, factor) for arg in expr.args if arg not in kept]
        return plus(*cancelled, times(plus(*kept), over(factor)))
    if expr.op == "neg":
        return minus(divided(expr.args[0], factor))
    if not has_factor(expr, factor):
        return times(expr, over(factor))
    if expr.op == "mul":
        i = next(i for i, arg in enumerate(expr.args) if has_factor(arg, factor))
        return times(*expr.args[:i], divided(expr.args[i], factor), *expr.args[i + 1 :])
    return power(_as_power(factor)[0], _lowered(_as_power(expr)[1], _as_power(factor)[1]))
