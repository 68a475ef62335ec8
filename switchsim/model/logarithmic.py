"""The equations in the coordinates that trajectories are integrated in.

A nonnegative state is x = exp(z + offset), and a real one is x = scale * z. In the first case every sub-expression
is scaled, so that x^n / (x^n + y^n) keeps its value when x and y are 1e-600.
"""

from __future__ import annotations

from switchsim.model.expression import ONE, ZERO, Expr, apply, names, substitute, symbol
from switchsim.model.scaled import Scaled, combine, exponent_sum, negated
from switchsim.model.system import Model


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
    return Scaled(mantissa, exponent_sum([exponent, negated(logs[state])])).value


def _scaled(expr: Expr, logs: dict[str, Expr]) -> Scaled:
    if not names(expr) & logs.keys():
        return Scaled(expr, ZERO)
    if expr.op == "name":
        return Scaled(ONE, logs[expr.name])
    parts = [_scaled(arg, logs) for arg in expr.args]
    exponents = [part.exponent for part in parts]
    # A constant term keeps a sum from underflowing, and plain powers of states stay far from overflow.
    return combine(expr.op, parts, shifted=ZERO not in exponents or any(map(_divides, exponents)))


def _divides(exponent: Expr) -> bool:
    return exponent.op == "neg" or any(map(_divides, exponent.args))
