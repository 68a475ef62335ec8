"""What many runs return."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from switchsim.model.symbolic import Array

if TYPE_CHECKING:
    from switchsim.analysis.failure import Failure

BEHAVIOURS = ("undecided", "steady", "periodic", "irregular", "extinct", "unbounded")
UNDECIDED, STEADY, PERIODIC, IRREGULAR, EXTINCT, UNBOUNDED = range(len(BEHAVIOURS))


class Fates(NamedTuple):
    """For each run: its place in BEHAVIOURS, the species `present` (runs, n), and its `ranges` (runs, 2, n).

    `exponent` is the largest Lyapunov exponent, and `lost` says whether a species fell below the floor. `maxima` are
    (runs, k): successive maxima of one state, if they were asked for. What is not known is NaN.
    """

    behaviour: Array
    present: Array
    ranges: Array
    period: Array
    exponent: Array
    lost: Array
    maxima: Array


def unknown_fates(count: int, n: int, maxima: int) -> Fates:
    flags, unknown = np.zeros(count, dtype=bool), np.full(count, np.nan)
    return Fates(
        np.zeros(count, dtype=np.int8),
        np.zeros((count, n), dtype=bool),
        np.full((count, 2, n), np.nan),
        unknown,
        unknown.copy(),
        flags,
        np.full((count, maxima), np.nan),
    )


class Attractor(NamedTuple):
    """In a map of parameters it stands for every cell with that outcome, and has no `ranges` or `period`."""

    behaviour: str
    present: tuple[str, ...]
    cells: int
    ranges: Array | None = None
    period: float | None = None


class Map(NamedTuple):
    """Cells run through the last axis fastest. `attractor` numbers each cell's from 1, and is 0 where there is none."""

    fates: Fates
    attractor: Array
    attractors: list[Attractor]
    failures: tuple[Failure, ...] = ()
    remarks: tuple[str, ...] = ()
