"""Does every positive start lead to the same place? Runs from many can refute that, and cannot prove it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import quietly, scatter
from switchsim.analysis.catalogue import Analysis, never
from switchsim.analysis.failure import Failure
from switchsim.analysis.maps.results import STEADY, UNDECIDED, Fates, unknown_fates
from switchsim.analysis.problem import Problem
from switchsim.model.symbolic import Array

_STARTS, _FEW_STARTS = 96, 16
_DECADES = (0.5, 1.5, 3.0)  # about the natural sizes
_RERUNS = 3


class Destinations(NamedTuple):
    """A run that lost a species at the floor, and did not then rest, is undecided unless it was rerun without one."""

    starts: Array
    fates: Fates
    failures: tuple[Failure, ...] = ()
    remarks: tuple[str, ...] = ()


@quietly
def _destinations(problems: Sequence[Problem]) -> list[Destinations]:
    from switchsim.analysis.maps.cells import Cells, fates_of, why_slow
    from switchsim.analysis.trajectories.departure import onto_totals
    from switchsim.model.field import field_for

    found = []
    for problem in problems:
        model, p = problem.model, np.array(problem.values)
        index = np.arange(_FEW_STARTS if why_slow(problem) else _STARTS)
        spread = (2 * scatter(index, len(model.states)) - 1) * np.resize(_DECADES, len(index))[:, None]
        starts = problem.natural_sizes() * (10**spread if model.nonnegative else np.sinh(2 * spread))
        starts = np.array([onto_totals(field_for(model, p[None]), x, p) for x in starts])
        plain = problem._replace(
            model=replace(model, laws=()), totals=(), run=problem.run._replace(start=None, until=None)
        )
        fates = fates_of(Cells(plain, model.states, starts))
        lost = np.flatnonzero(fates.lost & (fates.behaviour != STEADY))
        fates.behaviour[lost] = UNDECIDED
        floorless = plain._replace(run=plain.run._replace(floor=0.0))
        again = fates_of(Cells(floorless, model.states, starts[lost[:_RERUNS]]), alone=True) if len(lost) else None
        for whole, part in zip(fates, again or (), strict=False):
            whole[lost[:_RERUNS]] = part
        found.append(Destinations(starts, fates))
    return found


def _none(problem: Problem, why: str) -> Destinations:
    n = len(problem.model.states)
    return Destinations(np.zeros((0, n)), unknown_fates(0, n, 0), (Failure(why),))


DESTINATIONS = Analysis("destinations", _destinations, _none, never)
