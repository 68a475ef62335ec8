"""SciPy's LSODA and BDF, for stiff or kinked models and wherever heyoka is not installed."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import symengine as se
from scipy.integrate import BDF, LSODA, ODEintWarning, odeint

from switchsim.analysis.batch import TINY
from switchsim.analysis.trajectories.interface import VANISHING_STEP, Segment
from switchsim.model.symbolic import Array, compile_kernel, convert
from switchsim.model.system import Model

_STEPS = 4000  # in a segment of LSODA
_COST = 2  # of one of its steps, against one of heyoka's
_DEARER = 10  # times that, for a step of BDF, which is written in Python
_CRAWL = 1e-3  # mean change in a step, below which something other than accuracy is keeping the steps short
_ABOVE_NOISE = 100  # times the tolerance
_ODEPACK = threading.Lock()  # before SciPy 1.17, LSODA keeps its state in Fortran globals


class Multistep:
    def __init__(self, model: Model, tolerance: float, implicit: bool) -> None:
        self.n = len(model.states)
        self.tolerance = tolerance
        self.implicit = implicit
        self.steps = _STEPS // _DEARER if implicit else _STEPS
        self._symbols = {name: se.Symbol(f"s{i}") for i, name in enumerate(model.states + model.parameters)}
        self._formulas = [convert(rate, self._symbols) for rate in model.rates]
        self._kernel: Any = compile_kernel(list(self._symbols.values()), lambda: self._formulas)

    @cached_property
    def _jacobian_kernel(self) -> Any:
        symbols = list(self._symbols.values())
        return compile_kernel(symbols, lambda: [rate.diff(z) for rate in self._formulas for z in symbols[: self.n]])

    def _rates(self, parameters: Array) -> Callable[[float, Array], Array]:
        inputs = np.r_[np.zeros(self.n), parameters]
        n = self.n
        kernel = self._kernel.unsafe_real

        def rates(_: float, z: Array) -> Array:
            inputs[:n], result = z, np.empty(n)
            kernel(inputs, result)
            return result

        return rates

    def _jacobian(self, parameters: Array) -> Callable[[float, Array], Array]:
        def jacobian(_: float, z: Array) -> Array:
            entries = self._jacobian_kernel(np.concatenate([z, parameters])).reshape(self.n, self.n)
            return np.where(np.isfinite(entries), entries, 0.0)

        return jacobian

    def flow(self, z: Array, parameters: Array, span: float) -> Array:
        rates, jacobian = self._rates(parameters), self._jacobian(parameters)
        options = {"rtol": self.tolerance, "atol": self.tolerance, "mxstep": 25 * _STEPS, "tfirst": True}
        with _ODEPACK, warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                return odeint(rates, z, [0, span], Dfun=jacobian, **options)[1]
            except ODEintWarning:
                return z * np.nan

    def advance(self, z: Array, parameters: Array, span: float, grid: Array) -> Segment:
        longest, work = np.inf, 0
        with _ODEPACK, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a failure is read from the solver's status
            for _ in range(30):
                segment, failed_step = self._attempt(z, parameters, span, grid, longest)
                work += segment.work
                if not failed_step or segment.t[-1] > 10 * failed_step:
                    break
                longest = failed_step / 4
        return segment._replace(work=work)

    def _attempt(self, z: Array, parameters: Array, span: float, grid: Array, longest: float) -> tuple[Segment, float]:
        """A segment, and the length of the step that overflowed, if one did."""
        rates, jacobian = self._rates(parameters), self._jacobian(parameters)
        slope = np.abs(rates(0.0, z)).max()
        if not np.isfinite(slope):
            return Segment(np.zeros(1), z[None], z[None][:0], _COST, stalled=True), 0.0
        # LSODA begins with explicit steps, and sizes the first by the slope alone, which is nil on a slow manifold.
        first = min(
            span, longest, 1 / (np.abs(jacobian(0.0, z)).sum(axis=1).max() + slope / self.tolerance**0.5 + TINY)
        )
        options = {"first_step": first, "max_step": longest, "rtol": self.tolerance, "atol": self.tolerance}
        solver = (BDF if self.implicit else LSODA)(rates, 0.0, z, span, jac=jacobian, **options)
        times, states, samples = [0.0], [z], [z[None][:0]]
        taken, failed_step = 0, 0.0
        for _ in range(self.steps if np.isinf(longest) else self.steps // 20):
            try:
                solver.step()
            except ValueError:  # BDF's linear algebra has met an overflow
                break
            if not np.isfinite(solver.y).all():
                failed_step = solver.t - times[-1]
                break
            if solver.status == "failed" or solver.t <= times[-1]:
                break
            times.append(solver.t)
            states.append(solver.y)
            if taken < len(grid) and grid[taken] <= solver.t:
                reached = int(np.searchsorted(grid, solver.t, side="right"))
                samples.append(solver.dense_output()(grid[taken:reached]).T)
                taken = reached
            if solver.status == "finished":
                break
        path, unfinished = np.array(states), times[-1] < span
        stalled = len(times) == 1 or (unfinished and times[-1] - times[-2] < VANISHING_STEP * times[-1])
        crawling = unfinished and len(times) > self.steps and self._crawls(path[len(path) // 2 :])
        work = _COST * _STEPS // self.steps * len(times)
        return Segment(np.array(times), path, np.vstack(samples), work, stalled, crawling), failed_step

    def _crawls(self, path: Array) -> bool:
        """Whether the steps are too short for the little that they move, and no small oscillation explains it."""
        above = path > path.mean(axis=0) + _ABOVE_NOISE * self.tolerance
        turns = np.count_nonzero(above[1:] & ~above[:-1], axis=0).max()
        return bool(turns < 2 and np.abs(np.diff(path, axis=0)).max(axis=1).mean() < _CRAWL)
