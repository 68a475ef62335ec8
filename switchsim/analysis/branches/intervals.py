"""From branches to the intervals of the parameter on which something holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.branches.results import Branch, Interval, Point
from switchsim.model.symbolic import Array
from switchsim.model.system import Model

SNAP = 3e-7  # in q: an end of a branch this near to a bifurcation is that bifurcation


def stretches(stable: Array) -> Iterator[tuple[slice, bool]]:
    """The points of each run of segments with one stability."""
    cuts = [0, *(np.flatnonzero(stable[1:] != stable[:-1]) + 1).tolist(), len(stable)]
    for first, last in pairwise(cuts):
        if last > first:
            yield slice(first, last + 1), bool(stable[first])


def extent(values: Array, axis: Axis, marks: list[float]) -> tuple[float, float]:
    return axis.snap(values.min(), marks, SNAP), axis.snap(values.max(), marks, SNAP)


def species(model: Model, states: Array) -> tuple[str, ...]:
    """The names of the states that are present anywhere in `states` (k, n). A real state always is."""
    present = (states > 0).any(axis=0) | (not model.nonnegative)
    return tuple(name for name, there in zip(model.states, present, strict=True) if there)


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Join the intervals that touch or overlap and say the same thing."""
    result: list[Interval] = []
    for interval in sorted(intervals, key=lambda one: (one.behaviour, one.present, one.equilibrium or "", one.low)):
        last = result[-1] if result else None
        alike = last and (last.behaviour, last.present, last.equilibrium) == (*interval[2:4], interval.equilibrium)
        if last and alike and interval.low <= last.high:
            if interval.high > last.high:
                result[-1] = last._replace(high=interval.high, uncertainty=(last.uncertainty[0], interval.uncertainty[1]))
        elif interval.high > interval.low:
            result.append(interval)
    return sorted(result, key=lambda one: one[:4])


def coexistence(model: Model, axis: Axis, branches: list[Branch], points: list[Point]) -> list[Interval]:
    """Where some coexistence equilibrium is stable, where all are unstable, and where there is none."""
    marks = [point.value for point in points]
    pieces = []
    for branch in branches:
        if species(model, branch.states) == model.states:
            for part, stable in stretches(branch.stable):
                low, high = extent(branch.values[part], axis, marks)
                marks += [low, high]
                pieces.append((low, high, stable))
    edges = sorted({float(axis.low), float(axis.high), *(edge for piece in pieces for edge in piece[:2])})
    intervals = []
    for low, high in pairwise(edges):
        here = [stable for first, last, stable in pieces if first <= low and high <= last]
        behaviour = "stable" if any(here) else "unstable" if here else "absent"
        intervals.append(Interval(low, high, behaviour, model.states if here else ()))
    return merged(intervals)
