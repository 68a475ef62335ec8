"""R0, the spectral radius of the next-generation matrix F V^-1 (van den Driessche and Watmough, 2002)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import eigenvalues, inverse, quietly
from switchsim.analysis.epidemics.split import new_infections
from switchsim.analysis.equilibria.census import Census, take_census
from switchsim.analysis.equilibria.witness import confirmed
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem
from switchsim.analysis.structure.counters import counters
from switchsim.model.expression import ZERO, Expr
from switchsim.model.field import Field, field_for
from switchsim.model.symbolic import Array
from switchsim.model.system import Model

_ROUNDING = 1e-10  # of the largest entry or eigenvalue
_NOT_ISOLATED = "the disease-free equilibria are not isolated, so R0 is"
_NO_LIMIT = (
    "the new infections are 0/0 at the disease-free equilibrium, as when a population grows or dies out for ever. "
    "Write the model in shares of the population."
)
_NO_STATE = "R0 needs a disease-free equilibrium, and no isolated one was found. Check `infected`, or give a start."
_BAD_SPLIT = (
    "the split into new infections and transitions gives no R0: F must be nonnegative, and the infected must die out "
    "without it. Give `new_infections` under `model`."
)


class Threshold(NamedTuple):
    """R0 at one disease-free `state`. `infection` and `transition` are F and V, over the infected states."""

    value: float
    state: Array
    infection: Array
    transition: Array


class Reproduction(NamedTuple):
    """There are several `thresholds` only if several disease-free equilibria are stable without the disease.

    `others` are at the rest of them, such as prey without their predator.
    """

    thresholds: list[Threshold]
    new_infections: tuple[Expr, ...] = ()
    failures: tuple[Failure, ...] = ()
    remarks: tuple[str, ...] = ()
    others: tuple[Threshold, ...] = ()


def infection_model(model: Model, terms: Sequence[Expr]) -> Model:
    """The model whose rates are the new infections alone."""
    rows = dict(zip(model.infected, terms, strict=True))
    return replace(model, rates=tuple(rows.get(state, ZERO) for state in model.states), laws=())


@quietly
def reproduction_numbers(problems: Sequence[Problem]) -> list[Reproduction]:
    free = [one._replace(search=one.search._replace(without=one.model.infected)) for one in problems]
    return [_reproduction(problem, census) for problem, census in zip(problems, take_census(free), strict=True)]


def _reproduction(problem: Problem, census: Census) -> Reproduction:
    model = problem.model
    terms = new_infections(model, problem.parameters)
    infected = np.isin(model.states, model.infected)
    states, remark = _disease_free(problem, census, infected)
    if not states:
        return Reproduction([], terms, census.failures[:1] if problem.obstacle else (Failure(_NO_STATE),))
    thresholds = [_threshold(problem, terms, state) for state in states]
    if why := next((one for one in thresholds if isinstance(one, str)), ""):
        return Reproduction([], terms, (Failure(why),))
    chosen = sorted((one for one in thresholds if not isinstance(one, str)), key=lambda one: -one.value)
    chosen = chosen[:1] if remark else chosen
    rest = [one.state for one in census.equilibria if not any(np.array_equal(one.state, x.state) for x in chosen)]
    others = [_threshold(problem, terms, state) for state in rest if state.any()]
    usable = tuple(one for one in others if not isinstance(one, str))
    return Reproduction(chosen, terms, (), (remark,) if remark else (), usable)


def _threshold(problem: Problem, terms: Sequence[Expr], state: Array) -> Threshold | str:
    """Or why there is none."""
    model, p = problem.model, np.array([problem.values])
    infected = np.isin(model.states, model.infected)

    def block(of: Model, approach: Array | float = 1.0) -> Array:
        return field_for(of, p).linearise(state[None], p, approach)[1][0][np.ix_(infected, infected)]

    infecting = infection_model(model, terms)
    infection = block(infecting)
    if not np.allclose(infection, block(infecting, np.where(infected, 0.1, 1.0)), atol=0):
        return _NO_LIMIT
    transition = infection - block(model)
    residence = inverse(transition[None])[0]
    if not all((part >= -_ROUNDING * np.abs(part).max()).all() for part in (infection, residence)):
        return _BAD_SPLIT
    return Threshold(float(np.abs(eigenvalues((infection @ residence)[None])).max()), state, infection, transition)


def _disease_free(problem: Problem, census: Census, infected: Array) -> tuple[list[Array], str]:
    """The equilibria that are stable without the disease; failing those, the likeliest others, and a remark."""
    p = np.array([problem.values])
    field = field_for(problem.model, p)
    states = [point.state for point in census.equilibria]
    left_out = infected | np.isin(problem.model.states, counters(problem.model))
    signs = [_leading_sign(field, state, p, left_out) for state in states]
    if stable := [state for state, sign in zip(states, signs, strict=True) if sign < 0]:
        return stable, ""
    if problem.model.laws and (neutral := [state for state, sign in zip(states, signs, strict=True) if sign == 0]):
        return neutral, f"{_NOT_ISOLATED} that of a wholly susceptible population"
    if problem.run.start is not None:
        start = np.where(infected, 0.0, problem.run.start)
        if confirmed(field, start[None], p)[0]:
            return [start], f"{_NOT_ISOLATED} taken at the start, less the infected"
    if census.failures:
        return [], ""
    most = max((np.count_nonzero(state) for state in states), default=0)
    remark = "no disease-free equilibrium is stable even without the disease, so R0 is no threshold"
    return [state for state in states if np.count_nonzero(state) == most], remark


def _leading_sign(field: Field, state: Array, p: Array, left_out: Array) -> float:
    """Of the largest real part among the eigenvalues of the states that are not left out."""
    tangent = field.tangent(state[None], p)
    kept = ~left_out[tangent.free[0]]
    jacobian = tangent.reduced(np.nan_to_num(field.linearise(state[None], p)[1], nan=np.inf))[0]
    values = eigenvalues(jacobian[np.ix_(kept, kept)][None])[0]
    real = np.where(np.abs(values.real) <= _ROUNDING * np.abs(values).max(initial=0), 0, values.real)
    return float(np.sign(real).max(initial=-1))
