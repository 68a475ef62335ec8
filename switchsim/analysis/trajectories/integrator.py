"""The interface that both integrators meet, and the choice between them."""

from __future__ import annotations

from functools import lru_cache
from importlib.util import find_spec
from typing import NamedTuple, Protocol

from switchsim.model.logarithmic import integrable
from switchsim.model.symbolic import Array
from switchsim.model.system import Model


class Leg(NamedTuple):
    """Points `t` (k,), `z` (k, n) from time 0, close enough to interpolate; `samples` at the grid times reached.

    `work` counts steps, weighted by their cost. A `stalled` leg could go no further.
    """

    t: Array
    z: Array
    samples: Array
    work: int
    stalled: bool


class Integrator(Protocol):
    name: str

    def advance(self, z: Array, parameters: Array, span: float, grid: Array) -> Leg:
        """Integrate towards time `span`, for a bounded number of steps."""

    def flow(self, z: Array, parameters: Array, span: float) -> Array:
        """The state at time `span` alone; NaN on failure."""


def has_taylor() -> bool:
    return find_spec("heyoka") is not None


@lru_cache(maxsize=16)
def integrator_for(model: Model, tolerance: float, taylor: bool, brief: bool) -> Integrator:
    if taylor:
        from switchsim.analysis.trajectories.taylor import Taylor

        return Taylor(integrable(model), tolerance, brief)
    from switchsim.analysis.trajectories.lsoda import Lsoda

    return Lsoda(integrable(model), tolerance)
