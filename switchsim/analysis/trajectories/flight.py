"""One trajectory in progress: it keeps its recent past, drops lost species and changes integrator when it must."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from switchsim.analysis.batch import eigenvalues
from switchsim.analysis.equilibria.structure import closure
from switchsim.analysis.problem import Problem
from switchsim.analysis.trajectories.integrator import has_taylor, integrator_for
from switchsim.analysis.trajectories.interface import Integrator, Leg
from switchsim.model.field import field_for
from switchsim.model.symbolic import Array

CEILING = 1e30  # times its natural size, a state counts as unbounded
_ABSENT = -1e9  # the log of a lost species: every power of it underflows to zero
_MEMORY = 150_000  # points of the past that are kept
_STIFF = 3.0  # step times fastest decay rate, above which stability and not accuracy is limiting the step
_WORTH_SWITCHING = 20_000  # steps taken, after which even a short remainder is handed over
_STEPS_PER_TURN = 2000  # of an oscillation, below which the Taylor integrator is the quicker even if stiff
_NO_GRID = np.zeros(0)


class Flight:
    """The position `y` is log x in the nonnegative domain, and x in the real one.

    `ended` is empty while it can go on; then extinct, unbounded, stalled or budget.
    """

    def __init__(self, problem: Problem, start: Array, natural: Array, brief: bool = False) -> None:
        """A `brief` run is not worth optimising the integrator for."""
        self.brief = brief
        self.problem, self.natural, self.p = problem, natural, np.array(problem.values)
        self.field = field_for(problem.model, self.p[None])
        self.logarithmic = problem.model.nonnegative
        self.t, self.work, self.ended = 0.0, 0, ""
        self.lost: dict[int, float] = {}
        self.timescale = self._timescale(start)
        self.alive = np.ones(len(start), dtype=bool)
        if self.logarithmic and not start.all():
            start = self._off_the_boundary(start)
            self.alive = start > 0
        self.y = np.log(start) if self.logarithmic else start
        rates = np.abs(self.field.linearise(start[None], self.p[None])[0][0])
        self.scale = np.where(
            start != 0, np.abs(start), np.fmin(natural, np.where(rates > 0, rates * self.timescale, np.inf))
        )
        self._past = [(np.array([self.t]), self.y[None])]
        self._fed: dict[bytes, Array] = {}
        self._taylor = problem.model.smooth and has_taylor()
        self.watcher: Callable[[Array, Array, Array], None] | None = None
        if not self.alive.any():
            self.ended = "extinct"

    @property
    def integrator(self) -> Integrator:
        return integrator_for(self.problem.model, self.problem.run.tolerance, self._taylor, self.brief)

    def states(self, y: Array) -> Array:
        return np.exp(y) if self.logarithmic else y

    def origin(self, unit: float) -> tuple[Array, Array]:
        """The present position in the integrator's coordinates, and the parameters for time measured in `unit`."""
        switches = self.alive * unit
        if self.logarithmic:
            return np.zeros(len(self.y)), np.concatenate([self.p, np.where(self.alive, self.y, _ABSENT), switches])
        return self.y / self.scale, np.concatenate([self.p, self.scale, switches])

    def window(self) -> tuple[Array, Array]:
        """Times and positions over the later half of the run since the last loss, as far as they are remembered."""
        t, y = (np.concatenate(column) for column in zip(*self._past, strict=True))
        first = max(int(np.searchsorted(t, (self.t + max(self.lost.values(), default=0.0)) / 2)) - 1, 0)
        return t[first:], y[first:]

    def fly(self, until: float, budget: float, grid: Array = _NO_GRID) -> None:
        """Go on to time `until`. The `watcher` gets each leg's times and states, and its states at the `grid` times."""
        while self.t < until and not self.ended:
            if self.work > budget:
                self.ended = "budget"
                return
            span, due = until - self.t, np.maximum(grid - self.t, 0.0)
            leg = self._advance(span, due)
            self.work += leg.work
            y, samples = (self.y + z if self.logarithmic else z * self.scale for z in (leg.z, leg.samples))
            last, doomed = self._first_event(y)
            t, y = self.t + leg.t[: last + 1], y[: last + 1]
            samples = samples[: np.searchsorted(due, leg.t[last], side="right")]
            self.t, self.y, grid = until if leg.t[last] >= span else float(t[-1]), y[-1].copy(), grid[len(samples) :]
            self._remember(t[1:], y[1:])
            if self.watcher:
                self.watcher(t, self.states(y), self.states(samples))
            if not self.logarithmic:
                self.scale = np.where(
                    y.any(axis=0), np.abs(y[len(y) // 2 :]).max(axis=0) + 1e-9 * self.scale, self.scale
                )
            if doomed.any():
                self._lose(doomed, t[-2:], y[-2:])
            elif not self.ended and (leg.stalled or (last and self.t == t[0])):
                self._unstick()
            elif self._taylor and self.t < until and len(t) > 1000 and self._is_stiff(leg, y, span):
                self._taylor = False

    def _advance(self, span: float, due: Array) -> Leg:
        """Time is measured in recent steps, so that the powers in a Taylor series neither overflow nor underflow."""
        t = self._past[-1][0]
        unit = 2.0 ** np.round(np.log2(min(span, max(self.timescale, np.ptp(t) / len(t) if len(t) else 0.0))))
        leg = self.integrator.advance(*self.origin(unit), span / unit, due / unit)
        return leg._replace(t=leg.t * unit)

    def _timescale(self, x: Array) -> float:
        x = np.where(x == 0, self.natural, x)
        size = np.maximum(np.abs(x), 0.0 if self.logarithmic else self.natural)
        rate = np.nan_to_num(self.field.size(x[None], self.p[None])[0] / size, posinf=0).max()
        return float(1 / rate) if rate > 0 else 1.0

    def _off_the_boundary(self, x: Array) -> Array:
        """Euler steps, too short to err, that give a logarithm to each species that starts at zero but is fed."""
        step = 1e-9 * min(self.timescale, self.problem.run.until or np.inf)
        fed = closure(self.field, self.p, self.natural, x[None] > 0, inflow_only=True)[0]
        for _ in x:
            if x[fed].all():
                break
            x = np.maximum(x + step * np.nan_to_num(self.field.linearise(x[None], self.p[None])[0][0]), 0.0) * fed
            self.t += step
        return x

    def _first_event(self, y: Array) -> tuple[int, Array]:
        """The last point of a leg that stands, and the species that are lost there."""
        last, nobody = len(y) - 1, np.zeros_like(self.alive)
        ceiling = np.log(CEILING * self.natural) if self.logarithmic else CEILING * self.natural
        above = (y if self.logarithmic else np.abs(y)) > ceiling
        if above.any():
            last = int(above.any(axis=1).argmax())
        if self.logarithmic and self.problem.run.floor:
            below = (y[: last + 1] < np.log(self.problem.run.floor)) & self.alive
            if below.any():
                for row in np.flatnonzero(np.diff(below, axis=0, prepend=False).any(axis=1)):
                    if (doomed := below[row] & ~self._fed_by(self.alive & ~below[row])).any():
                        return int(row), doomed
        self.ended = "unbounded" if above.any() else ""
        return last, nobody

    def _fed_by(self, species: Array) -> Array:
        """A species below the floor is not lost while others keep producing it, as adults produce young."""
        if species.tobytes() not in self._fed:
            self._fed[species.tobytes()] = closure(self.field, self.p, self.natural, species[None], inflow_only=True)[0]
        return self._fed[species.tobytes()]

    def _lose(self, doomed: Array, t: Array | None = None, y: Array | None = None) -> None:
        """`t` and `y` are the points on either side of the floor, if it was crossed."""
        for i in np.flatnonzero(doomed).tolist():
            self.lost[i] = self.t
            if t is not None and y is not None:
                self.lost[i] = float(np.interp(np.log(self.problem.run.floor), y[::-1, i], t[::-1]))
        self.alive = self.alive & ~doomed
        self.y[doomed] = -np.inf
        self._past = [(np.array([self.t]), self.y[None])]
        if not self.alive.any():
            self.ended = "extinct"

    def _unstick(self) -> None:
        """The step has vanished. A state is reaching zero or infinity in finite time, or the integrator is at fault."""
        x = self.states(self.y)
        rates = self.field.linearise(x[None], self.p[None])[0][0]
        speed = np.where(self.alive, np.nan_to_num(rates / x), 0.0) * (self.t + self.timescale)
        fastest = int(np.abs(speed).argmax())
        if speed[fastest] < -1e9 and self.logarithmic and not (x > 1e6 * self.natural).any():
            self._lose(np.arange(len(x)) == fastest)
        elif ((speed > 1e9) & (np.abs(x) > 3 * self.natural)).any():
            self.ended = "unbounded"
        elif self._taylor:
            self._taylor = False
        elif speed[fastest] < -1e9 and self.logarithmic:
            self._lose(np.arange(len(x)) == fastest)
        else:
            self.ended = "stalled"

    def _is_stiff(self, leg: Leg, y: Array, span: float) -> bool:
        """Whether LSODA, whose steps cost some thirty times as much, would be quicker over what remains."""
        above = leg.z > leg.z.mean(axis=0) + 1e-6  # rounding noise about a resting state is no oscillation
        turns = np.count_nonzero(above[1:] & ~above[:-1], axis=0).max()
        if (span < 25 * leg.t[-1] and self.work < _WORTH_SWITCHING) or leg.work < _STEPS_PER_TURN * max(turns, 1):
            return False
        rows = np.linspace(len(y) // 2, len(y) - 4, 9).astype(int)
        jacobian = self.field.linearise(self.states(y[rows]), np.tile(self.p, (len(rows), 1)))[1]
        decay = -eigenvalues(jacobian[:, self.alive][:, :, self.alive]).real.min(axis=1)
        return bool(np.median(decay * (leg.t[rows + 3] - leg.t[rows])) > _STIFF)

    def _remember(self, t: Array, y: Array) -> None:
        self._past.append((t, y))
        while sum(len(times) for times, _ in self._past[1:]) > _MEMORY:
            del self._past[0]
