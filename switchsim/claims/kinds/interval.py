"""`stable: 0 <= c <= 0.06`, and the like: the values of a parameter at which something holds."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from switchsim.analysis.branches.results import Scan
from switchsim.analysis.catalogue import SCAN, Findings
from switchsim.analysis.failure import Failure
from switchsim.analysis.problem import Problem, Span
from switchsim.claims.runs import BEHAVIOURS
from switchsim.claims.scans import LOCAL, AboutScan, is_yes_or_no, says_none, scan_for
from switchsim.claims.statement import Claim, Context, Statement, Value
from switchsim.claims.verdicts import Verdict, units, verdict, worst
from switchsim.model.spelling import canonical
from switchsim.notation.document import Node
from switchsim.notation.numbers import number_list
from switchsim.notation.printed import Printed, printed, read_printed
from switchsim.notation.text import span_text

_RELATION = re.compile(r"\s*(<=|>=|[<>≤≥⩽⩾]|\bto\b)\s*")
_FAR_BEYOND = 100  # widths of the range: a number further out is a slip of the pen, not a claim about what lies there


@dataclass(frozen=True)
class Stretch(AboutScan):
    """`numbers` are the two ends, with None for an open one. Without any, the claim is that there is none."""

    kind = "interval"
    keys = (*LOCAL, *BEHAVIOURS)

    @classmethod
    def accepts(cls, key: str, node: Node) -> bool:
        return key in cls.keys and not is_yes_or_no(key, node)

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        span, items = scan_for(key, node, context.problem, local=key in LOCAL), number_list(node)
        if says_none(items):
            yield cls(items[0].value if items else "none", subject=key)
            return
        bare = len(items) == 2 and all(isinstance(item.value, str) and read_printed(item.value) for item in items)
        for item in [node] if bare else items:
            yield cls(*_ends(item, span.name), subject=key)

    @property
    def label(self) -> str:
        return self.subject

    def show(self, computed: Value) -> str:
        if not isinstance(computed, list):
            return super().show(computed)
        return "\n".join(
            span_text(low, high, max(self.digits_for(low, 6), self.digits_for(high, 6)))
            for low, high in np.reshape(computed, (-1, 2)).tolist()
        )

    def is_affected_by(self, failure: Failure, problem: Problem) -> bool:
        about_coexistence = self.subject in LOCAL
        return super().is_affected_by(failure, problem) and (
            failure.may_hide(problem.model.states) or not about_coexistence
        )

    def judge(self, findings: Findings) -> Claim:
        problem, scan = findings.problem, findings[SCAN]
        claim = self._against(problem, scan)
        if claim.verdict == "differs" and self.subject == "stable" and self.numbers:
            low, high = self.reach(problem.varied)
            if any(one.behaviour == "neutral" and one.low < high and low < one.high for one in scan.intervals):
                return claim.undecided("the equilibrium is neutral there, and the eigenvalues cannot decide")
        return self.allowing_for_failures(claim, findings)

    def _against(self, problem: Problem, scan: Scan) -> Claim:
        """Compare both ends with those of the computed interval of that behaviour that overlaps the printed one most.

        A bare `steady` or `periodic` is read as papers mean it: with every species present.
        """
        span, whole = problem.varied, self.subject in ("steady", "periodic", "irregular")
        found = [
            one
            for one in scan.intervals
            if one.behaviour == self.subject and (not whole or one.present == problem.model.states)
        ]
        if not self.numbers:
            return self.against_words([[one.low, one.high] for one in found] or None, not found)
        first, last = self.numbers
        low, high = first.value if first else span.low, last.value if last else span.high
        if low > high:
            return Claim(self, None, "differs", remark="it is printed backwards")
        best = max(found, key=lambda one: min(one.high, high) - max(one.low, low), default=None)
        if best is None:
            return Claim(self, None, "differs")
        ends = [
            _end(first, best.low, best.uncertainty[0], span.low, span),
            _end(last, best.high, best.uncertainty[1], span.high, span),
        ]
        overall = worst(word for word, _ in ends)
        if min(best.high, high) < max(best.low, low) and overall == "differs":
            return Claim(self, None, "differs")
        claim = Claim(self, [best.low, best.high], overall, max((d for _, d in ends if d is not None), default=None))
        if overall == "undecided":
            return claim.undecided(
                "an end lies outside the range that was scanned, or within the precision of the edge"
            )
        return claim


def _end(number: Printed | None, edge: float, blur: float, limit: float, span: Span) -> tuple[Verdict, float | None]:
    """The verdict on one end, and its distance in units. `limit` is the end of the range on that side."""
    if number is None or number.value == limit:  # not a measurement: the interval runs to the end of the range
        return "match" if edge == limit else "differs", None
    beyond = number.value < limit if limit == span.low else number.value > limit
    if edge == limit and beyond:
        return "undecided" if abs(number.value - limit) <= _FAR_BEYOND * (span.high - span.low) else "differs", None
    failing = {verdict(number, edge + shift) == "differs" for shift in (-blur, blur)}
    return verdict(number, edge) if len(failing) == 1 else "undecided", units(number, edge)


def _ends(node: Node, varied: str) -> tuple[str, tuple[Printed | None, ...]]:
    """The text and the ends of `0 <= c < 0.06`, `c > 0.06`, `0 to 0.06`, `[0, 0.06]` or `everywhere`."""
    if isinstance(node.value, list):
        text = " to ".join(item.scalar("the end of an interval") for item in number_list(node))
    else:
        text = node.text("an interval")
    if text.lower() == "everywhere":
        return text, (None, None)
    parts = _RELATION.split(text)
    terms, signs = parts[::2], parts[1::2]
    descending = {sign[0] in ">≥⩾" for sign in signs}
    terms = terms[::-1] if descending == {True} else terms
    shape = "".join("x" if canonical(term) == canonical(varied) else "n" for term in terms)
    if signs == ["to"] and shape == "nn":
        return text, (printed(node, terms[0]), printed(node, terms[1]))
    if len(descending) != 1 or "to" in signs or shape not in ("xn", "nx", "nxn"):
        raise node.error(
            f"'{text[:80]}' is not an interval of {varied}", f"Write 0 <= {varied} <= 1, {varied} > 0.5, or nowhere."
        )
    return text, tuple(None if shape[side] == "x" else printed(node, terms[side]) for side in (0, -1))
