"""Every Lyapunov exponent, by Magnus steps of order four along the run, and repeated QR (Benettin 1980)."""

from __future__ import annotations

import numpy as np
from scipy.linalg import expm

from switchsim.analysis.batch import eigenvalues
from switchsim.analysis.trajectories import recurrence
from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.analysis.trajectories.trajectory import Trajectory
from switchsim.model.symbolic import Array

_OSCILLATIONS, _PERIODS = 2000, 300  # to average over
_MOST_STEPS = 200_000
_AT_ONCE = 4096  # steps
_REACH = 0.4  # a step times the largest eigenvalue
_SPREAD = 12.0  # e-folds, at most, that build up between two factorisations
_WARM_UP = 0.1  # of the time, for the frame to turn the right way
_ABSENT = 1e-30  # of its natural size: a state too small to serve as its own unit


def lyapunov_spectrum(run: Trajectory, outcome: Outcome) -> list[float] | None:
    """Largest first; None unless the run has settled on something bounded. This takes `run` further."""
    if outcome.equilibrium is not None:
        values = eigenvalues(run.field.linearise(outcome.equilibrium[None], run.p[None])[1])[0].real
        return sorted(values.tolist(), reverse=True) if np.isfinite(values).all() else None
    if outcome.behaviour not in ("periodic", "irregular"):
        return None
    t, y = run.window()
    units = np.where((sizes := np.abs(run.states(y)).max(axis=0)) > _ABSENT * run.natural, sizes, run.natural)
    fastest = np.abs(eigenvalues(_jacobians(run, run.states(y[:: len(y) // 2000 + 1]), units))).max()
    loop = outcome.period or (t[-1] - t[0]) / max(recurrence.oscillations(run.shape(y)), 1)
    per_loop = int(np.ceil(loop / min(_REACH / fastest, loop / 32, 6 * np.quantile(np.diff(t), 0.25))))
    loops = min(_PERIODS if outcome.period else _OSCILLATIONS, _MOST_STEPS // per_loop)
    if loops < 4:  # too stiff for steps of one size
        return None
    step, skipped = loop / per_loop, per_loop * max(int(_WARM_UP * loops), 1)
    frame = np.linalg.qr(np.random.default_rng(0).normal(size=(len(units),) * 2))[0]
    together = max(int(_SPREAD / (2 * step * fastest)), 1)
    sums = np.zeros(len(units))
    for counted, steps in ((False, skipped), (True, per_loop * loops - skipped)):
        for first in range(0, steps, _AT_ONCE):
            if (flows := _flows(run, step, min(_AT_ONCE, steps - first), units)) is None:
                return None
            for flow in _products(flows, together):
                frame, triangle = np.linalg.qr(flow @ frame)
                sums += counted * np.log(np.abs(np.diagonal(triangle)))
    return sorted((sums / (step * (per_loop * loops - skipped))).tolist(), reverse=True)


def _jacobians(run: Trajectory, x: Array, units: Array) -> Array:
    return run.field.linearise(x, np.tile(run.p, (len(x), 1)))[1] * units / units[:, None]


def _flows(run: Trajectory, step: float, count: int, units: Array) -> Array | None:
    """The linearised flow over each of the next steps."""
    grid = run.t + step / 2 * np.arange(1, 2 * count + 1)
    samples = [run.states(run.y)[None]]
    run.watcher = lambda t, x, sampled: samples.append(sampled)
    run.advance_to(grid[-1], np.inf, grid[:-1])
    run.watcher = None
    a = step * _jacobians(run, np.vstack([*samples, run.states(run.y)[None]]), units)
    if run.ended or len(a) != 2 * count + 1 or not np.isfinite(a).all():
        return None
    first, middle, last = a[:-1:2], a[1::2], a[2::2]
    return expm((first + 4 * middle + last) / 6 + (last @ first - first @ last) / 12)


def _products(flows: Array, together: int) -> Array:
    padded = np.concatenate([flows, np.tile(np.eye(flows.shape[1]), (-len(flows) % together, 1, 1))])
    groups = padded.reshape(-1, together, *flows.shape[1:])
    result = groups[:, 0]
    for k in range(1, together):
        result = groups[:, k] @ result
    return result
