"""The points of a branch that no eigenvalue marks by passing through the imaginary axis.

A branch may turn at a corner of the equations, where eigenvalues jump; and eigenvalues that have lain on the axis, as
in a conservative system, may leave it. The number of equilibria, and of unstable eigenvalues, must change nowhere else.
"""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import TINY, dot, norm
from switchsim.analysis.branches.chart import Chart
from switchsim.analysis.continuation.tracer import CORNER_WIDTH
from switchsim.analysis.continuation.zeros import Samples, Zeros, locate, within
from switchsim.model.symbolic import Array

_TURNING = 1e-6  # slope of the parameter below which its sign may be rounding's
_ABRUPT = 300.0  # times the noise: what a real part reaches just after it leaves the axis, unlike one that fades
_JUST_AFTER = 1e-4  # arclength
_NEUTRAL_STRETCH = 1e-5  # arclength below which a real part has merely passed through zero
_AT_A_SAMPLE = 1e-8  # arclength: an edge this near to a sample is an end of the range, where equations may be singular
_BISECTIONS = 44


def unmarked_turns(chart: Chart, samples: Samples, zeros: Zeros) -> Zeros:
    """The places where a branch turns back, and which none of the genuine `zeros` accounts for."""

    def slope(_: Array, __: Array, tangent: Array) -> tuple[Array, Array]:
        return tangent[:, -1:], np.full((len(tangent), 1), _TURNING)

    values, noise = slope(samples.site, samples.z, samples.tangent)
    explained = np.zeros(len(values), dtype=bool)
    marked = np.r_[zeros.segment[zeros.genuine], np.flatnonzero(samples.crossings)]
    explained[np.clip(marked[:, None] + np.arange(2), 0, len(values) - 1)] = True
    # A sign change is sought within one curve, so each stretch between explained places is made a curve of its own.
    pieces = np.cumsum(explained | np.r_[False, samples.curve[1:] != samples.curve[:-1]])
    pieces[1:] -= explained[1:] & ~explained[:-1] & (samples.curve[1:] == samples.curve[:-1])
    turns = locate(chart, samples._replace(curve=pieces, values=values, noise=noise), slope)
    chord = samples.z[turns.segment + 1] - samples.z[turns.segment]
    corner = ~turns.genuine & (norm(chord) < CORNER_WIDTH) & (not chart.field.model.smooth)
    z = np.where(corner[:, None], _meeting_point(samples, turns.segment), turns.z)
    return turns._replace(z=z, genuine=turns.genuine | corner).take(turns.genuine | corner)


def _meeting_point(samples: Samples, segment: Array) -> Array:
    """Where the tangents at the two ends of each segment meet."""
    first, second = samples.tangent[segment], samples.tangent[segment + 1]
    chord = samples.z[segment + 1] - samples.z[segment]
    cosine = dot(first, second)
    return samples.z[segment] + ((dot(chord, first) - cosine * dot(chord, second)) / (1 - cosine**2))[:, None] * first


def neutral_edges(chart: Chart, samples: Samples) -> Zeros:
    """The places where a real part that has been zero along a stretch becomes positive, or the largest negative."""
    size = np.where((samples.values < 0) & (np.arange(samples.values.shape[1]) > 0), np.nan, np.abs(samples.values))
    zero = np.abs(samples.values) <= samples.noise
    far = size > _ABRUPT * samples.noise
    joined = (samples.curve[1:] == samples.curve[:-1])[:, None]
    segment, test = np.nonzero(joined & ((zero[:-1] & far[1:]) | (far[:-1] & zero[1:])))
    if not len(segment):
        return Zeros(segment, test, samples.z[:0, 0], samples.z[:0], samples.z[:0], zero[:0, 0])

    def loudness(fraction: Array) -> Array:
        values, noise = chart.growth_rates(samples.site[segment], *within(chart, samples, segment, fraction))
        return (np.abs(values) / (noise + TINY))[np.arange(len(test)), test]

    home = zero[segment + 1, test].astype(float)
    inside, outside = home.copy(), 1 - home
    length = norm(samples.z[segment + 1] - samples.z[segment])
    wide = loudness(np.abs(home - np.minimum(_NEUTRAL_STRETCH / length, 0.5))) <= 1
    neighbour = np.clip(np.where(home == 1, segment + 2, segment - 1), 0, len(zero) - 1)
    wide |= zero[neighbour, test] & (samples.curve[neighbour] == samples.curve[segment]) & (neighbour != segment + home)
    for _ in range(_BISECTIONS if wide.any() else 0):
        middle = (inside + outside) / 2
        neutral = loudness(middle) <= 1
        inside = np.where(neutral, middle, inside)
        outside = np.where(neutral, outside, middle)
    abrupt = loudness(np.clip(outside + (1 - 2 * home) * _JUST_AFTER / length, 0, 1)) > _ABRUPT
    inner = np.minimum(outside, 1 - outside) * length > _AT_A_SAMPLE
    return Zeros(segment, test, outside, *within(chart, samples, segment, outside), wide).take(wide & abrupt & inner)
