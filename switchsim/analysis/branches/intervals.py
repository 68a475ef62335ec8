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


def stable_segments(leading: Array, noise: Array, flips: Array) -> Array:
    """The stability between points, from the first clear sign of the leading rate and the points where it `flips`."""
    clear = leading[np.abs(leading) > noise]
    return np.cumsum(flips)[:-1] % 2 == int(not (len(clear) and clear[0] < 0))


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
    present = (states.max(axis=0, initial=0) > 0) | (not model.nonnegative)
    return model.named(present)


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Join intervals that say the same thing and meet end to end. Those that overlap stay apart: they coexist."""
    result: list[Interval] = []
    for interval in sorted(one for one in intervals if one.high > one.low):
        for i, last in enumerate(result):
            if (last.high, last.behaviour, last.present) == (interval.low, interval.behaviour, interval.present):
                result[i] = last._replace(
                    high=interval.high, uncertainty=(last.uncertainty[0], interval.uncertainty[1])
                )
                break
        else:
            result.append(interval)
    return sorted(result)


def coexistence(
    model: Model, axis: Axis, branches: list[Branch], points: list[Point], complete: bool
) -> list[Interval]:
    """Where some coexistence equilibrium is stable, where all are unstable, and where there is none.

    Only a `complete` search may say that there is none.
    """
    marks = sorted({point.value for point in points})
    pieces = []
    for branch in branches:
        if species(model, branch.states) == model.states:
            for part, stable in stretches(branch.stable):
                low, high = extent(branch.values[part], axis, marks)
                marks = sorted({*marks, low, high}) if low not in marks or high not in marks else marks
                pieces.append((low, high, stable))
    edges = sorted({float(axis.low), float(axis.high), *(edge for piece in pieces for edge in piece[:2])})
    firsts, lasts, stables = np.array(pieces).reshape(-1, 3).T
    intervals = []
    for low, high in pairwise(edges):
        here = stables[(firsts <= low) & (high <= lasts)].tolist()
        behaviour = "stable" if any(here) else "unstable" if here else "absent" if complete else "undecided"
        intervals.append(Interval(low, high, behaviour, model.states if here else ()))
    return merged(intervals)
