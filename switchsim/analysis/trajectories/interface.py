"""The interface that both integrators meet."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from switchsim.model.symbolic import Array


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
