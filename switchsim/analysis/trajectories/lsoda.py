"""SciPy's LSODA, for stiff or kinked models and wherever heyoka is not installed."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
import symengine as se
from scipy.integrate import LSODA, ODEintWarning, odeint

from switchsim.analysis.trajectories.interface import Leg
from switchsim.model.symbolic import Array, compile_kernel, convert
from switchsim.model.system import Model

_STEPS = 4000  # in a leg
_COST = 2  # of a step, against one of heyoka's
_TIGHTEST = 1e-12


class Lsoda:
    name = "lsoda"

    def __init__(self, model: Model, tolerance: float) -> None:
        self.n, self.tolerance = len(model.states), max(tolerance, _TIGHTEST)
        symbols = {name: se.Symbol(f"s{i}") for i, name in enumerate(model.states + model.parameters)}
        self.kernel = compile_kernel(list(symbols.values()), lambda: [convert(rate, symbols) for rate in model.rates])

    def _rates(self, parameters: Array) -> Callable[[float, Array], Array]:
        inputs, n, kernel = np.r_[np.zeros(self.n), parameters], self.n, self.kernel.unsafe_real  # type: ignore[attr-defined]

        def rates(_: float, z: Array) -> Array:
            inputs[:n], result = z, np.empty(n)
            kernel(inputs, result)
            return result

        return rates

    def flow(self, z: Array, parameters: Array, span: float) -> Array:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                tolerances = {"rtol": self.tolerance, "atol": self.tolerance}
                return odeint(self._rates(parameters), z, [0, span], tfirst=True, mxstep=25 * _STEPS, **tolerances)[1]
            except ODEintWarning:
                return z * np.nan

    def advance(self, z: Array, parameters: Array, span: float, grid: Array) -> Leg:
        longest, work = np.inf, 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # a failure is read from the solver's status
            for _ in range(30):
                leg, failed_step = self._attempt(z, parameters, span, grid, longest)
                work += leg.work
                if not failed_step or leg.t[-1] > 10 * failed_step:
                    break
                longest = failed_step / 4
        return leg._replace(work=work)

    def _attempt(self, z: Array, parameters: Array, span: float, grid: Array, longest: float) -> tuple[Leg, float]:
        """A leg, and the length of the step that overflowed, if one did."""
        solver = LSODA(
            self._rates(parameters), 0.0, z, span, max_step=longest, rtol=self.tolerance, atol=self.tolerance
        )
        times, states, samples = [0.0], [z], [z[None][:0]]
        taken, failed_step = 0, 0.0
        for _ in range(_STEPS if np.isinf(longest) else _STEPS // 20):
            solver.step()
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
        stalled = len(times) == 1 or (times[-1] < span and times[-1] - times[-2] < 1e-14 * times[-1])
        return Leg(np.array(times), np.array(states), np.vstack(samples), _COST * len(times), stalled), failed_step
