"""Evidence that a run is coming to rest: an equilibrium, its eigenvalues, and decay at the rate that they predict."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import eigenvalues, inverse, norm
from switchsim.analysis.equilibria.newton import polish, verify
from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.symbolic import Array

_ARRIVED = 1e-7  # relative distance from a stable equilibrium
_STILL = 1e-9  # relative movement over the whole window
NEARLY_LINEAR = 0.25  # nonlinear terms over linear ones
OF_LINEAR_DECAY = 0.5  # decay this fast leaves no room for a small cycle on the way in
_ZERO_RATE = 1e-12  # of the fastest
VANISHING = 1e-12  # of its natural size: a species that is still falling there is on its way out
ZERO = 1e-10  # of its value in the run: what Newton's method leaves of a state that is zero
DEFECTIVE = 1e6  # condition of the eigenvectors
_NOISE = 1e-3  # of that distance: forcing that is only rounding


class Neighbour(NamedTuple):
    """An equilibrium whose linearisation describes the window. `rate` is its largest real part."""

    state: Array
    rate: float
    attracts: bool


def neighbour(run: Trajectory, t: Array, y: Array, faces: Array) -> Neighbour | None:
    """Look for one from the middle of the late run, on each of the candidate `faces` (k, n)."""
    late = len(t) - 1 - (len(t) - 1) // 3
    found = None
    for state in _newton(run, run.states(np.where(run.alive, y[late:].mean(axis=0), y[-1])) * faces, faces):
        found = _examine(run, state, t, run.states(y)) or found
        if found and found.attracts:
            break
    return found


def steady(run: Trajectory, near: Neighbour) -> Outcome:
    present = (near.state > 0) | (not run.logarithmic)
    evidence = f"it approaches a stable equilibrium at the rate of its leading eigenvalue, {near.rate:.3g}"
    return Outcome("steady" if present.any() else "extinct", present, evidence, near.state, decay=near.rate)


def standstill(run: Trajectory, t: Array, y: Array) -> Outcome | None:
    """A run that has stopped, on a line of equilibria or exactly on an unstable one, for many of its own timescales."""
    x = run.states(y[-1])
    fading = run.logarithmic & (x < VANISHING * run.natural) & (y[-1] < y[0] - 1)
    present = run.alive & ~fading
    size = 1.0 if run.logarithmic else np.maximum(np.abs(x), 1e-3 * run.natural)
    if not (np.ptp(y, axis=0) <= _STILL * size)[present].all():
        return None
    state = np.where(present, x, 0.0)
    values = eigenvalues(_linearisation(run, state)[1][None])[0]
    zero = _ZERO_RATE * np.abs(values).max(initial=0)
    rates = np.abs(values.real)[np.abs(values.real) > zero]
    if not present.any() or (t[-1] - t[0]) * np.min(rates, initial=1 / run.timescale) < 40:
        return None
    unstable = (values.real > zero).any()
    kind = "an unstable equilibrium, which any perturbation would leave" if unstable else "a neutral equilibrium"
    return Outcome("steady", present, f"it has stopped at {kind}", state)


def _newton(run: Trajectory, x: Array, faces: Array) -> Array:
    p, first = np.tile(run.p, (len(x), 1)), np.abs(x)
    x, step = polish(run.field, x, p, faces, 10)
    x = np.where(np.abs(x) <= ZERO * first + 10 * np.abs(step), 0.0, x)
    good = verify(run.field, x, p, np.tile(run.alive, (len(x), 1)))[0]
    return x[good & ((x >= 0).all(axis=1) | (not run.logarithmic))]


def _linearisation(run: Trajectory, state: Array) -> tuple[Array, Array]:
    """The living states that no conservation law fixes, and the Jacobian in those."""
    tangent = run.field.tangent(state[None], run.p[None])
    jacobian = run.field.linearise(state[None], run.p[None])[1]
    jacobian = tangent.reduced(np.where(run.alive[:, None] & run.alive, jacobian, 0.0))[0]
    alive = run.alive[tangent.free[0]]
    return tangent.free[0, alive], jacobian[alive][:, alive]


def _examine(run: Trajectory, state: Array, t: Array, x: Array) -> Neighbour | None:
    alive, jacobian = _linearisation(run, state)
    units = np.where((state == 0) | (run.turns > 0), run.natural, np.abs(state))[alive]
    jacobian = jacobian * units / units[:, None]
    if not len(alive) or not np.isfinite(jacobian).all():
        return None
    values, vectors = np.linalg.eig(jacobian)
    rate = float(values.real.max())
    if abs(rate) <= _ZERO_RATE * np.abs(values).max():
        return None
    offset = (x - state)[:, alive] / units
    rows = np.linspace(0, len(t) - 1, min(len(t), 200)).astype(int)
    rates = run.field.linearise(x[rows], np.tile(run.p, (len(rows), 1)))[0][:, alive] / units
    linear = offset[rows] @ jacobian.T
    if rate < 0 and np.abs(offset[-1]).max() < _ARRIVED and (state != 0)[alive].all():
        return Neighbour(state, rate, True)
    to_modes = inverse(vectors[None])[0].T
    if not np.abs(to_modes).max() < DEFECTIVE:  # a defective Jacobian has no modes
        to_modes = np.eye(len(units))
    # Each mode's forcing, over its own rate, is the displacement that the nonlinear terms cause.
    forced = norm(np.abs((rates - linear) @ to_modes) / np.abs(values))
    size = norm(np.abs(offset @ to_modes))
    if not (forced <= NEARLY_LINEAR * size[rows] + _NOISE * _ARRIVED).all():
        return None
    arrived = np.abs(offset[-1]).max() < _ARRIVED
    return Neighbour(state, rate, rate < 0 and (arrived or _decays(t, np.log(size), rate)))


def _decays(t: Array, log_size: Array, rate: float) -> bool:
    """Whether smooth averages over the thirds of the window fall as the eigenvalue says."""
    phase = np.linspace(0, 3, 3 * max(len(t) // 3, 30), endpoint=False).reshape(3, -1)
    third = (t[-1] - t[0]) / 3
    means = np.average(np.interp(t[0] + third * phase, t, log_size), axis=1, weights=np.sin(np.pi * phase[0]) ** 4)
    return bool((np.diff(means) < OF_LINEAR_DECAY * rate * third).all() and (np.diff(means) > 20 * rate * third).all())
