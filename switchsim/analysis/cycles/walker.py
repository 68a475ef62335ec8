"""Follow one family of periodic orbits in one direction, until it ends for a stated reason."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.batch import norm
from switchsim.analysis.cycles.collocation import adapted_mesh, correct, fixed_parameter, resolved
from switchsim.analysis.cycles.floquet import Floquet, floquet
from switchsim.analysis.cycles.orbit import Frame, Orbit, metric_of
from switchsim.analysis.cycles.results import End
from switchsim.model.symbolic import Array

FIRST_STEP = 4e-3  # a fold that is closer than this to a Hopf point is about 1e-5 from it in the parameter
_STEPS = 400
_SHORTEST_STEP = 1e-6
_AIMED_TURN, _LARGEST_TURN = 0.25, 0.55  # radians a step
_FLAT, _NEARLY_FLAT = 1e-7, 1e-4  # slopes of the parameter on an asymptote, and where rounding stops us first
_PERIOD_STEP = 0.4  # in its logarithm: past a saddle the parameter converges faster than exponentially in this
_DEEPEST = 500.0  # e-folds of amplitude, beyond which states underflow
_LONGEST = np.log(1e7)  # growth of the period


class Cycle(NamedTuple):
    orbit: Orbit
    tangent: Orbit
    floquet: Floquet


def walk(
    frame: Frame, orbit: Orbit, tangent: Orbit, step: float, doubled: bool, regular: bool = False
) -> tuple[list[Cycle], End]:
    """The cycles from `orbit` on, and the end of the family. Unless `regular`, `orbit` is the degenerate one at a
    bifurcation, and is left out."""
    assert frame.axis is not None
    axis, origin = frame.axis, orbit
    walls = axis.coordinate(axis.low), axis.coordinate(axis.high)
    cycles = [Cycle(orbit, tangent, floquet(frame, orbit))] if regular else []
    wary = missed = False
    travelled = taken = 0.0
    for _ in range(_STEPS):
        metric = metric_of(orbit)
        tangent = tangent.times(tangent.dot(tangent, metric) ** -0.5)
        wall = walls[int(tangent.q > 0)]
        if cycles and abs(wall - orbit.q) < 1e-9:
            return cycles, End("range", float(axis.high if tangent.q > 0 else axis.low))
        room, size, reason = _room(orbit, tangent, doubled) if cycles else (np.inf, 0.0, "")
        travelled += taken
        if reason and size < min(1.5 * FIRST_STEP, 0.03 * travelled):
            return cycles, End(reason, float(axis.value(orbit.q + tangent.q * room / 2)))
        slope = abs(tangent.q) + 1e-300
        step = min(step, 0.7 * room, 2 * axis.stride(orbit.q) / slope, 1.5 if slope < 0.02 else 0.5)
        step = min(step, _PERIOD_STEP / (abs(tangent.log_period) + 1e-300))
        reach = abs(wall - orbit.q) / slope if tangent.q else np.inf
        landing = reach < 1.1 * step and not missed
        step = reach if landing else min(step, 0.85 * reach)
        guess = orbit.plus(step, tangent)
        normal = fixed_parameter(guess).times(np.sign(tangent.q)) if landing else tangent
        found = correct(frame, guess._replace(q=wall) if landing else guess, normal, metric)
        turn = np.inf if found is None else _turn(guess, tangent, *found, step, metric)
        if found is not None and (turn <= _LARGEST_TURN or not cycles):
            found = resolved(frame, *found, normal)
        outside = found is not None and not walls[0] - 1e-12 <= found[0].q <= walls[1] + 1e-12
        if found is not None and outside and not cycles:
            return [], End("range", float(axis.value(orbit.q)))
        if found is None or outside or turn > (_LARGEST_TURN if cycles or step > FIRST_STEP / 20 else 3.5):
            step, taken, wary, missed = 0.4 * step, 0.0, True, landing
            if step < _SHORTEST_STEP or (step < 1e-3 and _asymptote(frame, cycles, _NEARLY_FLAT)):
                return cycles, _asymptote(frame, cycles, _NEARLY_FLAT) or End("failed", float(axis.value(orbit.q)))
            continue
        cycles.append(Cycle(*found, floquet(frame, found[0])))
        end = _asymptote(frame, cycles, _FLAT) or _escape(frame, origin, cycles) or _closure(frame, cycles)
        if end:
            return cycles, end
        taken = step
        step *= np.clip(_AIMED_TURN / (turn + 1e-9), 0.6, 1.0 if wary else 2.5) if len(cycles) > 1 else 2.5
        wary = missed = False
        mesh = adapted_mesh(frame, found[0])
        orbit, tangent = found[0].on(mesh), found[1].on(mesh)
    return cycles, End("budget", float(axis.value(orbit.q)))


def _turn(guess: Orbit, before: Orbit, orbit: Orbit, after: Orbit, step: float, metric: Array) -> float:
    miss = orbit.plus(-1.0, guess)
    return max(float(np.arccos(np.clip(before.dot(after, metric), -1, 1))), 2 * miss.dot(miss, metric) ** 0.5 / step)


def _room(orbit: Orbit, tangent: Orbit, doubled: bool) -> tuple[float, float, str]:
    """How far ahead the orbit shrinks to a point or its two loops merge; the size that is left; the end's name."""
    rooms = [(np.inf, 0.0, "")]
    gaps = {} if np.any(orbit.winding) else {"hopf": [one.y[:, 1:] - one.mean for one in (orbit, tangent)]}
    if doubled:
        gaps["period-doubling"] = [one.half_turn_gap()[:, 1:] for one in (orbit, tangent)]
    for reason, (a, b) in gaps.items():
        size, shrinking = np.sum(orbit.quadrature * a * a), -np.sum(orbit.quadrature * a * b)
        if shrinking > 0:
            rooms.append((float(size / shrinking), float(size**0.5), reason))
    return min(rooms)


