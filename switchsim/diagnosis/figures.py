"""A slip in a printed figure, in a table that otherwise holds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from switchsim.claims.verdicts import Claim, on_number, units, verdict
from switchsim.config.published import Printed, figure
from switchsim.diagnosis.evidence import CONVINCING, Explanation, Line, is_numeric
from switchsim.diagnosis.slips import misreadings

_LIKELY = 0.025  # chance that some slip of the kind would fit a discrepancy of that size by accident
_POSSIBLE = 0.25  # the same, for the only bad figure among many
_FEWEST_GOOD = 2
_MANY_GOOD = 4


def figure_slips(claims: Mapping[str, list[Claim]]) -> list[Explanation]:
    """`claims` are those of each case, as printed."""
    pairs = [(name, one, value) for name, own in claims.items() for claim in own for one, value in _figures(claim, own)]
    good = {one.text for _, one, value in pairs if verdict(one, value) != "differs"}
    bad = [(name, one, value) for name, one, value in pairs if verdict(one, value) == "differs"]
    rows = {
        name for name, own in claims.items() if any(is_numeric(claim) and claim.verdict == "differs" for claim in own)
    }
    if (
        len(good) < _FEWEST_GOOD * len({one.text for _, one, _ in bad} or {0})
        or len(good) < _FEWEST_GOOD * len(rows) / 2
    ):
        return []
    habit = max(
        [1 + 1e-9, *(units(one, value) for _, one, value in pairs if one.text in good)]
    )  # how well the rest holds
    found: dict[tuple[str, str], Explanation] = {}
    for name, printed, value in bad:
        chance, slip, meant = min(_readings(printed, value), default=(1.0, "", printed))
        lone = len({one.text for _, one, _ in bad}) == 1 and len(good) >= _MANY_GOOD and units(meant, value) <= habit
        if chance > (_POSSIBLE if lone else _LIKELY):
            continue
        statement = next(c.statement for c in claims[name] if printed in c.statement.figures)
        before, after = (
            on_number(statement._replace(text=one.text, figures=(one,)), value) for one in (printed, meant)
        )
        caution = f"one discrepancy of this size in {1 / chance:.0f} would fit such a slip by accident" * (
            chance > 2**-CONVINCING
        )
        digits = math.log10(units(printed, value) / max(units(meant, value), 1.0))
        earlier = found.get((printed.text, meant.text))
        lines = (*(earlier.lines if earlier else ()), Line(name, before, after))
        cases = tuple(dict.fromkeys(line.case for line in lines))
        found[printed.text, meant.text] = Explanation(
            "figure", slip, (("", printed.text, meant.text),), cases, -math.log2(chance), digits, lines, caution
        )
    return list(found.values())


def _figures(claim: Claim, fellows: list[Claim]) -> Iterator[tuple[Printed, float]]:
    """Each printed figure with the value computed for it. An interval's end counts unless it repeats a value."""
    if isinstance(claim.computed, float) and is_numeric(claim):
        yield from ((one, claim.computed) for one in claim.statement.figures if one)
    elif claim.statement.kind == "interval" and is_numeric(claim) and claim.computed:
        values = [one for c in fellows if c.statement.kind == "bifurcation" for one in c.statement.figures if one]
        for one, end in zip(claim.statement.figures, claim.computed, strict=True):
            if one and one.value != end and not any(units(other, one.value) < 1.5 for other in values):
                yield one, end


def _readings(printed: Printed, value: float) -> Iterator[tuple[float, str, Printed]]:
    """(chance of an accidental fit, kind of slip, figure) for each reading that holds.

    The chance is the share of discrepancies between half and twice this one that some slip of that kind would fit.
    """
    readings = [(kind, one) for kind, text in misreadings(printed.text) if (one := figure(text))]
    gap = abs(value - printed.value)
    for kind, meant in readings:
        if verdict(meant, value) != "differs":
            rivals = sum(k == kind and gap / 2 <= abs(one.value - printed.value) <= 2 * gap for k, one in readings)
            window = 2 * max(units(meant, value), 1.0) * meant.unit
            yield min(max(rivals, 1) * window / (3 * min(gap, abs(value) or gap)), 1.0), kind, meant
