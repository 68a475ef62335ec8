"""Cut problems into batches for each kind of analysis, so that one failure loses only its own case."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from switchsim.analysis.branches.results import Interval, Scan
from switchsim.analysis.branches.scan import scan_equilibria
from switchsim.analysis.equilibria.census import Census, take_census
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem
from switchsim.analysis.structure.prepare import Structure, prepare
from switchsim.analysis.trajectories.outcome import Simulation, no_simulation
from switchsim.errors import InputError
from switchsim.model.system import Model
from switchsim.study.workers import Workers

_BATCH = 64  # cases of a 3-state model that are stepped together; fewer of a larger one
_MOST_FAILURES = 5  # that are told for one case


class Computed(NamedTuple):
    """`result` is a Census, a Scan or a Simulation. A simulation has a `census` too, if claims need one."""

    problem: Problem
    result: Any
    structure: Structure = Structure()
    census: Census | None = None

    @property
    def failures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(failure.why for failure in self.result.failures))[:_MOST_FAILURES]


class Job(NamedTuple):
    """`analysis` is census, run, series, or what a scan follows."""

    analysis: str
    problems: list[Problem]


def compute(tasks: Sequence[tuple[str, Problem]], pool: Workers, doing: str) -> list[Computed]:
    """The result of each (analysis, problem), in order."""
    numbers: dict[Model, int] = {}
    distinct = {id(problem.model): problem.model for _, problem in tasks}  # hashing a model walks its trees
    number = {key: numbers.setdefault(model, len(numbers)) for key, model in distinct.items()}
    positions: dict[tuple[str, int], list[int]] = {}
    for i, (analysis, problem) in enumerate(tasks):
        positions.setdefault((analysis, number[id(problem.model)]), []).append(i)
    batches = []
    for (analysis, _), members in positions.items():
        size = _batch_size(analysis, [tasks[i][1] for i in members])
        batches += [(analysis, members[first : first + size]) for first in range(0, len(members), size)]
    jobs = [Job(analysis, [tasks[i][1] for i in members]) for analysis, members in batches]
    results: list[Any] = [None] * len(tasks)
    for (_, members), answers in zip(batches, pool.map(perform, jobs, doing), strict=True):
        for i, answer in zip(members, answers, strict=True):
            results[i] = Computed(tasks[i][1], *answer)
    return results


def _batch_size(analysis: str, problems: list[Problem]) -> int:
    if analysis not in ("census", "equilibria") or any(problem.second for problem in problems):
        return 1
    return max(1, _BATCH >> max(len(problems[0].model.states) - 4, 0))


def perform(job: Job) -> list[Any]:
    try:
        return _by_structure(*job)
    except InputError:
        raise
    except Exception as error:
        if len(job.problems) > 1:
            return [answer for problem in job.problems for answer in perform(Job(job.analysis, [problem]))]
        return [(_failure(job.analysis, job.problems[0], error), Structure())]


def _by_structure(analysis: str, problems: list[Problem]) -> list[tuple[Any, Structure]]:
    if analysis in ("census", "run", "series"):  # at fixed parameters, a law may hold that a scan would break
        problems = [problem._replace(span=None, second=None) for problem in problems]
    prepared = prepare(problems)
    alike: dict[object, list[int]] = {}
    for i, (problem, _) in enumerate(prepared):
        alike.setdefault((problem.model.laws, problem.model.periods), []).append(i)
    results: dict[int, Any] = {}
    for members in alike.values():
        results |= dict(zip(members, _analyse(analysis, [prepared[i][0] for i in members]), strict=True))
    return [(results[i], structure) for i, (_, structure) in enumerate(prepared)]


def _analyse(analysis: str, problems: list[Problem]) -> list[Any]:
    if analysis == "census":
        return take_census(problems)
    if analysis in ("run", "series"):
        from switchsim.analysis.trajectories.simulate import simulate

        return simulate(problems, series=analysis == "series")
    if analysis == "attractors":
        from switchsim.analysis.attractors import scan_attractors

        scans = scan_attractors(problems)
    elif analysis == "trajectory":
        from switchsim.analysis.trajectories.sweep import scan_trajectories

        scans = scan_trajectories(problems)
    else:
        scans = scan_equilibria(problems)
    if any(problem.second for problem in problems):
        from switchsim.analysis.plane.curves import add_planes

        return add_planes(problems, scans)
    return scans


def _failure(analysis: str, problem: Problem, error: Exception) -> Census | Scan | Simulation:
    why = f"the computation broke down ({type(error).__name__}: {error}). Check for extreme values, or report this."
    if analysis == "census":
        return Census([], (Failure(why),))
    if analysis in ("run", "series"):
        return no_simulation(len(problem.model.states), why)
    return Scan([Interval(problem.varied.low, problem.varied.high, "undecided", ())], [], [], (Failure(why),))