def _asymptote(frame: Frame, cycles: list[Cycle], flat: float) -> End | None:
    """The parameter has converged while the period grows without bound, or while a species dwindles away."""
    if len(cycles) < 3:
        return None
    assert frame.axis is not None
    (earlier, before, _), (orbit, tangent, _) = cycles[-2:]
    stalled = abs(before.q) < 100 * _FLAT and abs(tangent.q) >= abs(before.q)  # rounding has taken over
    if not stalled and (abs(tangent.q) > flat or abs(before.q) > 1e5 * flat):
        return None
    fall = np.where(frame.logarithmic[frame.live], tangent.y.max(axis=(0, 1)) * metric_of(orbit) ** 0.5, 0.0)
    if tangent.log_period > 0.1 and _keeps_its_shape(frame, earlier, orbit):
        reason, pace = "infinite-period", tangent.log_period * orbit.period / (before.log_period * earlier.period)
    elif fall.min() < -0.3:
        reason, pace = "boundary", 1.0
    else:
        return None
    # The slope, against the period or the log of the fading species, falls in proportion to the distance left.
    ratio = tangent.q / before.q / pace if before.q else 0.0
    limit = orbit.q + (orbit.q - earlier.q) * (ratio / (1 - ratio) if 0 < ratio < 0.98 else 0.0)
    return End(reason, float(frame.axis.value(earlier.q if stalled else limit)))


def _keeps_its_shape(frame: Frame, earlier: Orbit, orbit: Orbit) -> bool:
    """Whether only the period is growing. In a canard the parameter stands still too, but the orbit swells."""
    before, after = (frame.decode(one.extremes())[:, frame.live] for one in (earlier, orbit))
    change = np.abs(after - before) / (after[1] - after[0] + 1e-6 * np.abs(after).max(axis=0) + 1e-300)
    return bool(change.max() < 0.02 * (orbit.log_period - earlier.log_period))


def _escape(frame: Frame, origin: Orbit, cycles: list[Cycle]) -> End | None:
    assert frame.axis is not None
    orbit, logarithmic = cycles[-1].orbit, frame.logarithmic[frame.live]
    low, high = orbit.y.min(axis=(0, 1)), orbit.y.max(axis=(0, 1))
    value = float(frame.axis.value(orbit.q))
    if orbit.log_period - origin.log_period > _LONGEST:
        return End("infinite-period", value)
    if (np.where(logarithmic, high - np.log(frame.scale[frame.live]), np.log(np.maximum(high, -low))) > 25).any():
        return End("unbounded", value)
    if (logarithmic & (low < -_DEEPEST)).any():
        return End("boundary", value)
    if frame.field.model.nonnegative and (~logarithmic & (low < 0)).any():
        before = cycles[-2].orbit if len(cycles) > 1 else origin
        lowest = [one.extremes()[0][~logarithmic].min() for one in (before, orbit)]
        cycles.pop()
        return End("boundary", float(frame.axis.value(np.interp(0.0, lowest[::-1], [orbit.q, before.q]))))
    return None


def signature(orbit: Orbit) -> Array:
    """Coordinates of an orbit that do not depend on its phase or mesh."""
    spread = np.sqrt(np.sum(orbit.quadrature * (orbit.y[:, 1:] - orbit.mean) ** 2, axis=(0, 1)))
    return np.r_[orbit.q, orbit.log_period, np.where(orbit.winding, orbit.winding, [orbit.mean, spread]).ravel()]


def _closure(frame: Frame, cycles: list[Cycle]) -> End | None:
    """The family has come round to its first cycle, heading the same way."""
    if len(cycles) < 8:
        return None
    assert frame.axis is not None
    first, second, before, last = (signature(cycles[i].orbit) for i in (0, 1, -2, -1))
    chord = last - before
    fraction = (first - before) @ chord / (chord @ chord)
    near = 0 <= fraction <= 1 and norm(before + fraction * chord - first) < 0.05 * norm(chord)
    if near and (second - first) @ chord > 0.8 * norm(second - first) * norm(chord):
        cycles[-1] = cycles[0]
        return End("closed", float(frame.axis.value(cycles[0].orbit.q)))
    return None
