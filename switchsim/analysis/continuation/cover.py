"""Trace as few curves as it takes to pass through every seed."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import groups, norm
from switchsim.analysis.continuation.corrector import System, correct, hermite, project
from switchsim.analysis.continuation.tracer import FAILED, Curve, trace
from switchsim.model.symbolic import Array

MOST_CURVES = 400  # in one lane
_FAILURE_COST = 50  # a curve that cannot be followed uses up this much of that allowance
_SAME = 3e-6


def spent(curves: list[Curve], lanes: int) -> Array:
    """How much of MOST_CURVES each lane has used."""
    costs = [_FAILURE_COST if FAILED in curve.ends else 1 for curve in curves]
    return np.bincount([curve.lane for curve in curves], weights=costs, minlength=lanes).astype(int)


def cover(system: System, lanes: Array, seeds: Array, known: list[Curve]) -> list[Curve]:
    """New curves through those seeds that lie on none of the `known` ones."""
    pending = np.ones(len(seeds), dtype=bool)
    pending[_hits(system, known, lanes, seeds)[1]] = False
    counts = spent(known, int(lanes.max(initial=0)) + 1)
    curves: list[Curve] = []
    width = 1
    while len(rows := np.flatnonzero(pending & (counts[lanes] < MOST_CURVES))):
        chosen = np.concatenate([rows[members[:width]] for members in groups(lanes[rows]).values()])
        traced = trace(system, lanes[chosen], seeds[chosen])
        wave = _unseen(system, [curve for curve in traced if curve], known + curves)
        curves += wave
        counts += spent(wave, len(counts))
        counts += np.bincount(lanes[chosen], minlength=len(counts)) // 8  # bounds the work on seeds that lead nowhere
        pending[rows[_hits(system, wave, lanes[rows], seeds[rows])[1]]] = False
        pending[chosen] = False
        width = min(4 * width, 64)
    return curves


def _unseen(system: System, wave: list[Curve], known: list[Curve]) -> list[Curve]:
    """The curves of `wave` that repeat no earlier one. Each is tested where its parameters move most."""
    lanes = np.array([curve.lane for curve in wave], dtype=int)
    crowded = np.bincount([*lanes, *(curve.lane for curve in known)], minlength=1) > 1
    rivals = [curve for curve in known if crowded[curve.lane] and FAILED not in curve.ends]
    tested = [i for i, curve in enumerate(wave) if crowded[curve.lane] and len(curve.z) > 2]
    if not tested:
        return wave
    marks = [wave[i].z[1 + norm(wave[i].tangent[1:-1, system.parameters]).argmax()] for i in tested]
    owner, hit = _hits(system, rivals + [wave[i] for i in tested], lanes[tested], np.array(marks))
    repeats = {tested[i] for i in hit[owner < len(rivals) + hit]}
    return [curve for i, curve in enumerate(wave) if i not in repeats]


def _hits(system: System, curves: list[Curve], lanes: Array, seeds: Array) -> tuple[Array, Array]:
    """(curve, seed) for every seed on a curve: the curve's own point in the seed's hyperplane is the seed."""
    members, pairs = groups(lanes), []
    for number, curve in enumerate(curves):
        if curve.lane not in members or len(curve.z) < 2:
            continue
        rows, chords = members[curve.lane], np.diff(curve.z, axis=0)
        fraction, distance = project(seeds[rows, None, :], curve.z[:-1], chords)
        segment, each = distance.argmin(axis=1), np.arange(len(rows))
        near = distance[each, segment] < 0.1 * norm(chords)[segment] + _SAME
        guess, normal = hermite(curve.z, curve.tangent, segment[near], fraction[each, segment][near])
        pairs.append((np.full(near.sum(), number), rows[near], guess, normal))
    if not pairs:
        return lanes[:0], lanes[:0]
    owner, rows, guess, normal = (np.concatenate(column) for column in zip(*pairs, strict=True))
    guess += np.sum((seeds[rows] - guess) * normal, axis=1, keepdims=True) * normal
    gap = norm(guess - seeds[rows])
    unsure = np.flatnonzero(gap > _SAME)
    exact = correct(system, lanes[rows[unsure]], guess[unsure], normal[unsure])
    gap[unsure] = np.where(exact.ok, norm(exact.z - seeds[rows[unsure]]), 1e-3 * gap[unsure])
    return owner[gap <= _SAME], rows[gap <= _SAME]
