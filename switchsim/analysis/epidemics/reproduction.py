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
from switchsim.model.expression import ZERO, Expr
from switchsim.model.field import field_for
from switchsim.model.symbolic import Array
from switchsim.model.system import Model

_ROUNDING = 1e-10  # of the largest entry or eigenvalue
_LEFT_OF_A_LIMIT = 1e-40  # an entry that is zero but for the distance at which a 0/0 was taken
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
    """There are several `thresholds` only if several disease-free equilibria are stable without the disease."""

    thresholds: list[Threshold]
    new_infections: tuple[Expr, ...] = ()
    failures: tuple[Failure, ...] = ()
    remarks: tuple[str, ...] = ()


def infection_model(model: Model, terms: Sequence[Expr]) -> Model:
    """The model whose rates are the new infections alone."""
    rows = dict(zip(model.infected, terms, strict=True))
    return replace(model, rates=tuple(rows.get(state, ZERO) for state in model.states), laws=())


@quietly
def reproduction_numbers(problems: Sequence[Problem]) -> list[Reproduction]:
    free = [one._replace(search=one.search._replace(without=one.model.infected)) for one in problems]
    return [_reproduction(problem, census) for problem, census in zip(problems, take_census(free), strict=True)]


def _reproduction(problem: Problem, census: Census) -> Reproduction:
    model, p = problem.model, np.array([problem.values])
    terms = new_infections(model, problem.parameters)
    infected = np.isin(model.states, model.infected)
    states, remark = _disease_free(problem, census, infected)
    if not states:
        return Reproduction([], terms, census.failures[:1] if problem.obstacle else (Failure(_NO_STATE),))
    thresholds = []
    for state in states:
        jacobian, infection = (
            field_for(one, p).linearise(state[None], p)[1][0][np.ix_(infected, infected)]
            for one in (model, infection_model(model, terms))
        )
        infection = np.where(np.abs(infection) < _LEFT_OF_A_LIMIT, 0.0, infection)
        transition = infection - jacobian
        residence = inverse(transition[None])[0]
        if not all((part >= -_ROUNDING * np.abs(part).max()).all() for part in (infection, residence)):
            return Reproduction([], terms, (Failure(_BAD_SPLIT),))
        value = float(np.abs(eigenvalues((infection @ residence)[None])).max())
        thresholds.append(Threshold(value, state, infection, transition))
    thresholds.sort(key=lambda one: -one.value)
    return Reproduction(thresholds[:1] if remark else thresholds, terms, (), (remark,) if remark else ())


def _disease_free(problem: Problem, census: Census, infected: Array) -> tuple[list[Array], str]:
    """The equilibria that are stable without the disease; failing those, the likeliest others, and a remark."""
    field = field_for(problem.model, np.array([problem.values]))
    p = np.array([problem.values])
    states = [point.state for point in census.equilibria]
    rates = []
    for state in states:
        tangent = field.tangent(state[None], p)
        kept = ~infected[tangent.free[0]]
        jacobian = tangent.reduced(np.nan_to_num(field.linearise(state[None], p)[1], nan=np.inf))[0]
        values = eigenvalues(jacobian[np.ix_(kept, kept)][None])[0]
        rates.append(
            np.sign(np.where(np.abs(values.real) <= _ROUNDING * np.abs(values).max(initial=0), 0, values.real)).max(
                initial=-1
            )
        )
    if stable := [state for state, rate in zip(states, rates, strict=True) if rate < 0]:
        return stable, ""
    if problem.model.laws and (neutral := [state for state, rate in zip(states, rates, strict=True) if rate == 0]):
        return neutral, "the disease-free equilibria are not isolated, so R0 is that of a wholly susceptible population"
    if problem.run.start is not None:
        start = np.where(infected, 0.0, problem.run.start)
        if confirmed(field, start[None], p)[0]:
            return [
                start
            ], "the disease-free equilibria are not isolated, so R0 is taken at the start, less the infected"
    if census.failures:
        return [], ""
    most = max((np.count_nonzero(state) for state in states), default=0)
    remark = "no disease-free equilibrium is stable even without the disease, so R0 is no threshold"
    return [state for state in states if np.count_nonzero(state) == most], remark
