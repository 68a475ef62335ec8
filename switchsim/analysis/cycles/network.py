"""All the families of cycles that can be reached from the Hopf points, or from a cycle that a simulation found."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import norm
from switchsim.analysis.branches.hopf import critical_vectors
from switchsim.analysis.branches.intervals import stable_segments
from switchsim.analysis.branches.results import Point
from switchsim.analysis.branches.scan import field_across
from switchsim.analysis.continuation.corrector import project
from switchsim.analysis.cycles.collocation import adapted_mesh, settle
from switchsim.analysis.cycles.events import Event, between, events, growth, refined
from switchsim.analysis.cycles.floquet import floquet, mode
from switchsim.analysis.cycles.orbit import Frame, Orbit, metric_of, phases_of
from switchsim.analysis.cycles.results import End, Family
from switchsim.analysis.cycles.walker import FIRST_STEP, Cycle, signature, walk
from switchsim.analysis.equilibria.structure import leaks
from switchsim.analysis.problem import Problem
from switchsim.model.symbolic import Array

_MOST_FAMILIES = 40
_INVADER = 1e-4  # of its typical size: where the family of an invading species is picked up
_ONE_VALUE = 1e-8  # in q
_SAME_VALUE = 1e-4  # in q, between where a family seems to end and the bifurcation that it ends at


class _Birth(NamedTuple):
    """A bifurcation that a family starts from. `event` and `frame` are the parent's, unless it is a Hopf point."""

    point: Point
    doublings: int = 0
    frame: Frame | None = None
    event: Event | None = None
    side: float = 1.0


