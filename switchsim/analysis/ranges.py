"""The field over the ranges of a batch of problems."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.problem import Problem
from switchsim.model.field import Field, field_for


def field_across(problems: Sequence[Problem], *axes: Axis) -> Field:
    """The field for these problems, differentiated by the parameters of the axes."""
    lowest = np.array([problem.values for problem in problems])
    highest = lowest.copy()
    for axis in axes:
        place = np.arange(len(lowest)), axis.position
        lowest[place], highest[place] = axis.low, axis.high
    varied = sorted({position for axis in axes for position in np.atleast_1d(axis.position).tolist()})
    return field_for(problems[0].model, np.vstack([lowest, highest]), tuple(varied))
