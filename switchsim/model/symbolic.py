"""Expression trees to SymEngine, and SymEngine to machine code. No user text ever reaches SymEngine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import symengine as se
from numpy.typing import NDArray

from switchsim.errors import InputError
from switchsim.model.expression import Expr, evaluate, names

Array = NDArray[Any]
Symbolic = Any
Kernel = Callable[[Array], Array]

# SymEngine raises exact integers to exact powers without limit, so only small, shallow powers are kept exact.
_EXACT_POWER = 16
_EXACT_NESTING = 3


def constant(expr: Expr) -> float | None:
    return None if names(expr) else evaluate(expr, {})


def convert(expr: Expr, symbols: Mapping[str, Symbolic], nesting: int = 0) -> Symbolic:
    if expr.op == "name":
        return symbols[expr.name]
    if expr.op == "number":
        return se.Integer(int(expr.value)) if expr.value in (0, 1) else se.RealDouble(expr.value)
    args = [convert(arg, symbols, nesting + (expr.op == "pow")) for arg in expr.args]
    if expr.op == "pow":
        return _power(args[0], args[1], exact=nesting < _EXACT_NESTING)
    return _BUILDERS[expr.op](*args) if expr.op in _BUILDERS else getattr(se, expr.op)(*args)


def _power(base: Symbolic, exponent: Symbolic, exact: bool) -> Symbolic:
    if exponent.is_Number and exponent.is_real:
        value = float(exponent)
        small = exact and abs(value) <= _EXACT_POWER and (2 * value).is_integer()
        exponent = se.Rational(int(2 * value), 2) if small else se.RealDouble(value)
    return base**exponent


def choose(condition: Symbolic, then: Symbolic, otherwise: Symbolic) -> Symbolic:
    return se.Piecewise((then, condition), (otherwise, True))


_BUILDERS: dict[str, Callable[..., Symbolic]] = {
    "add": se.Add,
    "sum": se.Add,
    "mul": se.Mul,
    "neg": lambda value: -value,
    "inv": lambda value: 1 / value,
    "abs": lambda value: choose(value >= 0, value, -value),  # SymEngine cannot differentiate Abs, Min or Max
    "min": lambda a, b: choose(a <= b, a, b),
    "max": lambda a, b: choose(a >= b, a, b),
    "gate": lambda switch, value: choose(switch > 0, value, se.Integer(0)),
}


def compile_kernel(inputs: Sequence[Symbolic], build: Callable[[], Sequence[Symbolic]], busy: bool = True) -> Kernel:
    """Compile `build()` into a function from (batch, inputs) to (batch, outputs).

    A kernel that will not be `busy` is interpreted, which is ten times slower to run and ten times quicker to make.
    """
    try:
        if busy and se.have_llvm:
            return se.Lambdify(inputs, build(), backend="llvm", cse=True, opt_level=0)
        return se.Lambdify(inputs, build(), backend="lambda", cse=True)
    except (RuntimeError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            "the equations have no real value anywhere",
            "Look for a part that simplifies to a division by zero, or to a root or log of a negative number.",
        ) from error
