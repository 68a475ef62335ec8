"""Weigh the evidence on the later half of a run, and answer only what it supports."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.trajectories import recurrence, rest
from switchsim.analysis.trajectories.lyapunov import largest_exponent
from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.analysis.trajectories.trajectory import CEILING, Trajectory
from switchsim.model.symbolic import Array

_OSCILLATIONS_FOR_CHAOS = 60
_OSCILLATIONS_FOR_TORUS = 800
_LONGER = "Raise `until`, or leave it out."
_FADING = 0.1  # e-folds between the halves of the window
_MOST_TURNS = 0.3  # share of the oscillations that return, on a cycle
_RETURNS = 1e-3  # of the amplitude: how near they return
_DRAINING = 0.3  # of its range: the drift of a species that is dying out
_TRANSIENT = 0.35  # the same, of any other, in a run that has not reached its attractor
_WANDERING = 0.01  # of the amplitude: returns that come nearer again, as on a torus
_STEADY_RANGE = 2e-3  # drift on a torus


def classify_run(run: Trajectory, exponent_over: int) -> Outcome:
    """`exponent_over` is the number of oscillations that a Lyapunov exponent is averaged over."""
    if run.ended == "extinct":
        return Outcome("extinct", run.alive, f"no species is left after t = {max(run.lost.values(), default=0):.6g}")
    if run.ended == "unbounded":
        how = f"passed {CEILING:.0e} times its natural size, or blew up,"
        return Outcome("unbounded", run.alive, f"a state {how} at t = {run.t:.6g}")
    if run.ended == "stalled":
        return undecided(run, f"the integrator stalled at t = {run.t:.9g}. Look for a singularity there.")
    t, y = run.window()
    if len(t) < 2:
        return undecided(run, f"the run is too short. {_LONGER}")
    faces = _faces(run, t, y)
    near = rest.neighbour(run, t, y, faces)
    if near and near.attracts:
        return rest.steady(run, near)
    if outcome := rest.standstill(run, t, y):
        return outcome
    live = run.shape(y)
    count = recurrence.oscillations(live)
    for face in faces if count >= 2 else ():
        if (face.sum() > 1 or run.turns.any()) and (outcome := recurrence.stable_cycle(run, t, y, face)):
            return outcome
    if near:
        way = "towards a stable" if near.rate < 0 else "away from an unstable"
        return undecided(
            run,
            f"it is still creeping {way} equilibrium, at a rate of {near.rate:.3g}. Leave `until` out, or raise it "
            f"well above {run.t + 5 / abs(near.rate):.1g}.",
        )
    outcome = recurrence.exact_repeats(run, t, y) or _irregular(run, t, y, live, count, exponent_over)
    return outcome or undecided(run, f"it had not settled by t = {run.t:.6g}. {_LONGER}")


def undecided(run: Trajectory, why: str) -> Outcome:
    return Outcome("undecided", run.alive, why)


def is_growing(run: Trajectory) -> bool:
    """Whether some state rose through the whole window without a turn."""
    y = run.window()[1][:, run.alive & (run.turns == 0)]
    return bool((np.diff(y if run.logarithmic else np.abs(y), axis=0) > 0).all(axis=0).any())


def _faces(run: Trajectory, t: Array, y: Array) -> Array:
    """The living species; then those left as the fading ones are dropped, fastest first."""
    faces = [run.alive]
    if run.logarithmic:
        middle = int(np.clip(np.searchsorted(t, (t[0] + t[-1]) / 2), 1, len(t) - 1))
        fall = np.where(run.alive, y[:middle].max(axis=0) - y[middle:].max(axis=0), 0.0)
        for species in np.argsort(-fall, kind="stable")[: (fall > _FADING).sum()]:
            faces.append(faces[-1] & (np.arange(len(fall)) != species))
    return np.array(faces)


def _irregular(run: Trajectory, t: Array, y: Array, live: Array, count: int, exponent_over: int) -> Outcome | None:
    if count < _OSCILLATIONS_FOR_CHAOS or not exponent_over:
        return None
    halves = np.array([[part.min(axis=0), part.max(axis=0)] for part in np.array_split(live, 2)])
    widths = np.ptp(live, axis=0)
    drift = np.abs(halves[1] - halves[0]).max(axis=0) / np.maximum(widths, 1e-3 * widths.max())
    times, distances = recurrence.returns(t, live)
    every_turn = (
        len(times) > _MOST_TURNS * min(count, 1000) and np.sort(distances[:8])[len(distances[:8]) // 2] < _RETURNS
    )
    fading = run.logarithmic & (halves[1, 1] < halves[0, 1] - 3) & (drift > _DRAINING)
    if every_turn or drift[~fading].max(initial=1.0 if fading.all() else 0.0) > _TRANSIENT:
        return None
    exponent, error, positive = largest_exponent(run, (t[-1] - t[0]) / count, exponent_over)
    run.work += exponent_over * len(t) // count // 4
    present = run.alive.copy()
    present[run.alive] = ~fading[: run.alive.sum()]
    ranges = recurrence.ranges_of(run, run.states(y)) * present
    if positive:
        evidence = f"nearby runs separate: the largest Lyapunov exponent is {exponent:.3g} ± {error:.1g}"
        return Outcome("irregular", present, evidence, ranges=ranges, lyapunov=exponent, chaotic=True)
    wandering = len(distances) > 3 and (np.diff(distances[:200]) < -_WANDERING).any()
    if count >= _OSCILLATIONS_FOR_TORUS and drift[~fading].max() < _STEADY_RANGE and wandering:
        evidence = "it keeps its range without repeating, and nearby runs do not separate: it seems quasi-periodic"
        return Outcome("irregular", present, evidence, ranges=ranges, lyapunov=exponent)
    return None
