"""Weigh an explanation in bits: the agreement that it buys, less the freedom that it took to choose it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from switchsim.claims.kinds.bifurcation import Bifurcation
from switchsim.claims.kinds.interval import Stretch
from switchsim.claims.statement import Claim

CONVINCING = 4.0  # bits: odds of 16 to 1, on a count of chances that errs towards caution
STRONG = 10.0
Correction = Mapping[str, object]


class Line(NamedTuple):
    """One claim of one case, as printed and once the explanation is applied."""

    case: str
    before: Claim
    after: Claim


class Explanation(NamedTuple):
    """`kind` is parameters, figure, equation or formula. `changes` are (name, printed, meant); a figure has no name.

    For the last two kinds, `correction` holds the keys of the erratum, and `formulas` labels those that it mends.
    """

    kind: str
    slip: str
    changes: tuple[tuple[str, str, str], ...]
    cases: tuple[str, ...]
    bits: float
    digits: float
    lines: tuple[Line, ...]
    caution: str = ""
    correction: Correction = {}
    formulas: tuple[str, ...] = ()
    units: int = 0  # free ones, that the corrected equations have beyond the printed
    pairings: int = 0

    @property
    def strength(self) -> str:
        return "weak" if self.caution else "strong" if self.bits >= STRONG else "moderate"


def fails(claims: Sequence[Claim]) -> bool:
    return any(claim.verdict == "differs" for claim in claims)


def holds(claims: Sequence[Claim] | None) -> bool:
    return claims is not None and all(claim.holds for claim in claims)


def informative(claims: Sequence[Claim]) -> list[Claim]:
    """The claims that carry evidence. Intervals only repeat the bifurcation values, where those are printed."""
    repeated = any(isinstance(claim.statement, Bifurcation) for claim in claims)
    return [c for c in claims if c.printed and not (repeated and isinstance(c.statement, Stretch))]


def is_numeric(claim: Claim) -> bool:
    return any(claim.statement.numbers)


def distance(claim: Claim) -> float:
    """In units: at least 1, and at most what the printed digits can express."""
    most = max(abs(figure.value) / figure.unit for figure in claim.statement.numbers if figure)
    known = (
        claim.units if claim.units is not None and (claim.holds or claim.units > 1) else 1.0 if claim.holds else most
    )
    return max(min(known, most), 1.0)


def gain(lines: Iterable[Line]) -> float:
    """Bits of agreement won. A figure that a table prints twice, as symmetric tables do, counts once."""
    figures: dict[tuple[str, str], float] = {}
    words = 0
    for _, before, after in lines:
        if is_numeric(before):
            figures[before.statement.text, before.statement.subject] = math.log2(distance(before) / distance(after))
        else:
            words += after.holds and not before.holds
    return sum(figures.values()) + words
