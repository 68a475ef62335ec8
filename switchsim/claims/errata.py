"""Judge a case twice, as printed and as corrected, and keep both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from switchsim.claims.statement import Claim, Statement
from switchsim.notation.document import Node
from switchsim.notation.printed import Printed, printed


def with_corrections(
    statements: Sequence[Statement], corrections: Mapping[str, str], parameters: Mapping[str, float]
) -> list[Statement]:
    """The statements with each printed number in `corrections` replaced, and each formula at the new `parameters`."""

    def corrected(number: Printed) -> Printed:
        return printed(Node(corrections[number.text], "")) if number.text in corrections else number.at(parameters)

    return [statement.with_numbers(corrected) for statement in statements]


def reconcile(as_printed: list[Claim], corrected: list[Claim]) -> list[Claim]:
    """A claim that differs is explained if it holds once corrected, and the correction brings no new disagreement."""
    stated = [claim for claim in corrected if claim.printed]
    lacking = {claim.statement.kind for claim in corrected if not claim.printed}
    partners = iter(stated)
    claims = []
    for claim in as_printed:
        kind = claim.statement.kind
        if claim.printed:
            other: Claim | None = next(partners)
        elif kind not in lacking and all(one.holds for one in stated if one.statement.kind == kind):
            other = claim._replace(computed=None, verdict="match")
        else:
            other = None
        if other is None or _reads_the_same(claim, other):
            claims.append(claim)
            continue
        explained = claim.verdict == "differs" and other.holds and kind not in lacking
        proved = claim.proved and (other.proved or not explained or not claim.printed)
        claims.append(
            claim._replace(verdict="explained" if explained else claim.verdict, corrected=other, proved=proved)
        )
    return claims


def _reads_the_same(first: Claim, second: Claim) -> bool:
    return (first.statement.text, first.computed, first.verdict) == (
        second.statement.text,
        second.computed,
        second.verdict,
    )
