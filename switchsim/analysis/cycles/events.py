"""Bifurcations along a family of cycles: the places where a multiplier crosses the unit circle."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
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
_BISECTIONS = 24  # of a step in which a large multiplier changes sign
_SIGNS_HOLD = 5e-3  # error of the trivial multiplier, up to which the others are believed
_REAL = 1e-6  # argument of a multiplier that is real
_TURNING = 1e-5  # slope of the parameter below which its sign may be rounding's
_PINNED = 1e-9  # in q: a step this short locates whatever it hides
_MOST_CYCLES = 600
_ON_CIRCLE = 1e-3  # of the swing across the step: a larger remainder means that the crossing was not located
_ON_COURSE = 1.5  # steps from its neighbour, beyond which a cycle belongs to another family
_TOO_NOISY = 0.05  # error in the log of a multiplier, above which its crossing means nothing
_VERTICAL = 1e-7  # slope of the parameter that is only rounding, as in a canard


class Event(NamedTuple):
    """A bifurcation after cycle number `segment`, of the `test`-th largest multiplier. No `kind` if unresolved.

    Unless `exact`, the multiplier of `cycle` is not on the unit circle, and no family can be started from it.
    """

    kind: str
    segment: int
    fraction: float
    test: int
    cycle: Cycle
    exact: bool = True


def growth(cycles: list[Cycle]) -> tuple[Array, Array]:
    """Test functions (cycles, n - 1), compressed so that huge multipliers do not dominate; and their noise."""
    logs = np.array([cycle.floquet.logs.real for cycle in cycles])
    noise = [cycle.floquet.noise for cycle in cycles]
    return np.arcsinh(np.maximum(logs, -25)), np.arcsinh(noise)


def between(frame: Frame, first: Cycle, second: Cycle, fraction: float) -> Cycle | None:
    end, metric = second.orbit, metric_of(second.orbit)
    start, leaving = first.orbit.on(end.mesh), first.tangent.on(end.mesh)
    chord: Orbit = end.plus(-1.0, start)
    length, s = chord.dot(chord, metric) ** 0.5, fraction
    guess = start.plus(s * s * (3 - 2 * s), chord).plus(s * (1 - s) ** 2 * length, leaving)
    found = correct(frame, guess.plus(-s * s * (1 - s) * length, second.tangent), chord, metric)
    if found is None or (miss := found[0].plus(-1.0, start)).dot(miss, metric) > (_ON_COURSE * length) ** 2:
        return None
    return Cycle(*found, floquet(frame, found[0]))


def refined(frame: Frame, cycles: list[Cycle], born: tuple[bool, bool]) -> list[Cycle]:
    """Add cycles wherever crossings could hide within a step. `born` says which ends are bifurcations."""
    cycles = list(cycles)
    for _ in range(_HALVINGS if len(cycles) > 2 else 0):
        lengths = norm(np.diff([signature(cycle.orbit) for cycle in cycles], axis=0))
        segments = doubtful(np.zeros(len(cycles)), lengths, *growth(cycles))
        # A multiplier starts at 1 where a family is born, which is no sign of a crossing.
        inner = (segments >= 3 * born[0]) & (segments < len(cycles) - 4 * born[1])
        segments = segments[(lengths[segments] > _FINEST) & inner]
        if not len(segments) or len(cycles) > _MOST_CYCLES:
            break
        for segment in segments[::-1]:
            if middle := between(frame, cycles[segment], cycles[segment + 1], 0.5):
                cycles.insert(segment + 1, middle)
    for _ in range(_BISECTIONS):
        hiding = [i for i, pair in enumerate(pairwise(cycles)) if hides_crossings(*pair)]
        middles = [(i, middle) for i in hiding if (middle := between(frame, cycles[i], cycles[i + 1], 0.5))]
        if not middles or len(cycles) > _MOST_CYCLES:
            break
        for segment, middle in middles[::-1]:
            cycles.insert(segment + 1, middle)
    return cycles


def hides_crossings(first: Cycle, second: Cycle) -> bool:
    """Whether the signs of the large multipliers change by more than their number does, as from +38 to -2234."""
    portraits = []
    for floquet_ in (first.floquet, second.floquet):
        if floquet_.error > _SIGNS_HOLD or (np.abs(floquet_.logs.real) < np.minimum(floquet_.noise, 1.0)).any():
            return False
        angles = np.abs(floquet_.logs.imag[floquet_.logs.real > floquet_.noise])
        portraits.append((len(angles), np.sum(angles < _REAL), np.sum(angles > np.pi - _REAL)))
    outside, positive, negative = np.abs(np.subtract(portraits[0], portraits[1]))
    return bool(positive % 2 + negative % 2 > outside)


def events(frame: Frame, cycles: list[Cycle]) -> list[Event]:
    """Every crossing of the unit circle; and as second witnesses, each turn of the family and each change of sign
    that no crossing accounts for."""
    values, noise = growth(cycles)
    segments, tests = sign_changes(np.zeros(len(cycles)), values, noise)
    found = [_locate(frame, cycles, int(i), int(k), values[i : i + 2, k]) for i, k in zip(segments, tests, strict=True)]
    located = {event.segment for event in found if event.kind}
    for i, (first, second) in enumerate(pairwise(cycles)):
        slopes = np.array([first.tangent.q, second.tangent.q])
        blind = max(first.floquet.error, second.floquet.error) > _SIGNS_HOLD
        hidden = hides_crossings(first, second)
        if slopes.prod() < 0 and (hidden or (blind and np.abs(slopes).min() > _TURNING and i not in located)):
            found = [event for event in found if event.segment != i] + [_turn(frame, cycles, i, slopes)]
        elif hidden and abs(first.orbit.q - second.orbit.q) < _PINNED:
            found.append(Event("period-doubling", i, 0.5, 0, first, exact=False))
        elif hidden:
            found.append(Event("", i, 0.5, 0, first))
    return sorted(found, key=lambda event: (event.segment, event.fraction))


def _nearest_zero(frame: Frame, pair: list[Cycle], ends: Array, test: Callable[[Cycle], float]) -> tuple[float, Cycle]:
    """The fraction of a step, and the cycle there, at which `test` is nearest to zero."""
    visited = [(abs(ends[0]), 0.0, pair[0]), (abs(ends[1]), 1.0, pair[1])]

    def value(_: Array, fraction: Array) -> Array:
        cycle = between(frame, pair[0], pair[1], float(fraction[0])) if len(visited) < 30 else None
        if cycle is None:
            return np.array([np.nan])
        visited.append((abs(test(cycle)), float(fraction[0]), cycle))
        return np.array([test(cycle)])

    bracketed_roots(value, ends[:1], ends[1:], np.array([1e-9]))
    return min(visited, key=lambda visit: visit[0])[1:]


def _turn(frame: Frame, cycles: list[Cycle], segment: int, slopes: Array) -> Event:
    fraction, cycle = _nearest_zero(frame, cycles[segment : segment + 2], slopes, lambda one: one.tangent.q)
    return Event("cycle-fold", segment, fraction, 0, cycle)


def _locate(frame: Frame, cycles: list[Cycle], segment: int, test: int, ends: Array) -> Event:
    first, second = cycles[segment : segment + 2]
    fraction, cycle = _nearest_zero(frame, [first, second], ends, lambda one: growth([one])[0][0, test])
    remainder = abs(growth([cycle])[0][0, test])
    angle = abs(cycle.floquet.logs[test].imag)
    if (
        remainder > _ON_CIRCLE * abs(ends[1] - ends[0]) + cycle.floquet.noise[test]
        or cycle.floquet.noise[test] > _TOO_NOISY
    ):
        kind = ""
    elif angle > np.pi - _REAL:
        kind = "period-doubling"
    elif angle > _REAL:
        kind = "torus"
    else:
        turns = first.tangent.q * second.tangent.q < 0 or max(abs(first.tangent.q), abs(second.tangent.q)) < _VERTICAL
        kind = "cycle-fold" if turns and not cycle.floquet.transverse[test] else "cycle-branch-point"
    return Event(kind, segment, fraction, test, cycle)
