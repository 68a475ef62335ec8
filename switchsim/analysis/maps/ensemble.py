"""Many runs in progress. As in a single `Trajectory`, a position is log x in the nonnegative domain, and else x."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.maps.lanes import lanes_for
from switchsim.analysis.problem import Run
from switchsim.analysis.structure.faces import closure, leaks
from switchsim.analysis.trajectories.trajectory import ABSENT, CEILING, FIRST_STEP
from switchsim.deadline import check_time
from switchsim.model.field import Field
from switchsim.model.symbolic import Array

_LONGEST = 40.0  # mean steps in any one, lest it leap over a term that has underflowed
_PATIENCE = 12  # times the steps that are expected, after which a batch is cut short
_NEAR_THE_FLOOR = 8.0  # e-folds, within which samples must be dense to see whether a species touches it
DENSE = 0.6  # mean steps between samples that can be interpolated
_MOST_STUCK = 6  # attempts in a row that get nowhere
_ROUNDED = 1.01  # so that a spacing computed as DENSE counts as dense


class Ensemble:
    """`ended` runs are extinct or `unbounded`, or else `awkward`: those need the safeguards of a single run."""

    def __init__(self, field: Field, run: Run, p: Array, start: Array, natural: Array) -> None:
        self.field, self.p, self.natural, self.logarithmic = field, p, natural, field.model.nonnegative
        self.lanes, count = lanes_for(field, run.tolerance), len(p)
        self.floor = np.log(run.floor) if self.logarithmic and run.floor else -np.inf
        self.t, self.work, self.stuck = np.zeros((3, count))
        self.lost, self.unbounded, self.wary = np.zeros((3, count), dtype=bool)
        x = np.where(start == 0, natural, start)
        self.scale = np.abs(x) if self.logarithmic else np.maximum(np.abs(x), natural)
        self.step = 1 / np.nan_to_num(field.size(x, p) / self.scale, posinf=0).max(axis=1)
        self.alive = np.ones(start.shape, dtype=bool)
        self.leaky = self.logarithmic and bool(leaks(field, p[count // 2], natural[count // 2]).any())
        self.y = np.log(self._lifted(start)) if self.logarithmic else start.copy()
        self.peak = self.y.copy()
        self.awkward = ~np.isfinite(np.where(self.alive, self.y, 0).sum(axis=1) + self.step)
        self.awkward |= self.leaky & ~self.alive.all(axis=1)
        self._fed: dict[bytes, Array] = {}

    def _lifted(self, x: Array) -> Array:
        """Euler steps, too short to err, that take each species that is fed off zero."""
        for _ in range(x.shape[1] if not x.all() else 0):
            x = np.maximum(x + FIRST_STEP * self.step[:, None] * np.nan_to_num(self.field.linearise(x, self.p)[0]), 0.0)
        self.alive = x > 0
        return x

    @property
    def ended(self) -> Array:
        return self.awkward | self.unbounded | ~self.alive.any(axis=1)

    def states(self, y: Array) -> Array:
        return np.exp(y) if self.logarithmic else y

    def flow(self, rows: Array, y: Array, spacing: Array, count: int) -> tuple[Array, Array, Array]:
        """Positions (rows, n, count + 1) from `y`, evenly spaced in time; the steps taken; and which runs broke."""
        check_time()
        alive = self.alive[rows]
        scale = self.scale[rows]
        steps = spacing / self.step[rows]
        z, reference = (np.zeros_like(y), np.where(alive, y, ABSENT)) if self.logarithmic else (y / scale, scale)
        parameters = np.hstack([self.p[rows], reference, alive * spacing[:, None]])
        found = self.lanes.sample(
            z, parameters, count, steps.round(1), int(_PATIENCE * count * steps.max()) + 2000, _LONGEST / steps.min()
        )
        positions = found.z
        if self.logarithmic:
            positions += np.where(alive, y, 0.0)[:, :, None]
        else:
            positions *= scale[:, :, None]
        return positions, found.steps, found.broken

    def advance(self, rows: Array, spacing: Array, count: int, watchful: bool = True) -> tuple[Array, Array]:
        """The samples, with 0 for a lost species; and which runs got through them all with nothing lost.

        Sparse samples stop short of the floor, if they are `watchful`, so that dense ones can go on from there.
        """
        y, steps, broken = self.flow(rows, self.y[rows], spacing, count)
        alive, low, high = self.alive[rows], y.min(axis=2), y.max(axis=2)
        dense = (spacing <= _ROUNDED * DENSE * self.step[rows]) | (not watchful)
        ceiling = np.log(CEILING * self.natural[rows]) if self.logarithmic else CEILING * self.natural[rows]
        floor = (self.floor + _NEAR_THE_FLOOR * ~dense)[:, None] if self.logarithmic else -ceiling
        whole = np.asarray((((low > floor) & (high < ceiling)) | ~alive).all(axis=1))
        last = np.full(len(rows), count)
        for i in np.flatnonzero(~whole).tolist():
            last[i] = self._interrupted(rows[i], y[i], ceiling[i], bool(dense[i]), bool(broken[i]))
        whole = (last == count) & (self.alive[rows] == alive).all(axis=1) & ~self.ended[rows]
        reached = np.isfinite(y[:, 0]).sum(axis=1) - 1.0 if not whole.all() else last
        mean = spacing * np.maximum(reached, 0.05) / np.maximum(steps, 1)
        self.step[rows] = np.where((steps > 0) & (whole | (steps > count)), mean, self.step[rows])
        self.t[rows] += last * spacing
        self.work[rows] += steps
        self.y[rows] = np.where(self.alive[rows], y[np.arange(len(rows)), :, last], -np.inf)
        self.peak[rows] = np.fmax(self.peak[rows], np.where(whole[:, None], high, self.y[rows]))
        self.wary[rows] &= ~(whole & ((low > self.floor + _NEAR_THE_FLOOR) | ~alive).all(axis=1))
        self.stuck[rows] = np.where(last > 0, 0, self.stuck[rows] + 1)
        self.awkward |= self.stuck > _MOST_STUCK
        if not self.logarithmic:
            sizes = np.maximum(-low, high) + 1e-9 * self.scale[rows]
            self.scale[rows] = np.where(whole[:, None], np.maximum(sizes, 1e-6 * self.natural[rows]), self.scale[rows])
        return y, whole

    def _interrupted(self, row: int, y: Array, ceiling: Array, dense: bool, broken: bool) -> int:
        """The last sample that stands, of a run that was cut short, or came to the floor or the ceiling."""
        alive = self.alive[row]
        last = max(int(np.isfinite(y).all(axis=0).sum()) - 1, 0)
        above = (((y if self.logarithmic else np.abs(y)) >= ceiling[:, None]) & alive[:, None]).any(axis=0)
        last = min(last, int(above.argmax())) if above.any() else last
        below = (y[:, : last + 1] < self.floor + _NEAR_THE_FLOOR * (not dense)) & alive[:, None]
        for k in np.flatnonzero(np.diff(below, axis=1, prepend=False).any(axis=0)).tolist():
            if (doomed := below[:, k] & ~self._fed_by(row, alive & ~below[:, k])).any():
                if not dense:
                    self.wary[row] = True
                    return max(k - 1, 0)
                self.alive[row] = alive & ~doomed
                self.lost[row] = True
                self.awkward[row] = self.leaky
                return k
        self.unbounded[row] = above[last]
        self.awkward[row] = broken and not above[last] and (dense or last == 0) and self.wary[row]
        self.wary[row] |= broken
        return last

    def _fed_by(self, row: int, species: Array) -> Array:
        key = species.tobytes() + (self.p[row] == 0).tobytes()
        if key not in self._fed:
            self._fed[key] = closure(self.field, self.p[row], self.natural[row], species[None], inflow_only=True)[0]
        return self._fed[key]
