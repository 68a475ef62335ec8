"""Recompute cases under other parameters: in full, or by a quick test that weeds out most candidates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from switchsim.analysis.catalogue import CENSUS, SCAN
from switchsim.analysis.equilibria.census import Census
from switchsim.analysis.problem import Problem
from switchsim.claims.kinds.interval import Stretch
from switchsim.claims.registry import analyses_for, judge
from switchsim.claims.statement import Claim
from switchsim.config.schema import Case
from switchsim.errors import InputError
from switchsim.notation.document import Node
from switchsim.notation.printed import Printed
from switchsim.study.jobs import Task, compute
from switchsim.study.workers import Workers

_WINDOW = 5.5  # units either side of a printed value, just more than `close` allows


class Trial(NamedTuple):
    """A case, and the problem to try for it; None if the changed parameters make no sense."""

    case: Case
    problem: Problem | None


def trial(case: Case, changes: Iterable[tuple[str, str]]) -> Trial:
    try:
        problem = case.with_parameters({name: Node(text, "a candidate") for name, text in changes})
        return Trial(case, problem._replace(search=problem.search._replace(sparing=True)))
    except InputError:
        return Trial(case, None)


def examine(trials: Sequence[Trial], pool: Workers, doing: str) -> list[list[Claim] | None]:
    """All the claims of each trial's case."""
    tasks = [Task(problem._replace(second=None), analyses_for(case.published)) for case, problem in trials if problem]
    findings = iter(compute(tasks, pool, doing))
    return [judge(case.published, next(findings)) if problem else None for case, problem in trials]


def can_screen(case: Case, claims: list[Claim]) -> bool:
    """Scans by simulation or of cycles are too slow to repeat for thousands of candidates."""
    slow = SCAN in analyses_for(case.published) and case.problem.follow != "equilibria"
    return failing_edge(case, claims) is not None or not slow


def failing_edge(case: Case, claims: list[Claim]) -> Printed | None:
    """A printed value, inside the range, at which the equilibria ought to change and do not."""
    span, follow = case.problem.span, case.problem.follow
    if span is None or follow == "trajectory":
        return None
    failing = [claim.statement for claim in claims if not claim.holds]
    points = [one for one in failing if not isinstance(one, Stretch)]
    for statement in points + failing if follow == "equilibria" else points:
        for number in statement.numbers:
            if number and number.value in statement.parameter_values and span.low < number.value < span.high:
                return number
    return None


def window(edge: Printed) -> float:
    return min(_WINDOW * edge.unit, 1.1 * edge.unit + 0.01 * abs(edge.value))


def screen(case: Case, claims: list[Claim], trials: Sequence[Trial], pool: Workers) -> list[bool]:
    """Which trials may make the case hold. A bifurcation needs different equilibria on the two sides of its value."""
    doing = f"trying slips on {case.name}"
    edge = failing_edge(case, claims)
    quick = [Trial(case, p and p._replace(search=p.search.quickened())) for _, p in trials]
    if edge is None:
        return [
            found is not None and not any(c.verdict == "differs" for c in found)
            for found in examine(quick, pool, doing)
        ]
    name, reach = case.problem.varied.name, window(edge)
    tasks = [
        Task(problem.at(name, edge.value + side * reach), [CENSUS])
        for _, problem in quick
        if problem
        for side in (-1, 1)
    ]
    portraits = (_portrait(one[CENSUS]) for one in compute(tasks, pool, doing))
    return [problem is not None and next(portraits) != next(portraits) for _, problem in quick]


def _portrait(census: Census) -> list[tuple[bytes, int]]:
    return sorted(((point.state != 0).tobytes(), point.unstable_count) for point in census.equilibria)
