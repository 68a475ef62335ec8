"""heyoka's batch integrator: as many runs at once as a vector register holds, each with steps of its own."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import heyoka as hy
import numpy as np

from switchsim.analysis.trajectories.taylor import compiled_system
from switchsim.model.field import Field
from switchsim.model.logarithmic import integrable
from switchsim.model.symbolic import Array


class Sampled(NamedTuple):
    """`z` is (runs, n, samples), and NaN once a run was cut short. `broken` runs met a value that is not finite."""

    z: Array
    steps: Array
    broken: Array


class Lanes:
    def __init__(self, field: Field, tolerance: float) -> None:
        system, large = compiled_system(integrable(replace(field.model, rates=field.safe_rates)))
        self.width = hy.recommended_simd_size()
        state = np.zeros((field.n, self.width))
        self.engine = hy.taylor_adaptive_batch(system, state, tol=tolerance, compact_mode=large, opt_level=1)

    def sample(
        self, z: Array, parameters: Array, count: int, expected: Array, most_steps: int, longest: float
    ) -> Sampled:
        """From `z` (runs, n), at the times 0, 1, ... `count`. Runs with like `expected` steps share a batch."""
        engine, width, runs = self.engine, self.width, len(z)
        order = np.argsort(expected, kind="stable")
        rows = order[np.minimum(np.arange(-(-runs // width) * width), runs - 1)].reshape(-1, width)
        back = np.argsort(order)
        starts, values = (np.ascontiguousarray(one[rows].transpose(0, 2, 1)) for one in (z, parameters))
        grid = np.arange(count + 1.0)[:, None] * np.ones(width)
        found, outcomes = np.empty((runs, z.shape[1], count + 1)), []
        state, pars = engine.state, engine.pars
        for batch in range(len(rows)):
            engine.set_time(0.0)
            state[:], pars[:] = starts[batch], values[batch, : len(pars)]
            found[rows[batch]] = engine.propagate_grid(grid, max_steps=most_steps, max_delta_t=longest)[-1].T
            outcomes += engine.propagate_res
        broken = np.array([one[0] == hy.taylor_outcome.err_nf_state for one in outcomes])
        return Sampled(found, np.array([one[3] for one in outcomes])[back], broken[back])


def lanes_for(field: Field, tolerance: float) -> Lanes:
    return _cached(field, tolerance, threading.get_ident())


@lru_cache(maxsize=8)
def _cached(field: Field, tolerance: float, thread: int) -> Lanes:
    return Lanes(field, tolerance)
