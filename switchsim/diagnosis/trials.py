"""Recompute cases under other parameters: in full, or by a quick test that weeds out most candidates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from switchsim.analysis.equilibria.census import Census
from switchsim.analysis.problem import Problem
from switchsim.claims.states import ABOUT_EQUILIBRIA, ABOUT_RUNS
from switchsim.claims.verdicts import Claim
from switchsim.config.document import Node
from switchsim.config.published import Printed
from switchsim.config.schema import Case
from switchsim.errors import InputError
from switchsim.study.commands import Computed, judge
from switchsim.study.jobs import compute
from switchsim.study.workers import Workers

_QUICK_EFFORT = 0.125
_WINDOW = 5.5  # units either side of a printed value, just more than `close` allows


class Trial(NamedTuple):
    """A case, and the problem to try for it; None if the changed parameters make no sense."""

    case: Case
    problem: Problem | None


def trial(case: Case, changes: Iterable[tuple[str, str]]) -> Trial:
    try:
        return Trial(case, case.with_parameters({name: Node(text, "a candidate") for name, text in changes}))
    except InputError:
        return Trial(case, None)


def _analyses(case: Case) -> list[str]:
    kinds = {statement.kind for statement in case.published}
    wanted = (
        (case.follow, {"bifurcation", "interval", "sequence"}),
        ("census", set(ABOUT_EQUILIBRIA)),
        ("run", set(ABOUT_RUNS)),
    )
    return [analysis for analysis, about in wanted if kinds & about]


def examine(trials: Sequence[Trial], pool: Workers, doing: str) -> list[list[Claim] | None]:
    """All the claims of each trial's case."""
    tasks = [
        (analysis, problem._replace(second=None)) for case, problem in trials if problem for analysis in _analyses(case)
    ]
    results = iter(compute(tasks, pool, doing))
    return [
        [claim for analysis in _analyses(case) for claim in _claims(analysis, case, next(results))] if problem else None
        for case, problem in trials
    ]


def _claims(analysis: str, case: Case, computed: Computed) -> list[Claim]:
    return judge({"census": "stability", "run": "simulate"}.get(analysis, "scan"), case.published, computed)


def can_screen(case: Case, claims: list[Claim]) -> bool:
    """Scans by simulation or of cycles are too slow to repeat for thousands of candidates."""
    return _failing_edge(case, claims) is not None or set(_analyses(case)) <= {"equilibria", "census", "run"}


def _failing_edge(case: Case, claims: list[Claim]) -> Printed | None:
    """A printed value, inside the range, at which the equilibria ought to change and do not."""
    span = case.problem.span
    for kind in (
        ("bifurcation", "interval")[: 1 + (case.follow == "equilibria")] if span and case.follow != "trajectory" else ()
    ):
        for claim in claims:
            for figure in claim.statement.figures if claim.statement.kind == kind and not claim.holds else ():
                if span and figure and span.low < figure.value < span.high:
                    return figure
    return None


def screen(case: Case, claims: list[Claim], trials: Sequence[Trial], pool: Workers) -> list[bool]:
    """Which trials may make the case hold. A bifurcation needs different equilibria on the two sides of its value."""
    doing = f"trying slips on {case.name}"
    edge = _failing_edge(case, claims)
    quick = [
        Trial(case, p and p._replace(search=p.search._replace(effort=_QUICK_EFFORT * p.search.effort, sparing=True)))
        for _, p in trials
    ]
    if edge is None:
        return [
            found is not None and not any(c.verdict == "differs" for c in found)
            for found in examine(quick, pool, doing)
        ]
    name, reach = case.problem.varied.name, min(_WINDOW * edge.unit, 1.1 * edge.unit + 0.01 * abs(edge.value))
    tasks = [
        ("census", problem.at(name, edge.value + side * reach)) for _, problem in quick if problem for side in (-1, 1)
    ]
    portraits = (_portrait(one.result) for one in compute(tasks, pool, doing))
    return [problem is not None and next(portraits) != next(portraits) for _, problem in quick]


def _portrait(census: Census) -> list[tuple[bytes, int]]:
    return sorted(((point.state != 0).tobytes(), point.unstable_count) for point in census.equilibria)
