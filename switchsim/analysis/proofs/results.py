"""What a proof returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from switchsim.model.symbolic import Array

FULL_BUDGET = 3_000_000  # boxes, as they count for equations of a hundred operations
UNASKED_BUDGET = 50_000


class Enclosure(NamedTuple):
    """Just one equilibrium with these species lies within `state`, which is (2, n): the lower ends, then the upper.

    `stable` is None unless the Hurwitz determinants settle it. `jacobian` is (2, n, n), and `polynomial` (2, n + 1),
    with NaN for what is not known.
    """

    state: Array
    stable: bool | None
    jacobian: Array
    polynomial: Array


class Proof(NamedTuple):
    """For a census, that no equilibrium in the `box` is missing. `reason` says what was not proved, and why."""

    reason: str = ""
    box: Mapping[str, tuple[float, float]] | None = None
    complete: bool = False  # even if something else is unproved

    @property
    def proved(self) -> bool:
        return not self.reason
