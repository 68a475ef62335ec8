"""What a simulation returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from switchsim.analysis.cycles.orbit import Frame, Orbit
    from switchsim.model.symbolic import Array


class Outcome(NamedTuple):
    """What a run settles to. `evidence` says why, or what to do when undecided. `ranges` is (2, n): least, greatest."""

    behaviour: str
    present: Array
    evidence: str
    equilibrium: Array | None = None
    ranges: Array | None = None
    period: float | None = None
    lyapunov: float | None = None
    decay: float | None = None
    cycle: tuple[Frame, Orbit] | None = None


class Series(NamedTuple):
    """States `x` at evenly spaced `t`, and their `envelope` (2, bins, n) over `bins` of time.

    `opening` and `closing` are the first and last stretches of the path in full detail, as rows of (time, states).
    Both hold the whole of a short run.
    """

    t: Array
    x: Array
    bins: Array
    envelope: Array
    opening: Array
    closing: Array


class Simulation(NamedTuple):
    """`final` is the state at time `until`. The run may have been continued to `judged_at` for its outcome."""

    outcome: Outcome
    start: Array
    final: Array
    until: float
    judged_at: float
    lost: dict[int, float]
    integrator: str
    series: Series | None = None

    @property
    def failures(self) -> tuple[str, ...]:
        return (f"undecided: {self.outcome.evidence}",) if self.outcome.behaviour == "undecided" else ()


def no_simulation(states: int, why: str) -> Simulation:
    unknown = np.full(states, np.nan)
    return Simulation(Outcome("undecided", np.zeros(states, dtype=bool), why), unknown, unknown, 0.0, 0.0, {}, "")
