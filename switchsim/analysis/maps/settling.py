"""Run an ensemble in rounds of doubling length, and take each run out as soon as the evidence on it is in."""

from __future__ import annotations

import numpy as np

from switchsim.analysis.maps import stretching
from switchsim.analysis.maps.ensemble import DENSE, Ensemble
from switchsim.analysis.maps.repeating import repeating
from switchsim.analysis.maps.resting import resting
from switchsim.analysis.maps.results import EXTINCT, IRREGULAR, PERIODIC, STEADY, UNBOUNDED, UNDECIDED, Fates
from switchsim.analysis.maps.window import Window, maxima_of
from switchsim.model.symbolic import Array

_PILOT = 16  # samples, to learn the size of the steps
_FIRST_GAP = 600  # steps before the first window
_SPARSE = 6.0  # mean steps between the samples in the gap before a window
_MOST_SPARSE = 1024  # samples at one time
_WINDOWS = (768, 1536, 2304, 3072, 6144)  # samples, in each round and then in all the rest
_ROUNDS = 40
_ENTRIES = 1_500_000  # of the samples that are held at one time
_LOOK_AHEAD = 5  # times `until`, at most
_ALWAYS = 2  # rounds that a run gets, whatever its `until`
_OSCILLATING = 4  # maxima in a window
_FOR_A_TORUS, _STEADY_RANGE, _WANDERING = 800, 2e-3, 2e-3  # oscillations; and shares of the amplitude
_UNHURRIED = 60  # intervals of stretching, for a run with no `until`
_MONOTONIC = 0.999  # of its range: the net rise of a state that only grows


