"""What a scan of two parameters returns."""

from __future__ import annotations

from typing import NamedTuple

from switchsim.model.symbolic import Array


class BifurcationCurve(NamedTuple):
    """`values` (k, 2) and `states` (k, n) along it. For a Hopf curve, `subcritical` (k - 1,) marks those segments."""

    kind: str
    values: Array
    states: Array
    present: tuple[str, ...]
    subcritical: Array


class SpecialPoint(NamedTuple):
    kind: str
    values: Array
    state: Array


class Plane(NamedTuple):
    """`stable` gives, for evenly spaced values of the second parameter, where a coexistence equilibrium is stable."""

    curves: list[BifurcationCurve]
    points: list[SpecialPoint]
    stable: list[tuple[float, list[tuple[float, float]]]]
