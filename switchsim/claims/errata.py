"""Judge a case twice, as printed and as corrected, and keep both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from switchsim.claims.scans import UNPRINTED
from switchsim.claims.verdicts import Claim
from switchsim.config.document import Node
from switchsim.config.published import Statement, printed


def with_figures(statements: Sequence[Statement], corrections: Mapping[str, str]) -> list[Statement]:
    """The statements with each printed figure in `corrections` replaced."""
    result = []
    for one in statements:
        for figure in {figure for figure in one.figures if figure and figure.text in corrections}:
            new = printed(Node(corrections[figure.text], ""))
            figures = tuple(new if old == figure else old for old in one.figures)
            one = one._replace(text=one.text.replace(figure.text, new.text), figures=figures)
        result.append(one)
    return result


def reconcile(as_printed: list[Claim], corrected: list[Claim]) -> list[Claim]:
    """A claim that differs is explained if it holds once corrected, and the correction brings no new disagreement."""
    stated = [claim for claim in corrected if claim.statement != UNPRINTED]
    new_points = len(corrected) > len(stated)
    claims = []
    for claim in as_printed:
        if claim.statement == UNPRINTED:
            explained = not new_points and all(other.holds for other in stated if other.statement.kind == "bifurcation")
            other = Claim(UNPRINTED, None, "match") if explained else None
        else:
            other = stated.pop(0)
            explained = other.holds and not (new_points and claim.statement.kind == "bifurcation")
        changed = other is not None and other[:3] != claim[:3]
        verdict = "explained" if explained and claim.verdict == "differs" else claim.verdict
        claims.append(claim._replace(verdict=verdict, corrected=other if changed else None))
    return claims
