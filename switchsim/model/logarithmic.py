"""The equations in the coordinates that trajectories are integrated in.

A nonnegative state is x = exp(z + offset), and a real one is x = scale * z. In the first case every sub-expression
is held as mantissa * exp(exponent) and every sum is shifted by its largest exponent, so that x^n / (x^n + y^n) keeps
its value when x and y are 1e-600. The result does not depend on the shift, so the `max` in it leaves no kink.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

from switchsim.model.expression import ONE, ZERO, Expr, apply, names, substitute, symbol
from switchsim.model.system import Model


class Scaled(NamedTuple):
    mantissa: Expr
    exponent: Expr


def integrable(model: Model) -> Model:
    """The model in z. Its parameters are the model's, then the n offsets or scales, then n switches.

    A switch is the unit of time, and a state whose switch is 0 is frozen. That is how a lost species is held,
    at an offset so low that it underflows.
    """
    references = tuple(f"{state} reference" for state in model.states)
    switches = tuple(f"{state} switch" for state in model.states)
    pairs = list(zip(model.states, references, strict=True))
    if model.nonnegative:
        logs = {state: apply("add", symbol(state), symbol(reference)) for state, reference in pairs}
        rates = [_per_capita(rate, state, logs) for state, rate in zip(model.states, model.rates, strict=True)]
    else:
        values = {state: apply("mul", symbol(state), symbol(reference)) for state, reference in pairs}
        rates = [
            apply("mul", substitute(rate, values), apply("inv", symbol(reference)))
            for rate, reference in zip(model.rates, references, strict=True)
        ]
    gated = tuple(
        apply("gate", symbol(switch), apply("mul", symbol(switch), rate))
        for switch, rate in zip(switches, rates, strict=True)
    )
    return Model(model.states, model.parameters + references + switches, gated, nonnegative=False)


def _per_capita(rate: Expr, state: str, logs: dict[str, Expr]) -> Expr:
    if rate.op in ("add", "neg"):
        return apply(rate.op, *(_per_capita(term, state, logs) for term in rate.args))
    mantissa, exponent = _scaled(rate, logs)
    return _value(Scaled(mantissa, _sum([exponent, _negated(logs[state])])))


def _scaled(expr: Expr, logs: dict[str, Expr]) -> Scaled:
    if not names(expr) & logs.keys():
        return Scaled(expr, ZERO)
    if expr.op == "name":
        return Scaled(ONE, logs[expr.name])
    parts = [_scaled(arg, logs) for arg in expr.args]
    first = parts[0]
    if expr.op == "neg":
        return Scaled(apply("neg", first.mantissa), first.exponent)
    if expr.op == "inv":
        return Scaled(ONE if first.mantissa == ONE else apply("inv", first.mantissa), _negated(first.exponent))
    if expr.op == "mul":
        return Scaled(_product([part.mantissa for part in parts]), _sum([part.exponent for part in parts]))
    if expr.op == "pow":
        power = _value(parts[1])
        mantissa = ONE if first.mantissa == ONE else apply("pow", first.mantissa, power)
        return Scaled(mantissa, _product([power, first.exponent]))
    if expr.op == "log":
        return Scaled(_sum([apply("log", first.mantissa), first.exponent]), ZERO)
    if expr.op == "add":
        return _shifted_sum(parts)
    return Scaled(apply(expr.op, *map(_value, parts)), ZERO)


def _shifted_sum(parts: list[Scaled]) -> Scaled:
    exponents = list(dict.fromkeys(part.exponent for part in parts))
    # A constant term keeps the sum from underflowing, and plain powers of states stay far from overflow.
    plain = ZERO in exponents and not any(_divides(exponent) for exponent in exponents)
    shift = ZERO if plain else reduce(lambda a, b: apply("max", a, b), exponents)
    terms = [_value(Scaled(part.mantissa, _sum([part.exponent, _negated(shift)]))) for part in parts]
    return Scaled(apply("add", *terms), shift)


def _divides(exponent: Expr) -> bool:
    return exponent.op == "neg" or any(map(_divides, exponent.args))


def _value(scaled: Scaled) -> Expr:
    return scaled.mantissa if scaled.exponent == ZERO else _product([scaled.mantissa, apply("exp", scaled.exponent)])


def _negated(expr: Expr) -> Expr:
    return expr if expr == ZERO else expr.args[0] if expr.op == "neg" else apply("neg", expr)


def _sum(terms: list[Expr]) -> Expr:
    """A sum of exponents, with opposite terms cancelled. It is kept apart from `add` so that z + offset stays whole."""
    kept: list[Expr] = []
    for term in (part for whole in terms for part in (whole.args if whole.op == "sum" else (whole,))):
        if _negated(term) in kept:
            kept.remove(_negated(term))
        elif term != ZERO:
            kept.append(term)
    return Expr("sum", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def _product(factors: list[Expr]) -> Expr:
    kept = [factor for factor in factors if factor != ONE]
    return ZERO if ZERO in kept else apply("mul", *kept) if kept else ONE