class Settler:
    """Fills in `fates`. A run that ends `awkward` is left undecided. `work` is the most steps for one run."""

    def __init__(self, runs: Ensemble, fates: Fates, until: float | None, totals: int, work: int) -> None:
        self.runs, self.fates, self.until, self.totals, self.work = runs, fates, until, totals, work
        count = len(runs.y)
        self.likely, self.regular, self.growing = np.zeros((3, count), dtype=bool)
        self.frequency = np.zeros(count)
        self.before = np.full((2, *runs.y.shape), np.nan)  # the extremes in the last window

    def settle(self) -> None:
        runs, fates = self.runs, self.fates
        for number in range(_ROUNDS):
            hurried = number >= _ALWAYS and self.until is not None
            late = (runs.t >= _LOOK_AHEAD * (self.until or 0)) & hurried & ~self.growing
            rows = np.flatnonzero((fates.behaviour == UNDECIDED) & ~runs.ended & ~late & (runs.work < self.work))
            if not len(rows):
                break
            if number == 0:
                runs.advance(rows, runs.step[rows], _PILOT)
            self._run_on(rows, min(_FIRST_GAP << number, self.work // 3))
            samples = _WINDOWS[min(number, len(_WINDOWS) - 1)]
            for part in self._parts(rows[~runs.ended[rows]], samples):
                self._look(part, samples, number)
        open_ = fates.behaviour == UNDECIDED
        fates.behaviour[open_ & runs.unbounded] = UNBOUNDED
        fates.behaviour[open_ & ~runs.alive.any(axis=1) & ~runs.awkward] = EXTINCT
        fates.present[open_], fates.lost[:] = runs.alive[open_], runs.lost
        stiff = (runs.work >= self.work) & (self.frequency * runs.t < _OSCILLATING * 10)
        runs.awkward |= (fates.behaviour == UNDECIDED) & stiff

    def _parts(self, rows: Array, samples: int) -> list[Array]:
        size = max(_ENTRIES // (samples * self.runs.y.shape[1]) // 8 * 8, 8)
        return [rows[first : first + size] for first in range(0, len(rows), size)]

    def _run_on(self, rows: Array, steps: int) -> None:
        """Go on for about that many steps, watching only the floor and the ceiling."""
        runs = self.runs
        goal = runs.work + steps
        while len(rows := rows[~runs.ended[rows] & (runs.work[rows] < goal[rows] - steps / 4)]):
            wary = runs.wary[rows]
            for chosen, spacing, samples in (
                (~wary, _SPARSE, min(int(steps / _SPARSE), _MOST_SPARSE)),
                (wary, DENSE, 256),
            ):
                for part in self._parts(rows[chosen], samples):
                    runs.advance(part, spacing * runs.step[part], samples)
                    runs.work[part] += 20  # so that the loop ends, however little is gained

    def _look(self, rows: Array, samples: int, number: int) -> None:
        runs, fates = self.runs, self.fates
        spacing = DENSE * runs.step[rows]
        y, whole = runs.advance(rows, spacing, samples)
        if not whole.any():
            return
        rows, y, spacing = (rows, y, spacing) if whole.all() else (rows[whole], y[whole], spacing[whole])
        window = Window(runs, rows, y, spacing)
        rest = resting(window, self.totals)
        at, state = rows[rest.found], rest.state[rest.found]
        fates.present[at] = (state > 0) | (not runs.logarithmic)
        fates.behaviour[at] = np.where(fates.present[at].any(axis=1), STEADY, EXTINCT)
        fates.ranges[at], fates.exponent[at] = state[:, None], rest.rate[rest.found]
        if len(chosen := np.flatnonzero(~rest.found)):
            self._moving(window, chosen, number)

    def _moving(self, window: Window, chosen: Array, number: int) -> None:
        runs, fates, rows = self.runs, self.fates, window.rows[chosen]
        returns = repeating(window, chosen)
        cyclic = returns.sure | (returns.likely & self.likely[rows])
        self.likely[rows] = returns.likely
        self._record(window, chosen[cyclic], PERIODIC)
        fates.period[rows[cyclic]] = returns.period[cyclic]
        fates.exponent[rows[cyclic]] = 0.0
        chosen = chosen[~returns.likely]
        rows = rows[~returns.likely]
        nearest = returns.nearest[~returns.likely]
        oscillations = window.oscillations(chosen)
        self.frequency[rows] = oscillations / window.span[chosen]
        ends = window.y[:, :, [0, -1]][chosen]
        rise = np.diff(ends if runs.logarithmic else np.abs(ends), axis=2)[:, :, 0]
        self.growing[rows] = ((rise >= _MONOTONIC * (window.high - window.low)[chosen]) & (rise > 0)).any(axis=1)
        extremes = np.array([window.low[chosen], window.high[chosen]])
        drift = np.abs(extremes - self.before[:, rows]).max(axis=0) / (extremes[1] - extremes[0])
        steady = np.where(window.face[chosen], drift < _STEADY_RANGE, True).all(axis=1)
        self.before[:, rows] = extremes
        torus = (
            self.regular[rows]
            & steady
            & (self.frequency[rows] * runs.t[rows] > 2 * _FOR_A_TORUS)
            & (nearest > _WANDERING)
        )
        self._record(window, chosen[torus], IRREGULAR)
        due = (runs.t[rows] >= self.until / 4 if self.until else number >= 2) & (oscillations >= _OSCILLATING) & ~torus
        if (due := due & (nearest > _WANDERING / 10 ** min(number, 3))).any():
            self._stretch(window, chosen[due], number)

    def _stretch(self, window: Window, chosen: Array, number: int) -> None:
        runs, fates, rows = self.runs, self.fates, window.rows[chosen]
        interval = stretching.OSCILLATIONS / self.frequency[rows]
        found = stretching.stretching(
            runs, rows, interval, self.until or 0.0, 0 if self.until else _UNHURRIED, 100 + 40 * min(number, 8)
        )
        self.regular[rows], fates.exponent[rows] = found.regular, found.exponent
        # A species that has only sunk since the window is on its way out, and the rest may yet change without it.
        sinking = (
            runs.logarithmic & window.alive[chosen] & (runs.y[rows] < window.low[chosen] - 3 - window.amplitude[chosen])
        )
        chaotic = (
            found.chaotic
            & ~runs.ended[rows]
            & ~(sinking | window.fading[chosen] & (found.high < window.high[chosen] - 1)).any(axis=1)
        )
        chaotic &= runs.t[rows] >= (self.until or 0)
        chosen, alive = chosen[chaotic], window.alive[chosen[chaotic]]
        window.low[chosen] = np.where(alive, np.minimum(window.low[chosen], found.low[chaotic]), 0.0)
        window.high[chosen] = np.where(alive, np.maximum(window.high[chosen], found.high[chaotic]), 0.0)
        window.face[chosen] = alive
        self._record(window, chosen, IRREGULAR)

    def _record(self, window: Window, chosen: Array, behaviour: int) -> None:
        rows = window.rows[chosen]
        self.fates.behaviour[rows] = behaviour
        self.fates.present[rows] = window.face[chosen]
        self.fates.ranges[rows] = window.ranges(chosen)

    def add_maxima(self, state: int) -> None:
        """From one more long window of each run that still moves."""
        runs, fates, samples = self.runs, self.fates, 2 * _WINDOWS[-1]
        fates.maxima[:, 0] = np.where(
            np.isin(fates.behaviour, (STEADY, EXTINCT)), np.nan_to_num(fates.ranges[:, 0, state]), np.nan
        )
        rows = np.flatnonzero(np.isin(fates.behaviour, (UNDECIDED, PERIODIC, IRREGULAR)) & ~runs.ended)
        for part in self._parts(rows, samples):
            y, whole = runs.advance(part, DENSE * runs.step[part], samples)
            for row, series in zip(part[whole].tolist(), y[whole, state], strict=True):
                fates.maxima[row] = runs.states(maxima_of(np.arange(samples + 1.0), series, fates.maxima.shape[1]))
        fates.maxima[~fates.present[:, state]] = np.nan
        fates.maxima[~fates.present[:, state] & (fates.behaviour != UNDECIDED), 0] = 0.0
