"""Expression trees: plain tuples, so that they hash, pickle and can never run code."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "atan": math.atan,
    "sinh": math.sinh,
    "cosh": math.cosh,
    "tanh": math.tanh,
    "abs": abs,
    "min": min,
    "max": max,
    "floor": lambda value: float(math.floor(value)),
}
KINKED = frozenset({"abs", "min", "max", "floor", "when"})
RELATIONS = ("=", "!=", "<", "<=", ">", ">=")
PLUS_MINUS = "±"  # the name of a factor that is 1 or -1


class Expr(NamedTuple):
    """`op` is number, name, add, mul, neg, inv, pow, or one of FUNCTIONS; add and mul take any number of args.

    `when` is its second argument where its first is not negative, and otherwise its third. As a config is read,
    a `call` applies the defined function `name` to its args.
    """

    op: str
    args: tuple[Expr, ...] = ()
    value: float = 0.0
    name: str = ""


def number(value: float) -> Expr:
    return Expr("number", value=float(value))


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


def apply(op: str, *args: Expr) -> Expr:
    return args[0] if op in ("add", "mul") and len(args) == 1 else Expr(op, args)


ZERO, ONE = number(0), number(1)

_ARITHMETIC: dict[str, Any] = {
    "add": lambda *terms: math.fsum(terms),
    "neg": lambda value: -value,
    "inv": lambda value: 1 / value,
    "pow": math.pow,
    **FUNCTIONS,
}


def evaluate(expr: Expr, values: Mapping[str, float]) -> float:
    """The value in double precision. Raises ArithmeticError or ValueError where it is not a finite real number."""
    if expr.op == "number":
        return expr.value
    if expr.op == "name":
        return values[expr.name]
    if expr.op == "when":
        return evaluate(expr.args[1 if evaluate(expr.args[0], values) >= 0 else 2], values)
    if expr.op == "mul":
        result = 1.0
        for factor in expr.args:
            divide = factor.op == "inv"  # a true division rounds once, so 3/10 is the same number as 0.3
            result = result / evaluate(factor.args[0], values) if divide else result * evaluate(factor, values)
    else:
        result = _ARITHMETIC[expr.op](*(evaluate(arg, values) for arg in expr.args))
    if not math.isfinite(result):
        raise OverflowError("not finite")
    return result


_UFUNCS = {
    "neg": "negative",
    "inv": "reciprocal",
    "pow": "power",
    "min": "minimum",
    "max": "maximum",
    "mul": "multiply",
}


def evaluate_many(expr: Expr, values: Mapping[str, Any]) -> Any:
    """The value over arrays, with NaN or infinity where there is none."""
    if not expr.args:
        return values[expr.name] if expr.name else np.float64(expr.value)
    return apply_many(expr.op, [evaluate_many(arg, values) for arg in expr.args])


def apply_many(op: str, args: list[Any]) -> Any:
    if op == "when":
        return np.where(args[0] >= 0, args[1], args[2])
    function = getattr(np, _UFUNCS.get(op, op))
    return reduce(function, args) if len(args) > 1 else function(args[0])


def names(expr: Expr) -> set[str]:
    if expr.op == "name":
        return {expr.name}
    return set().union(*map(names, expr.args), [expr.name] if expr.op == "call" else [])


def operations(expr: Expr) -> set[str]:
    return {expr.op}.union(*map(operations, expr.args))


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    if expr.op == "name":
        return replacements.get(expr.name, expr)
    return expr._replace(args=tuple(substitute(arg, replacements) for arg in expr.args))


def tree_size(expr: Expr, known: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """(nodes, depth) that the tree would have with the names in `known` expanded, without expanding them."""
    if not expr.args:
        return known.get(expr.name, (1, 1))
    parts = [tree_size(arg, known) for arg in expr.args]
    return 1 + sum(nodes for nodes, _ in parts), 1 + max(depth for _, depth in parts)


def widest_product(expr: Expr) -> tuple[int, int]:
    """(factors of `expr` itself, most factors of any product in it). Derivatives grow as a power of that number."""
    parts = [widest_product(arg) for arg in expr.args]
    if expr.op in ("mul", "neg", "inv", "pow"):
        own = sum(factors for factors, _ in parts[: 1 if expr.op == "pow" else None])
    else:
        own = int(bool(expr.args))  # bare names and numbers merge into one power each, and cost nothing
    return own, max([own, *(most for _, most in parts)])