class Network:
    def __init__(self, problem: Problem, points: list[Point], sizes: Array) -> None:
        """`points` are the bifurcations of equilibria; `sizes` are typical sizes of the states."""
        axis = Axis.of([problem])
        self.problem, self.sizes, self.p = problem, sizes, np.array(problem.values)
        self.field = field_across([problem], axis)
        self.axis = axis.take(0)
        if self.axis.low <= 0 <= self.axis.high:  # a step of cycles is dear, so linger less among tiny values
            self.axis = self.axis._replace(scale=50 * self.axis.scale)
        self.logarithmic = ~leaks(self.field, self.p, sizes) & problem.model.nonnegative
        self.points = list(points)
        self.families: list[Family] = []
        self.failures: list[str] = []
        self.remarks: list[str] = []
        self._traced: list[tuple[Frame, list[Cycle], Array]] = []
        self._waiting = deque(_Birth(point) for point in points if point.kind == "hopf")

    def frame(self, live: Array) -> Frame:
        return Frame(self.field, self.p, self.axis, live, self.logarithmic, self.sizes)

    def grow(self) -> None:
        """Follow every family that is waiting, and those that branch from them."""
        while self._waiting and len(self.families) < _MOST_FAMILIES:
            birth = self._waiting.popleft()
            start = self._from_hopf(birth.point) if birth.event is None else self._from_cycle(birth)
            if start is not None:
                frame, orbit, tangent, step = start
                cycles, end = walk(frame, orbit, tangent, step, doubled=birth.doublings > 0)
                self._add(frame, cycles, (End(birth.point.kind, birth.point.value), end), birth.doublings)
        if self._waiting:
            self.failures.append(f"only {_MOST_FAMILIES} families of cycles were followed. Narrow the range.")
            self._waiting.clear()

    def adopt(self, found: Frame, orbit: Orbit, value: float) -> None:
        """Follow both ways the family of a cycle that was found at `value`, unless it is known."""
        frame = self.frame(found.live)
        start = settle(frame, orbit._replace(y=frame.encode(found.decode(orbit.y)), q=self.axis.coordinate(value)))
        if start is None or self._is_known(frame, start[0]):
            return
        orbit, tangent = start
        cycles, end = walk(frame, orbit, tangent, 0.03, doubled=True)
        beginning = end
        if end.reason != "closed":
            back, beginning = walk(frame, orbit, tangent.times(-1), 0.03, doubled=True)
            back = [cycle._replace(tangent=cycle.tangent.times(-1)) for cycle in back[::-1]]
            cycles = [*back, Cycle(orbit, tangent, floquet(frame, orbit)), *cycles]
        self._add(frame, cycles, (self._arrive(frame, beginning, cycles[0]), end), 0)
        self.grow()

    def _is_known(self, frame: Frame, orbit: Orbit) -> bool:
        """Whether some family's own cycle at this parameter value is this one."""
        mark = signature(orbit)
        for other, cycles, marks in self._traced:
            if (other.live != frame.live).any() or len(cycles) < 2:
                continue
            chords = np.diff(marks, axis=0)
            fraction, distance = project(mark, marks[:-1], chords)
            near = np.flatnonzero(distance < 0.6 * norm(chords) + FIRST_STEP)
            for i in near[np.argsort(distance[near])][:2]:
                twin = between(frame, cycles[i], cycles[i + 1], float(fraction[i])) or cycles[i]
                gap = norm(signature(twin.orbit) - mark)
                exact = settle(frame, twin.orbit._replace(q=orbit.q)) if gap > 1e-4 else None
                if (norm(signature(exact[0]) - mark) < 1e-4) if exact else gap < 0.02 * norm(chords[i]) + 1e-4:
                    return True
        return False

    def _from_hopf(self, point: Point) -> tuple[Frame, Orbit, Orbit, float] | None:
        assert point.period is not None
        frame = self.frame((point.state != 0) | (not self.problem.model.nonnegative))
        centre, q = frame.encode(point.state), self.axis.coordinate(point.value)
        jacobian, target = frame.flow(centre[None], q)[1], 2j * np.pi / point.period
        if not len(centre) or np.abs(np.linalg.eigvals(jacobian) - target).min() > 1e-5 * abs(target):
            self.remarks.append(f"the cycles born at {self._place(point.value)} lie outside the domain")
            return None
        mesh = np.linspace(0, 1, 7)
        wave = (
            critical_vectors(jacobian, np.array([target]))[0][0] * np.exp(2j * np.pi * phases_of(mesh))[..., None]
        ).real
        return frame, Orbit(mesh, 0 * wave + centre, np.log(point.period), q), Orbit(mesh, wave, 0.0, 0.0), FIRST_STEP

    def _from_cycle(self, birth: _Birth) -> tuple[Frame, Orbit, Orbit, float] | None:
        assert birth.event is not None and birth.frame is not None
        frame, orbit = birth.frame, birth.event.cycle.orbit
        if birth.event.cycle.floquet.transverse[birth.event.test]:
            return self._invaded(frame, orbit) if birth.event.kind == "cycle-branch-point" else None
        if birth.event.kind == "period-doubling":
            shape, mesh = mode(frame, orbit, -1.0), np.r_[orbit.mesh[:-1], 1 + orbit.mesh] / 2
            doubled = Orbit(mesh, np.vstack([orbit.y, orbit.y]), orbit.log_period + np.log(2), orbit.q)
            return frame, doubled, Orbit(mesh, np.vstack([shape, -shape]), 0.0, 0.0), FIRST_STEP
        parent, direction = birth.event.cycle.tangent, Orbit(orbit.mesh, mode(frame, orbit, 1.0), 0.0, 0.0)
        return (
            frame,
            orbit,
            direction.plus(-direction.dot(parent, metric_of(orbit)), parent).times(birth.side),
            FIRST_STEP,
        )

    def _invaded(self, parent: Frame, orbit: Orbit) -> tuple[Frame, Orbit, Orbit, float] | None:
        """Give the invaders a tiny density with the shape of their neutral mode, and let it grow."""
        invaders = np.zeros((*orbit.y.shape[:2], self.field.n))
        invaders[..., ~parent.live] = mode(parent, orbit, 1.0, transverse=True)
        invaders /= (invaders / self.sizes).flat[np.abs(invaders / self.sizes).argmax()]
        entering = (np.abs(invaders) / self.sizes).max(axis=(0, 1)) > 1e-9
        if (invaders[..., entering] <= 0).any():
            return None
        frame = self.frame(parent.live | entering)
        start = orbit._replace(y=frame.encode(parent.decode(orbit.y) + _INVADER * invaders))
        rising = np.where(self.logarithmic, entering, invaders / self.sizes)[..., frame.live] + 0 * start.y
        mesh = adapted_mesh(frame, start)
        return (
            frame,
            start.on(mesh),
            Orbit(orbit.mesh, rising, 0.0, 0.0).on(mesh),
            1.0 if rising.all(axis=(0, 1)).any() else FIRST_STEP,
        )

    def _add(self, frame: Frame, cycles: list[Cycle], ends: tuple[End, End], doublings: int) -> None:
        if not cycles:
            if ends[1].reason != "range":
                self.failures.append(f"the cycles born at {self._place(ends[0].value)} could not be followed.")
            return
        if self._is_known(frame, cycles[len(cycles) // 2].orbit) and self._is_known(
            frame, cycles[len(cycles) // 4].orbit
        ):
            return
        # Round a centre the cycles all exist at one value, and their multipliers are 1 but for rounding.
        neutral = len(cycles) > 5 and np.ptp([cycle.orbit.q for cycle in cycles]) < _ONE_VALUE
        cycles = cycles if neutral else refined(frame, cycles)
        found = [] if neutral else events(frame, cycles)
        self._traced.append((frame, cycles, np.array([signature(cycle.orbit) for cycle in cycles])))
        for event in found:
            self._register(frame, event, doublings)
        ends = ends[0], self._arrive(frame, ends[1], cycles[-1])
        family = _family(frame, cycles, found, ends, doublings)
        self.families.append(family)
        for end, stable in zip(ends, family.stable[[0, -1]], strict=True):
            if end.reason in ("failed", "budget"):
                (self.failures if stable else self.remarks).append(
                    f"a family of {'stable' if stable else 'unstable'} cycles could not be followed past "
                    f"{self._place(end.value)}."
                )

    def _register(self, frame: Frame, event: Event, doublings: int) -> None:
        orbit = event.cycle.orbit
        centres = sorted(point.value for point in self.points if point.criticality == "degenerate")
        value = self.axis.snap(float(self.axis.value(orbit.q)), centres, _ONE_VALUE if centres else 1e-11)
        if not event.kind:
            (self.remarks if event.test else self.failures).append(
                f"a multiplier crosses the unit circle near {self._place(value)}, but could not be located."
            )
            return
        point = Point(event.kind, value, frame.decode(orbit.y[0, 0]), orbit.period)
        if any(self._matches(other, value, orbit.period, 1e-8) and other.kind == point.kind for other in self.points):
            return
        self.points.append(point)
        depth = doublings + (event.kind == "period-doubling")
        if (
            event.kind in ("period-doubling", "cycle-branch-point")
            and depth <= self.problem.doublings
            and value not in centres
        ):
            two_sided = event.kind == "cycle-branch-point" and not event.cycle.floquet.transverse[event.test]
            self._waiting += [_Birth(point, depth, frame, event, side) for side in (1.0, -1.0)[: 1 + two_sided]]

    def _matches(self, point: Point, value: float, period: float, tolerance: float) -> bool:
        near = abs(self.axis.coordinate(point.value) - self.axis.coordinate(value)) < tolerance
        return bool(near and point.period and abs(period / point.period - 1) < 100 * tolerance)

    def _arrive(self, frame: Frame, end: End, cycle: Cycle) -> End:
        """Tie an end to the bifurcation that it runs into, whose family then need not be followed again."""
        if end.reason == "infinite-period":
            return end._replace(value=self.axis.snap(end.value, sorted(point.value for point in self.points), 1e-6))
        kind = "cycle-branch-point" if end.reason == "boundary" else end.reason
        period = cycle.orbit.period / (2 if kind == "period-doubling" else 1)
        centre = frame.decode(cycle.orbit.mean)
        matches = [p for p in self.points if p.kind == kind and self._matches(p, end.value, period, _SAME_VALUE)]
        if not matches:
            return end
        point = min(matches, key=lambda point: norm((point.state - centre) / self.sizes))
        self._waiting = deque(birth for birth in self._waiting if birth.point is not point)
        return End(kind, point.value)

    def _place(self, value: float) -> str:
        return f"{self.problem.varied.name} = {value:.9g}"


def _family(frame: Frame, cycles: list[Cycle], found: list[Event], ends: tuple[End, End], doublings: int) -> Family:
    assert frame.axis is not None
    leading, noise = (column[:, 0] for column in growth(cycles))
    rows, flips = [cycles[0], *cycles, cycles[-1]], [False] * (len(cycles) + 2)
    for event in found[::-1]:
        rows.insert(event.segment + 2, event.cycle)
        flips.insert(event.segment + 2, event.test == 0)
    stable = stable_segments(leading, noise, np.array(flips))
    values = frame.axis.value(np.array([cycle.orbit.q for cycle in rows]))
    values[[0, -1]] = ends[0].value, ends[1].value
    extremes = frame.decode(np.array([cycle.orbit.extremes() for cycle in rows]))
    return Family(
        values,
        np.array([cycle.orbit.period for cycle in rows]),
        extremes[:, 0],
        extremes[:, 1],
        np.array([cycle.floquet.multipliers for cycle in rows], dtype=complex),
        np.array([cycle.floquet.error for cycle in rows]),
        stable,
        ends,
        doublings,
    )
