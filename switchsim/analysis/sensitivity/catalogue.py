"""The sensitivity analyses."""

from __future__ import annotations

from collections.abc import Sequence

from switchsim.analysis.catalogue import Analysis, always
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Follow, Problem
from switchsim.analysis.sensitivity.results import Sensitivities


def _pose(problem: Problem) -> Problem:
    follow: Follow = "attractors" if problem.follow == "attractors" else "equilibria"
    return problem._replace(differentiated=True, second=None, follow=follow)


def _failed(_: Problem, why: str) -> Sensitivities:
    return Sensitivities([], (Failure(why),))


def _of_equilibria(problems: Sequence[Problem]) -> list[Sensitivities]:
    from switchsim.analysis.sensitivity.states import of_equilibria

    return of_equilibria(problems)


def _of_reproduction(problems: Sequence[Problem]) -> list[Sensitivities]:
    from switchsim.analysis.sensitivity.states import of_reproduction

    return of_reproduction(problems)


def _of_points(problems: Sequence[Problem]) -> list[Sensitivities]:
    from switchsim.analysis.sensitivity.points import of_points

    return of_points(problems)


def _is_plain(problem: Problem) -> bool:
    return problem.follow != "attractors"


OF_EQUILIBRIA = Analysis("sensitivity of equilibria", _of_equilibria, _failed, always, pose=_pose)
OF_REPRODUCTION = Analysis("sensitivity of R0", _of_reproduction, _failed, always, pose=_pose)
OF_POINTS = Analysis("sensitivity of points", _of_points, _failed, _is_plain, varies=True, pose=_pose)
