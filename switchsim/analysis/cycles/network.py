"""All the families of cycles that can be reached from the Hopf points, or from a cycle that a simulation found.

A family that leaves the range may come back, and one that is born outside may enter. So families are also followed
through a margin on each side, and only the parts within the range are reported.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from switchsim.analysis.axis import Axis
from switchsim.analysis.batch import norm
from switchsim.analysis.branches.intervals import stretches
from switchsim.analysis.branches.results import Point
from switchsim.analysis.continuation.corrector import project
from switchsim.analysis.cycles.branching import Start, from_cycle, from_hopf
from switchsim.analysis.cycles.collocation import solve_orbit
from switchsim.analysis.cycles.events import Event, between, events, refined
from switchsim.analysis.cycles.family import assemble
from switchsim.analysis.cycles.orbit import Frame, Orbit
from switchsim.analysis.cycles.results import CriticalCycle, End, Family
from switchsim.analysis.cycles.walker import FIRST_STEP, Cycle, signature, walk
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem, Span
from switchsim.analysis.ranges import field_across
from switchsim.analysis.structure.angles import wrapped
from switchsim.analysis.structure.faces import leaks
from switchsim.model.symbolic import Array

_MOST_FAMILIES = 40
_MOST_IN_MARGINS = 20
_REGULAR_STEP = 0.03  # the first from a cycle that is at no bifurcation
_AT_THE_END = 1e-8  # relative: the accuracy of the end of a family at infinite period
_ONE_VALUE = 1e-8  # in q
_SAME_VALUE = 1e-4  # in q, between where a family seems to end and the bifurcation that it ends at
_SAME_CYCLE = 1e-4  # between signatures
_NEAR = 0.6  # of a step: signatures bulge far from their chords
_NEGLIGIBLE = 1e-4  # relative width of a stretch that could hide no attractor worth reporting
_INTERPOLATED = 0.02  # of a step: the error of a signature that could not be corrected


def margins(problem: Problem) -> list[Span]:
    """Twice the magnitude of the range, on each side of it. In a population model a parameter keeps its sign."""
    name, low, high = problem.varied
    reach = 2 * max(abs(low), abs(high))
    lowest = low / 10 if problem.model.nonnegative and low >= 0 else low - reach
    return [span for span in (Span(name, lowest, low), Span(name, high, high + reach)) if span.low < span.high]


class _Birth(NamedTuple):
    """A family to follow within `zone`: from a Hopf point, from the `event` of a parent, or on from its `cycle`."""

    zone: Axis
    origin: End
    doublings: int = 0
    point: Point | None = None
    frame: Frame | None = None
    event: Event | None = None
    cycle: Cycle | None = None
    side: float = 1.0


class Network:
    def __init__(self, problem: Problem, points: list[Point], sizes: Array) -> None:
        """`points` are the bifurcations of equilibria, margins included; `sizes` are typical sizes of the states."""
        axis = Axis.of([problem])
        self.problem, self.sizes, self.p = problem, sizes, np.array(problem.values)
        self.axis = axis.take(0)
        if self.axis.low <= 0 <= self.axis.high:  # a step of cycles is dear, so linger less among tiny values
            self.axis = self.axis._replace(scale=50 * self.axis.scale)
        self.zones = [self.axis, *(self.axis._replace(low=span.low, high=span.high) for span in margins(problem))]
        self.field = field_across([problem], axis._replace(low=min(zone.low for zone in self.zones)))
        self.logarithmic = ~leaks(self.field, self.p, sizes) & problem.model.nonnegative
        self.families: list[Family] = []
        self.failures: list[Failure] = []
        self.remarks: list[str] = []
        self._points = list(points)
        self._traced: list[tuple[Frame, list[Cycle], Array]] = []
        self._waiting = [
            _Birth(self._zone(point.value), End("hopf", point.value), point=point)
            for point in points
            if point.kind == "hopf"
        ]

    @property
    def points(self) -> list[Point]:
        """Those within the range, in order."""
        inside = [point for point in self._points if self.axis.low < point.value < self.axis.high]
        return sorted(inside, key=lambda point: point.value)

    def _zone(self, value: float) -> Axis:
        return next((zone for zone in self.zones if zone.low <= value <= zone.high), self.axis)

    def _across(self, zone: Axis, value: float) -> Axis | None:
        """The zone beyond the end of `zone` that is nearest to `value`."""
        wall = min(zone.low, zone.high, key=lambda end: abs(end - value))
        return next((other for other in self.zones if other is not zone and wall in (other.low, other.high)), None)

    def _frame(self, zone: Axis, live: Array) -> Frame:
        return Frame(self.field, self.p, zone, live, self.logarithmic, self.sizes)

    def grow(self) -> None:
        """Follow every family that is waiting, and those that branch from them; those in the range first."""
        while self._waiting and len(self.families) < _MOST_FAMILIES:
            birth = self._waiting.pop(
                min(range(len(self._waiting)), key=lambda i: self._waiting[i].zone is not self.axis)
            )
            if birth.zone is self.axis or len(self._traced) - len(self.families) < _MOST_IN_MARGINS:
                self._follow(birth)
        if self._waiting:
            why = f"only {_MOST_FAMILIES} families of cycles were followed. Narrow the range."
            self.failures.append(Failure(why, among="attractors"))
            self._waiting.clear()

    def _start(self, birth: _Birth) -> Start | None:
        if birth.frame is not None and birth.cycle is not None:
            frame = birth.frame._replace(axis=birth.zone)
            if self._ends_here(frame, birth.cycle):
                return None
            return Start(frame, birth.cycle.orbit, birth.cycle.tangent, _REGULAR_STEP)
        if birth.frame is not None and birth.event is not None:
            return from_cycle(birth.frame._replace(axis=birth.zone), birth.event, birth.side)
        assert birth.point is not None
        live = (birth.point.state != 0) | (not self.problem.model.nonnegative)
        start = from_hopf(self._frame(birth.zone, live), birth.point)
        if start is None and birth.zone is self.axis:
            self.remarks.append(f"the cycles born at {self._place(birth.origin.value)} lie outside the domain")
        return start

    def _follow(self, birth: _Birth) -> None:
        if (start := self._start(birth)) is None:
            return
        regular = birth.cycle is not None
        cycles, end = walk(*start, doubled=regular or birth.doublings > 0, regular=regular)
        if not cycles and end.reason == "range" and (zone := self._across(birth.zone, end.value)):
            start = start._replace(frame=start.frame._replace(axis=zone))  # its very first step left the zone
            cycles, end = walk(*start, doubled=birth.doublings > 0)
        if cycles:
            self._add(start.frame, cycles, (birth.origin, end), birth.doublings)
        elif end.reason != "range" and birth.zone is self.axis:
            why = f"the cycles born at {self._place(birth.origin.value)} could not be followed"
            if self._is_homoclinic(birth.origin.value):
                self.remarks.append(f"{why}: they lie within rounding of an orbit of infinite period")
            else:
                self.failures.append(Failure(f"{why}.", among="attractors"))

    def _is_homoclinic(self, value: float) -> bool:
        ends = [end.value for family in self.families for end in family.ends if end.reason == "infinite-period"]
        return any(abs(value - end) < _AT_THE_END * abs(end) for end in ends)

    def include(self, found: Frame, orbit: Orbit, value: float) -> None:
        """Follow both ways the family of a cycle that was found at `value`, unless it is known."""
        frame = self._frame(self._zone(value), found.live)
        y = frame.encode(found.decode(orbit.y))
        winding = orbit.winding * (found.scale / frame.scale)[found.live]
        start = solve_orbit(frame, orbit._replace(y=y, q=self.axis.coordinate(value), winding=winding))
        if start is None or self.field.n - len(self.field.model.laws) < 2 or self._is_known(frame, start[0]):
            return
        orbit, tangent = start
        cycles, end = walk(frame, orbit, tangent, _REGULAR_STEP, doubled=True, regular=True)
        beginning = end
        if end.reason != "closed":
            back, beginning = walk(frame, orbit, tangent.times(-1), _REGULAR_STEP, doubled=True, regular=True)
            cycles = [*map(_reversed, back[:0:-1]), *cycles]
        self._add(frame, cycles, (self._arrive(frame, beginning, cycles[0]), end), 0)
        self.grow()

    def _ends_here(self, frame: Frame, cycle: Cycle) -> bool:
        """Whether a family that has been followed in this zone has this cycle at an end."""
        return any(
            norm(marks[[0, -1]] - signature(cycle.orbit)).min() < _SAME_CYCLE
            for other, _, marks in self._traced
            if other.axis is frame.axis and (other.live == frame.live).all()
        )

    def _is_known(self, frame: Frame, orbit: Orbit) -> bool:
        """Whether some family's own cycle at this parameter value is this one."""
        mark = signature(orbit)
        for other, cycles, marks in self._traced:
            if other.axis is not frame.axis or (other.live != frame.live).any() or len(cycles) < 2:
                continue
            chords = np.diff(marks, axis=0)
            fraction, distance = project(mark, marks[:-1], chords)
            near = np.flatnonzero(distance < _NEAR * norm(chords) + FIRST_STEP)
            for i in near[np.argsort(distance[near])][:2]:
                twin = between(frame, cycles[i], cycles[i + 1], float(fraction[i])) or cycles[i]
                gap = norm(signature(twin.orbit) - mark)
                allowed = _SAME_CYCLE + _INTERPOLATED * float(norm(chords[i]))
                if gap > _SAME_CYCLE and (exact := solve_orbit(frame, twin.orbit._replace(q=orbit.q))):
                    gap, allowed = norm(signature(exact[0]) - mark), _SAME_CYCLE
                if gap < allowed:
                    return True
        return False

    def _add(self, frame: Frame, cycles: list[Cycle], ends: tuple[End, End], doublings: int) -> None:
        assert frame.axis is not None
        if all(self._is_known(frame, cycles[len(cycles) // part].orbit) for part in (2, 4)):
            return
        # Round a centre the cycles all exist at one value, and their multipliers are 1 but for rounding.
        neutral = len(cycles) > 5 and np.ptp([cycle.orbit.q for cycle in cycles]) < _ONE_VALUE
        if not neutral:
            cycles = refined(frame, cycles, (ends[0].reason != "range", ends[1].reason != "range"))
        found = [] if neutral else events(frame, cycles)
        self._traced.append((frame, cycles, np.array([signature(cycle.orbit) for cycle in cycles])))
        for event in found:
            self._register(frame, event, doublings)
        ends = ends[0], self._arrive(frame, ends[1], cycles[-1])
        for end, cycle in zip(ends, (_reversed(cycles[0]), cycles[-1]), strict=True):
            if end.reason == "range" and (zone := self._across(frame.axis, end.value)):
                self._waiting.append(_Birth(zone, end, doublings, frame=frame, cycle=cycle))
        if frame.axis is self.axis:
            self._report(assemble(frame, cycles, found, ends, doublings))

    def _report(self, family: Family) -> None:
        self.families.append(family)
        for end, word in zip(family.ends, family.stability[[0, -1]], strict=True):
            if end.reason in ("failed", "budget"):
                kind = {"stable": "stable ", "unstable": "unstable "}.get(word, "")
                why = f"a family of {kind}cycles could not be followed past {self._place(end.value)}."
                self._doubt(Failure(why, among="attractors"), serious=word == "stable")
        for part, word in stretches(family.stability):
            low = float(family.values[part].min())
            high = float(family.values[part].max())
            if word == "undecided":
                why = (
                    f"the stability of some cycles is unknown from {self._place(low)} to {high:.9g}: their multipliers "
                    "are too inaccurate."
                )
                self._doubt(
                    Failure(why, among="attractors", low=low, high=high), serious=high - low > _NEGLIGIBLE * abs(high)
                )

    def _doubt(self, failure: Failure, serious: bool) -> None:
        """Only what could hide an attractor makes the result incomplete."""
        if serious:
            self.failures.append(failure)
        else:
            self.remarks.append(failure.why)

    def _register(self, frame: Frame, event: Event, doublings: int) -> None:
        assert frame.axis is not None
        orbit = event.cycle.orbit
        centres = sorted(point.value for point in self._points if point.criticality == "degenerate")
        value = self.axis.snap(float(self.axis.value(orbit.q)), centres, _ONE_VALUE if centres else 1e-11)
        if not event.kind:
            if frame.axis is self.axis:
                why = f"a multiplier crosses the unit circle near {self._place(value)}, but could not be located."
                self._doubt(Failure(why, among="attractors"), serious=not event.test)
            return
        state = wrapped(frame.decode(orbit.y[0, 0]), self.problem.model.periods)
        critical = CriticalCycle(
            orbit, event.cycle.tangent, frame.axis, frame.live, frame.logarithmic, frame.scale, event.test
        )
        point = Point(event.kind, value, state, orbit.period, cycle=critical if event.exact else None)
        if any(self._matches(other, value, orbit.period, 1e-8) and other.kind == point.kind for other in self._points):
            return
        self._points.append(point)
        depth = doublings + (event.kind == "period-doubling")
        branches = event.exact and event.kind in ("period-doubling", "cycle-branch-point")
        if branches and depth <= self.problem.doublings and value not in centres:
            birth = _Birth(frame.axis, End(point.kind, value), depth, point, frame, event)
            self._waiting.append(birth)
            if event.kind == "cycle-branch-point" and not event.cycle.floquet.transverse[event.test]:
                self._waiting.append(birth._replace(side=-1.0))

    def _matches(self, point: Point, value: float, period: float, tolerance: float) -> bool:
        near = abs(self.axis.coordinate(point.value) - self.axis.coordinate(value)) < tolerance
        return bool(near and point.period and abs(period / point.period - 1) < 100 * tolerance)

    def _arrive(self, frame: Frame, end: End, cycle: Cycle) -> End:
        """Tie an end to the bifurcation that it runs into, whose family then need not be followed again."""
        if end.reason == "infinite-period":
            return end._replace(value=self.axis.snap(end.value, sorted(point.value for point in self._points), 1e-6))
        kind = "cycle-branch-point" if end.reason == "boundary" else end.reason
        period = cycle.orbit.period / (2 if kind == "period-doubling" else 1)
        centre = frame.decode(cycle.orbit.mean)
        matches = [p for p in self._points if p.kind == kind and self._matches(p, end.value, period, _SAME_VALUE)]
        if not matches:
            return end
        point = min(matches, key=lambda point: norm((point.state - centre) / self.sizes))
        self._waiting = [birth for birth in self._waiting if birth.point is not point]
        return End(kind, point.value)

    def _place(self, value: float) -> str:
        return f"{self.problem.varied.name} = {value:.9g}"


def _reversed(cycle: Cycle) -> Cycle:
    return cycle._replace(tangent=cycle.tangent.times(-1))
