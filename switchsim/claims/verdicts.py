"""The rules. Nothing in a config can loosen them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from switchsim.config.published import Printed, Statement

VERDICTS = ("match", "close", "explained", "undecided", "differs")  # from best to worst
CLOSE = 5  # units
_ROUNDING = 1 + 1e-9  # so that exactly one unit counts as within one unit, despite binary fractions


class Claim(NamedTuple):
    """A statement with what was computed for it. `units` is their distance, in the last printed digit.

    `corrected` is the same claim once the case's errata are applied.
    """

    statement: Statement
    computed: Any
    verdict: str
    units: float | None = None
    remark: str = ""
    corrected: Claim | None = None

    @property
    def holds(self) -> bool:
        return self.verdict in ("match", "close")


def units(printed: Printed, value: float) -> float:
    return abs(value - printed.value) / printed.unit


def verdict(printed: Printed, value: float) -> str:
    distance = units(printed, value)
    if distance <= _ROUNDING:
        return "match"
    within_percent = abs(value - printed.value) <= 0.01 * abs(printed.value) * _ROUNDING
    return "close" if distance <= CLOSE * _ROUNDING and within_percent else "differs"


def worst(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=VERDICTS.index, default="match")


def on_number(statement: Statement, value: float | None) -> Claim:
    figure = statement.figures[0]
    if value is None or figure is None:
        return Claim(statement, None, "differs")
    return Claim(statement, float(value), verdict(figure, value), units(figure, value))


def on_words(statement: Statement, computed: Any, same: bool) -> Claim:
    return Claim(statement, computed, "match" if same else "differs")


def undecided(claim: Claim, remark: str = "") -> Claim:
    return claim._replace(verdict="undecided", remark=remark)
