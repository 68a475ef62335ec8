"""Evidence that a run repeats: its return map, and the stable cycle that collocation finds beside it."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.batch import TINY, norm
from switchsim.analysis.cycles.collocation import solve_orbit
from switchsim.analysis.cycles.floquet import floquet
from switchsim.analysis.cycles.orbit import Frame, Orbit, phases_of
from switchsim.analysis.structure.angles import wrapped
from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.symbolic import Array

_CLOSE = 0.03  # of the amplitude: a return, or a distance from a cycle, that counts as near
_EXACT = 2e-5  # of the amplitude: returns that agree as well as they can be interpolated
_FEWEST_REPEATS = 8
_MOST_POINTS = 8000  # in one period
_TRIES = 3  # of ever longer periods
_POINTS_PER_INTERVAL = {"heyoka": 9, "lsoda": 14, "bdf": 14}
_SMALLEST = 1e-7  # amplitude that is more than rounding error
_NOT_RECEDING = 1.5  # ratio of the gaps between successive loops
_TWICE_ROUND = 1e-5  # of the amplitude: two halves that agree this well are one loop
_MOST_NOISE = 1e-3  # that a multiplier is charged with; the run itself shows that the cycle attracts
_EVEN = 1e-3  # relative spread of the times between returns
_WHOLE_WINDOW = 1.1  # periods from its start, within which the first return must lie


def interpolate(t: Array, y: Array, times: Array) -> Array:
    """Local polynomials through the six nearest points."""
    order = min(6, len(t))
    rows = np.clip(np.searchsorted(t, times) - order // 2, 0, len(t) - order)[..., None] + np.arange(order)
    nodes = t[rows]
    factors = (times[..., None, None] - nodes[..., None, :]) / (nodes[..., :, None] - nodes[..., None, :])
    return np.einsum("...j,...jk->...k", np.where(np.eye(order, dtype=bool), 1.0, factors).prod(axis=-1), y[rows])


def oscillations(y: Array) -> int:
    """How often the busiest coordinate rises through its mean."""
    above = y > y.mean(axis=0)
    return int((above[1:] & ~above[:-1]).sum(axis=0)[np.ptp(y, axis=0) > _SMALLEST].max(initial=0))


def returns(t: Array, y: Array) -> tuple[Array, Array]:
    """Times and distances, latest first, at which the run crossed the plane across its end, near that end."""
    amplitude = np.ptp(y, axis=0)
    if len(t) < 12 or not amplitude.max() > _SMALLEST:
        return t[:0], t[:0]
    offset = (y - y[-1]) / np.maximum(amplitude, 1e-3 * amplitude.max())
    normal = -offset[-2]
    height = offset @ normal
    rows = np.flatnonzero((height[:-4] < 0) & (height[1:-3] >= 0))[::-1][:2000]
    slope = (height[rows + 1] - height[rows]) / (t[rows + 1] - t[rows])
    times = t[rows] - height[rows] / slope
    for _ in range(4):
        times = np.clip(times - interpolate(t, height[:, None], times)[:, 0] / slope, t[rows], t[rows + 1])
    distances = norm(interpolate(t, offset, times))
    return times[distances < 10 * _CLOSE], distances[distances < 10 * _CLOSE]


def stable_cycle(run: Trajectory, t: Array, y: Array, face: Array) -> Outcome | None:
    """A stable cycle on `face` that the run has come close to. A slow spiral has none beside it."""
    frame = Frame(run.field, run.p, None, face, face & run.logarithmic, np.maximum(run.scale, TINY))
    y, shape = y[:, face] if run.logarithmic else y / frame.scale, run.shape(y, face)
    best, tries = _CLOSE, 0
    for time, distance in zip(*returns(t, shape), strict=True):
        loop = np.r_[time, t[np.searchsorted(t, time, side="right") :]]
        if tries == _TRIES or len(loop) > _MOST_POINTS or 3 * (t[-1] - time) > t[-1] - t[0]:
            break
        if distance > best or not _closing_in(t, shape, loop):
            continue
        best, tries = distance / 3, tries + 1
        guess = _as_orbit(t, y, loop, _POINTS_PER_INTERVAL[run.method.name], run.turns[face] > 0)
        found = solve_orbit(frame, guess)
        if found and _is_beside(found[0], guess) and (outcome := _if_stable(run, frame, found[0])):
            return outcome
    return None


def _closing_in(t: Array, y: Array, loop: Array) -> bool:
    """Whether the last loop is no further from the one before than that was from its own: a cheap first test."""
    period, times = loop[-1] - loop[0], loop[:: max(len(loop) // 40, 1)]
    loops = interpolate(t, y, times - period * np.arange(3)[:, None])
    later, earlier = np.sqrt(np.mean(np.diff(loops, axis=0) ** 2, axis=(1, 2))) / np.ptp(y, axis=0).max()
    return bool(later < 2 * _CLOSE and later < _NOT_RECEDING * earlier + 100 * _EXACT and earlier < 4 * _CLOSE)


def _as_orbit(t: Array, y: Array, loop: Array, points_per_interval: int, angles: Array) -> Orbit:
    """The last loop, on a mesh that is fine where the integrator's steps were."""
    count = int(np.clip(len(loop) // points_per_interval, 8, 250))
    period = loop[-1] - loop[0]
    mesh = (np.interp(np.linspace(0, 1, count + 1), np.linspace(0, 1, len(loop)), loop) - loop[0]) / period
    first, last = interpolate(t, y, loop[[0, -1]])
    before, winding = (2 * np.pi * np.round(part / (2 * np.pi)) * angles for part in (first, last - first))
    return Orbit(mesh, interpolate(t, y, loop[0] + period * phases_of(mesh)) - before, np.log(period), 0.0, winding)


def _is_beside(orbit: Orbit, guess: Orbit) -> bool:
    size = guess.amplitude.max()
    gap = np.sqrt(np.sum(guess.quadrature * (orbit.on(guess.mesh).y - guess.y)[:, 1:] ** 2))
    odd_turns = np.any(np.round(orbit.winding / (2 * np.pi)) % 2)
    twice_round = np.abs(orbit.half_turn_gap()).max() < _TWICE_ROUND * size and not odd_turns
    return bool(gap < _CLOSE * size and abs(orbit.log_period - guess.log_period) < _CLOSE and not twice_round)


def _if_stable(run: Trajectory, frame: Frame, orbit: Orbit) -> Outcome | None:
    # Species that are lost cannot invade, so only those that are fading may have a say.
    fading = run.alive & ~frame.live
    multipliers = floquet(frame, orbit, absent=fading[~frame.live])
    if not (multipliers.logs.real < -100 * np.minimum(multipliers.noise, _MOST_NOISE)).all():
        return None
    x = frame.decode(orbit.y[:, 0])
    if run.field.linearise(x, np.tile(run.p, (len(x), 1)))[0][:, fading].any():
        return None
    evidence = f"it approaches a stable {'rotation' if np.any(orbit.winding) else 'cycle'}"
    if len(multipliers.logs):
        evidence += f", whose largest Floquet multiplier has modulus {abs(multipliers.multipliers[0]):.4g}"
    ranges = frame.decode(orbit.extremes())
    return Outcome("periodic", frame.live, evidence, ranges=ranges, period=orbit.period, cycle=(frame, orbit))


def ranges_of(run: Trajectory, x: Array) -> Array:
    """The least and greatest of each state, (2, n). An angle that goes right round covers one turn."""
    middle = (x.min(axis=0) + x.max(axis=0)) / 2
    ranges = np.array([x.min(axis=0), x.max(axis=0)]) - (middle - wrapped(middle, run.problem.model.periods))
    return np.where((run.turns > 0) & (np.ptp(x, axis=0) >= run.turns), np.outer([-0.5, 0.5], run.turns), ranges)


def exact_repeats(run: Trajectory, t: Array, y: Array) -> Outcome | None:
    """Returns that coincide over the whole window, as on the neutral cycles of the Lotka-Volterra model."""
    times, distances = returns(t, run.shape(y))
    times = np.r_[t[-1], times[distances < _EXACT]]
    if len(times) <= _FEWEST_REPEATS:
        return None
    period = (times[0] - times[-1]) / (len(times) - 1)
    began_late = times[-1] - t[0] > _WHOLE_WINDOW * period and len(times) < 900
    if began_late or np.abs(np.diff(times) / period + 1).max() > _EVEN:
        return None
    late = t[t >= times[2]]
    dense = interpolate(t, y, np.interp(np.linspace(0, 1, 5000), np.linspace(0, 1, len(late)), late))
    x = run.states(np.where(run.alive, dense, y[-1]))
    evidence = f"its return map stood still for {len(times) - 1} periods"
    return Outcome("periodic", run.alive, evidence, ranges=ranges_of(run, x), period=float(period))
