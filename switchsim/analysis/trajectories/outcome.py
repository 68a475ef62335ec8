"""What a simulation returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from switchsim.analysis.failure import Failure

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
    chaotic: bool = False  # irregular, with a Lyapunov exponent that is surely positive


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
    """`final` is the state at time `until`. The run may have been continued to `judged_at` for its outcome.

    `tolerance` is that of the last steps before `until`. The `behaviour` of a run that was not judged is empty.
    """

    outcome: Outcome
    start: Array
    final: Array
    until: float
    judged_at: float
    lost: dict[int, float]
    integrator: str
    tolerance: float
    series: Series | None = None
    failures: tuple[Failure, ...] = ()
    remarks: tuple[str, ...] = ()
    clamped: bool = False  # some state was held at zero against its equation
    spectrum: list[float] | None = None  # of Lyapunov exponents
    floorless: Outcome | None = None  # where the floor changed the outcome


def no_simulation(states: int, why: str) -> Simulation:
    unknown = np.full(states, np.nan)
    outcome = Outcome("undecided", np.zeros(states, dtype=bool), why)
    return Simulation(outcome, unknown, unknown, 0.0, 0.0, {}, "", np.nan, failures=(Failure(f"undecided: {why}"),))
