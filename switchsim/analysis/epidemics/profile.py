"""A scan of equilibria, with values across it at which a condition can be tested, and R0 at each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import quietly
from switchsim.analysis.branches.results import Scan
from switchsim.analysis.branches.scan import scan_equilibria
from switchsim.analysis.epidemics.reproduction import reproduction_numbers
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem
from switchsim.model.symbolic import Array

_GRID = 40  # values, evenly spaced; as many again are evenly spaced in the logarithm


class Profile(NamedTuple):
    """`values` hold a grid, every point and end of a branch, and one between each two. `reproduction` may be NaN."""

    scan: Scan
    values: Array
    reproduction: Array

    @property
    def failures(self) -> tuple[Failure, ...]:
        return self.scan.failures

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.scan.remarks


@quietly
def profiles(problems: Sequence[Problem]) -> list[Profile]:
    return [_profile(problem, scan) for problem, scan in zip(problems, scan_equilibria(problems), strict=True)]


def _profile(problem: Problem, scan: Scan) -> Profile:
    span = problem.varied
    axis = Axis.of([problem]).take(0)
    fractions = (np.arange(_GRID) + 0.381966) / _GRID
    ends = [branch.values[side] for branch in scan.branches for side in (0, -1)]
    marks = np.unique([span.low, span.high, *(point.value for point in scan.points), *ends])
    values = np.r_[
        marks[1:-1], (marks[1:] + marks[:-1]) / 2, axis.spread(fractions, False), axis.spread(fractions, True)
    ]
    values, numbers = np.unique(values), np.full(len(np.unique(values)), np.nan)
    if problem.model.infected:
        sparing = problem._replace(search=problem.search._replace(sparing=True))
        found = reproduction_numbers([sparing.at(span.name, value) for value in values])
        numbers = np.array([one.thresholds[0].value if one.thresholds else np.nan for one in found])
    return Profile(scan, values, numbers)
