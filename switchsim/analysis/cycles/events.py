"""Bifurcations along a family of cycles: the places where a multiplier crosses the unit circle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import norm
from switchsim.analysis.continuation.zeros import bracketed_roots, doubtful, sign_changes
from switchsim.analysis.cycles.collocation import correct
from switchsim.analysis.cycles.floquet import floquet
from switchsim.analysis.cycles.orbit import Frame, Orbit, metric_of
from switchsim.analysis.cycles.walker import Cycle, signature
from switchsim.model.symbolic import Array

_HALVINGS = 6
_FINEST = 2e-3
_MOST_CYCLES = 600
_ON_CIRCLE = 1e-3  # of the swing across the step: a larger remainder means that the crossing was not located


class Event(NamedTuple):
    """A bifurcation after cycle number `segment`, of the `test`-th largest multiplier. No `kind` if unresolved."""

    kind: str
    segment: int
    fraction: float
    test: int
    cycle: Cycle


def growth(cycles: list[Cycle]) -> tuple[Array, Array]:
    """Test functions (cycles, n - 1), compressed so that huge multipliers do not dominate; and their noise."""
    logs, noise = np.array([cycle.floquet.logs.real for cycle in cycles]), [cycle.floquet.noise for cycle in cycles]
    return np.arcsinh(np.maximum(logs, -25)), np.arcsinh(noise)


def between(frame: Frame, first: Cycle, second: Cycle, fraction: float) -> Cycle | None:
    end, metric = second.orbit, metric_of(second.orbit)
    start, leaving = first.orbit.on(end.mesh), first.tangent.on(end.mesh)
    chord: Orbit = end.plus(-1.0, start)
    length, s = chord.dot(chord, metric) ** 0.5, fraction
    guess = start.plus(s * s * (3 - 2 * s), chord).plus(s * (1 - s) ** 2 * length, leaving)
    found = correct(frame, guess.plus(-s * s * (1 - s) * length, second.tangent), chord, metric)
    if found is None or (miss := found[0].plus(-1.0, start)).dot(miss, metric) > (1.5 * length) ** 2:
        return None
    return Cycle(*found, floquet(frame, found[0]))


def refined(frame: Frame, cycles: list[Cycle]) -> list[Cycle]:
    """Add cycles wherever two crossings could hide within a step."""
    cycles = list(cycles)
    for _ in range(_HALVINGS if len(cycles) > 2 else 0):
        lengths = norm(np.diff([signature(cycle.orbit) for cycle in cycles], axis=0))
        segments = doubtful(np.zeros(len(cycles)), lengths, *growth(cycles))
        # A multiplier starts at 1 where a family is born, which is no sign of a crossing.
        segments = segments[(lengths[segments] > _FINEST) & (segments > 2) & (segments < len(cycles) - 4)]
        if not len(segments) or len(cycles) > _MOST_CYCLES:
            break
        for segment in segments[::-1]:
            if middle := between(frame, cycles[segment], cycles[segment + 1], 0.5):
                cycles.insert(segment + 1, middle)
    return cycles


def events(frame: Frame, cycles: list[Cycle]) -> list[Event]:
    values, noise = growth(cycles)
    segments, tests = sign_changes(np.zeros(len(cycles)), values, noise)
    found = [_locate(frame, cycles, int(i), int(k), values[i : i + 2, k]) for i, k in zip(segments, tests, strict=True)]
    return sorted(found, key=lambda event: (event.segment, event.fraction))


def _locate(frame: Frame, cycles: list[Cycle], segment: int, test: int, ends: Array) -> Event:
    first, second = cycles[segment : segment + 2]
    visited = [(abs(ends[0]), 0.0, first), (abs(ends[1]), 1.0, second)]

    def value(_: Array, fraction: Array) -> Array:
        cycle = between(frame, first, second, float(fraction[0])) if len(visited) < 30 else None
        if cycle is None:
            return np.array([np.nan])
        visited.append((abs(growth([cycle])[0][0, test]), float(fraction[0]), cycle))
        return growth([cycle])[0][:, test]

    bracketed_roots(value, ends[:1], ends[1:], np.array([1e-9]))
    remainder, fraction, cycle = min(visited, key=lambda visit: visit[0])
    angle = abs(cycle.floquet.logs[test].imag)
    if remainder > _ON_CIRCLE * abs(ends[1] - ends[0]) + cycle.floquet.noise[test] or cycle.floquet.noise[test] > 0.05:
        kind = ""
    elif angle > np.pi - 1e-6:
        kind = "period-doubling"
    elif angle > 1e-6:
        kind = "torus"
    else:
        turns = first.tangent.q * second.tangent.q < 0 or max(abs(first.tangent.q), abs(second.tangent.q)) < 1e-7
        kind = "cycle-fold" if turns and not cycle.floquet.transverse[test] else "cycle-branch-point"
    return Event(kind, segment, fraction, test, cycle)
