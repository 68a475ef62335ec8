"""Which runs are coming to rest, on the evidence that `trajectories.rest` asks of one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import eigenvalues, inverse
from switchsim.analysis.equilibria.newton import polish, verify
from switchsim.analysis.maps.window import Window
from switchsim.analysis.trajectories.rest import DEFECTIVE, NEARLY_LINEAR, OF_LINEAR_DECAY, VANISHING, ZERO
from switchsim.model.symbolic import Array

_ARRIVED = 1e-6  # relative distance from a stable equilibrium
_NOISE = 1e-8  # forcing that is only the error of the steps
_STILL = 3e-8  # relative movement over the whole window
_MEASURABLE = 0.02  # e-folds of decay
_ZERO_RATE = 1e-9  # of the fastest
_SETTLING = 40  # timescales, for which a run that has stopped must have stood still
_PROBES, _AVERAGED = 12, 192  # samples


class Rest(NamedTuple):
    found: Array
    state: Array
    rate: Array


def resting(window: Window, totals: int) -> Rest:
    """With conserved `totals` no equilibrium is isolated, so a run must be seen to stop."""
    count, n = window.alive.shape
    rest = Rest(np.zeros(count, dtype=bool), np.zeros((count, n)), np.full(count, np.nan))
    order = np.argsort(np.argsort(-window.fall, axis=1, kind="stable"), axis=1)
    dropped = (window.fall > 0).sum(axis=1)
    for k in range(0 if totals else dropped.max(initial=0) + 1):
        chosen = np.flatnonzero(~rest.found & (dropped >= k))
        if len(chosen):
            _approaching(window, chosen, window.alive[chosen] & (order[chosen] >= k), rest)
    _stopped(window, rest)
    return rest


def _jacobians(window: Window, chosen: Array, state: Array) -> tuple[Array, Array]:
    """In units of the states, and with each lost species decaying by itself; and those units."""
    runs, alive = window.runs, window.alive[chosen]
    rows = window.rows[chosen]
    units = (
        np.where(state == 0, runs.natural[rows], np.abs(state))
        if runs.logarithmic
        else np.abs(state) + runs.scale[rows]
    )
    jacobian = runs.field.linearise(state, runs.p[rows])[1] * units[:, None, :] / units[:, :, None]
    jacobian = np.where(alive[:, :, None] & alive[:, None, :], jacobian, 0.0)
    fastest = np.abs(jacobian).max(axis=(1, 2))
    np.einsum("bii->bi", jacobian)[:] -= ~alive * fastest[:, None] * (3 + np.arange(state.shape[1]))
    return jacobian, units


def _approaching(window: Window, chosen: Array, face: Array, rest: Rest) -> None:
    runs, samples = window.runs, window.y.shape[2]
    p = runs.p[window.rows[chosen]]
    first = runs.states(window.y[chosen, :, 2 * samples // 3 :: 8].mean(axis=2)) * face
    state, step = polish(runs.field, first, p, face, 8)
    state = np.where(np.abs(state) <= ZERO * np.abs(first) + 10 * np.abs(step), 0.0, state)
    good = verify(runs.field, state, p, window.alive[chosen])[0] & ((state >= 0).all(axis=1) | (not runs.logarithmic))
    chosen, state = chosen[good], state[good]
    jacobian, units = _jacobians(window, chosen, state)
    values = eigenvalues(jacobian)
    stable = values.real.max(axis=1) < -_ZERO_RATE * np.abs(values).max(axis=1)
    if not stable.any():
        return
    chosen = chosen[stable]
    state = state[stable]
    jacobian = jacobian[stable]
    units = units[stable]
    x = (
        runs.states(window.y[chosen][:, :, np.linspace(0, samples - 1, _AVERAGED).astype(int)])
        * window.alive[chosen, :, None]
    )
    offset = (x - state[:, :, None]) / units[:, :, None]
    values, vectors = np.linalg.eig(jacobian)
    to_modes, rate = inverse(vectors), values.real.max(axis=1)
    to_modes[~(np.abs(to_modes).max(axis=(1, 2)) < DEFECTIVE)] = np.eye(state.shape[1])  # then there are no modes
    size = np.linalg.norm(to_modes @ offset, axis=1)
    probes = slice(None, None, _AVERAGED // _PROBES)
    points = x[:, :, probes].transpose(0, 2, 1)
    values_there = np.repeat(runs.p[window.rows[chosen]], _PROBES, axis=0)
    rates = runs.field.linearise(points.reshape(-1, state.shape[1]), values_there)[0]
    rates = rates.reshape(points.shape).transpose(0, 2, 1) * (window.alive[chosen] / units)[:, :, None]
    nonlinear = rates - jacobian @ offset[:, :, probes]
    forced = np.linalg.norm(np.abs(to_modes @ nonlinear) / np.abs(values)[:, :, None], axis=1)
    linear = (forced <= NEARLY_LINEAR * size[:, probes] + _NOISE).all(axis=1)
    weights = np.sin(np.pi * (np.arange(_AVERAGED // 3) + 0.5) / (_AVERAGED // 3)) ** 4
    falls = np.diff(np.log(size).reshape(len(size), 3, -1) @ weights / weights.sum(), axis=1)
    expected = (rate * window.span[chosen] / 3)[:, None]
    decays = ((falls < OF_LINEAR_DECAY * expected) & (falls > 20 * expected) & (expected < -_MEASURABLE)).all(axis=1)
    arrived = np.abs(offset[:, :, -1]).max(axis=1) < _ARRIVED
    inner = ((state != 0) | ~window.alive[chosen]).all(axis=1) | (not runs.logarithmic)
    attracts = (arrived & inner) | (linear & (arrived | decays))
    rest.found[chosen[attracts]] = True
    rest.state[chosen[attracts]] = state[attracts]
    rest.rate[chosen[attracts]] = rate[attracts]


def _stopped(window: Window, rest: Rest) -> None:
    """On a line of equilibria, or exactly on an unstable one."""
    runs = window.runs
    x = runs.states(window.y[:, :, -1])
    present = window.alive & ~((window.fall > 0.5) & (x < VANISHING * runs.natural[window.rows]))
    chosen = np.flatnonzero(~rest.found & ((window.amplitude <= _STILL) | ~present).all(axis=1) & present.any(axis=1))
    if not len(chosen):
        return
    state = (x * present)[chosen]
    real = eigenvalues(_jacobians(window, chosen, state)[0]).real
    moving = np.abs(real) > _ZERO_RATE * np.abs(real).max(axis=1, keepdims=True)
    still = window.span[chosen] * np.where(moving, np.abs(real), np.inf).min(axis=1) >= _SETTLING
    rest.found[chosen[still]], rest.state[chosen[still]] = True, state[still]
    rest.rate[chosen[still]] = (real * moving).max(axis=1)[still]
