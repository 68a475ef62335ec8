"""Where a family of cycles begins: the orbit at a bifurcation, and the direction in which the new ones leave it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.branches.hopf import critical_vectors
from switchsim.analysis.branches.results import Point
from switchsim.analysis.cycles.collocation import adapted_mesh
from switchsim.analysis.cycles.events import Event
from switchsim.analysis.cycles.floquet import mode
from switchsim.analysis.cycles.orbit import Frame, Orbit, metric_of, phases_of
from switchsim.analysis.cycles.walker import FIRST_STEP

_INVADER = 1e-4  # of its typical size: where the family of an invading species is picked up
_ENTERING = 1e-9  # of the largest invader: a species that is part of the invading mode
_SAME_FREQUENCY = 1e-5


class Start(NamedTuple):
    frame: Frame
    orbit: Orbit
    tangent: Orbit
    step: float = FIRST_STEP


def from_hopf(frame: Frame, point: Point) -> Start | None:
    """None where the oscillation is among species that are absent, and so would take them below zero."""
    assert point.period is not None and frame.axis is not None
    centre, q = frame.encode(point.state), frame.axis.coordinate(point.value)
    jacobian, target = frame.flow(centre[None], q)[1], 2j * np.pi / point.period
    if not len(centre) or np.abs(np.linalg.eigvals(jacobian) - target).min() > _SAME_FREQUENCY * abs(target):
        return None
    mesh = np.linspace(0, 1, 7)
    vector = critical_vectors(jacobian, np.array([target]))[0][0]
    wave = (vector * np.exp(2j * np.pi * phases_of(mesh))[..., None]).real
    return Start(frame, Orbit(mesh, 0 * wave + centre, np.log(point.period), q), Orbit(mesh, wave, 0.0, 0.0))


def from_cycle(frame: Frame, event: Event, side: float) -> Start | None:
    """`side`, 1 or -1, chooses between the two families at a branch point."""
    orbit = event.cycle.orbit
    if event.cycle.floquet.transverse[event.test]:
        return _invaded(frame, orbit) if event.kind == "cycle-branch-point" else None
    if event.kind == "period-doubling":
        shape = mode(frame, orbit, -1.0)
        mesh = np.r_[orbit.mesh[:-1], 1 + orbit.mesh] / 2
        y = np.vstack([orbit.y, orbit.y + orbit.winding])
        doubled = Orbit(mesh, y, orbit.log_period + np.log(2), orbit.q, 2 * orbit.winding)
        return Start(frame, doubled, Orbit(mesh, np.vstack([shape, -shape]), 0.0, 0.0))
    parent = event.cycle.tangent
    direction = Orbit(orbit.mesh, mode(frame, orbit, 1.0), 0.0, 0.0)
    return Start(frame, orbit, direction.plus(-direction.dot(parent, metric_of(orbit)), parent).times(side))


def _invaded(parent: Frame, orbit: Orbit) -> Start | None:
    """Give the invaders a tiny density with the shape of their neutral mode, and let it grow."""
    invaders = np.zeros((*orbit.y.shape[:2], parent.field.n))
    sizes = parent.scale
    invaders[..., ~parent.live] = mode(parent, orbit, 1.0, transverse=True)
    invaders /= (invaders / sizes).flat[np.abs(invaders / sizes).argmax()]
    entering = (np.abs(invaders) / sizes).max(axis=(0, 1)) > _ENTERING
    if (invaders[..., entering] <= 0).any():
        return None
    frame = parent._replace(live=parent.live | entering)
    start = orbit._replace(y=frame.encode(parent.decode(orbit.y) + _INVADER * invaders), winding=0.0)
    rising = np.where(frame.logarithmic, entering, invaders / sizes)[..., frame.live] + 0 * start.y
    mesh = adapted_mesh(frame, start)
    step = 1.0 if rising.all(axis=(0, 1)).any() else FIRST_STEP
    return Start(frame, start.on(mesh), Orbit(orbit.mesh, rising, 0.0, 0.0).on(mesh), step)
