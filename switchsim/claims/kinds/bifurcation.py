"""`bifurcations: [0.076037, 0.749111]`, or `none`: every value at which the intervals of a scan change."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from switchsim.analysis.catalogue import SCAN, Analysis, Findings
from switchsim.analysis.problem import Span, Window
from switchsim.analysis.sensitivity.catalogue import OF_POINTS
from switchsim.analysis.sensitivity.results import Sensitivities
from switchsim.claims.scans import AboutScan, is_proved_value, pair_off, says_none, span_for, window_of
from switchsim.claims.statement import Claim, Context, Statement, Value
from switchsim.notation.document import Node
from switchsim.notation.numbers import number_list
from switchsim.notation.printed import printed
from switchsim.notation.text import number_text


class Bifurcation(AboutScan):
    """Without `numbers`, the claim is that there is none."""

    kind = "bifurcation"
    keys = ("bifurcations", "bifurcation")

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        vocabulary = context.vocabulary.without(span_for(key, node, context.problem).name)
        items = number_list(node, strict=True)
        if says_none(items):
            yield cls(items[0].value if items else "none")
        else:
            yield from (cls(number.text, (number,)) for number in (printed(item, vocabulary) for item in items))

    def show(self, computed: Value) -> str:
        if isinstance(computed, list):
            return "\n".join(number_text(value, 7) for value in np.ravel(computed).tolist())
        return super().show(computed)

    @property
    def sensitivity(self) -> tuple[Analysis[Sensitivities], str] | None:
        return OF_POINTS, ""

    @property
    def windows(self) -> tuple[Window, ...]:
        return tuple(window_of(number) for number in self.numbers if number)

    def is_proved(self, claim: Claim, findings: Findings) -> bool:
        return is_proved_value(claim, findings[SCAN])

    def survives(self, span: Span) -> bool:
        return any(number and span.low <= number.value <= span.high for number in self.numbers)

    def judge(self, findings: Findings) -> Claim:
        return self.judge_together([self], findings)[0]

    @classmethod
    def judge_together(cls, statements: Sequence[Self], findings: Findings) -> list[Claim]:
        scan, span = findings[SCAN], findings.problem.varied
        leading = scan.leading_values()
        numbers = [number for one in statements for number in one.numbers if number]
        if not numbers:
            claims = [one.against_words(leading or None, not leading) for one in statements]
            return [one.allowing_for_failures(claim, findings) for one, claim in zip(statements, claims, strict=True)]
        partners = pair_off(numbers, [point.value for point in scan.points] + scan.homoclinic_values(), leading, span)
        claims = []
        for one, number, value in zip(statements, numbers, partners, strict=True):
            claim = one.against_number(value)
            if value is None and not span.low <= number.value <= span.high:
                claim = claim.undecided("it lies outside the range that was scanned")
            claims.append(one.allowing_for_failures(claim, findings))
        spare = [value for value in leading if value not in partners]
        return claims + [Claim(cls("not printed"), value, "differs", printed=False) for value in spare]
