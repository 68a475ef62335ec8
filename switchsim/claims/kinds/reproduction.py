"""`R0: 4.4`: the basic reproduction number; or only `R0 > 1`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from switchsim.analysis.catalogue import REPRODUCTION, Analysis, Findings
from switchsim.analysis.problem import Problem
from switchsim.analysis.sensitivity.catalogue import OF_REPRODUCTION
from switchsim.analysis.sensitivity.results import Sensitivities
from switchsim.claims.statement import Claim, Context, Statement, Topic
from switchsim.model.system import Model
from switchsim.notation.document import Node

_BESIDE_ONE = re.compile(r"(?P<value>[^<>]*?)\s*(?P<side>[<>])\s*1")
_GENERATIONS = {2.0: "square", 3.0: "cube", 0.5: "square root", 1 / 3: "cube root"}
_ROUNDING = 1e-10


class ReproductionNumber(Statement):
    kind = "R0"
    about_rest = False
    keys = ("R0", "R₀", "R_0")
    topic = Topic.STABILITY
    needs = (REPRODUCTION,)

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        require_infected(node, context.problem.model)
        text = node.scalar("`R0`")
        if not (found := _BESIDE_ONE.fullmatch(text)):
            yield cls(text, (context.number(node),))
        elif found["value"] in ("", *cls.keys):
            yield cls(text, subject=f"{found['side']} 1")
        else:  # the number says which side it is on
            yield cls(found["value"], (context.number(Node(found["value"], node.file, node.line)),))

    def about(self, problem: Problem) -> str:
        return "disease-free"

    @property
    def sensitivity(self) -> tuple[Analysis[Sensitivities], str] | None:
        return (OF_REPRODUCTION, "R0") if self.numbers else None

    def judge(self, findings: Findings) -> Claim:
        found = findings[REPRODUCTION]
        claims = [self._against(threshold.value) for threshold in found.thresholds]
        claim = min(claims, key=lambda one: (not one.holds, one.units or 0.0), default=Claim(self, None, "differs"))
        if claim.verdict != "differs" or not self.numbers or not isinstance(claim.computed, float):
            return claim.unless(found.failures)
        for threshold in found.others:
            if (there := self.against_number(threshold.value)).holds:
                species = " ".join(findings.problem.model.named(threshold.state != 0))
                return there._replace(remark=f"at the equilibrium of {species} alone, which others can invade")
        for power, name in _GENERATIONS.items():
            if self.against_number(claim.computed**power).holds:
                return claim._replace(remark=f"it is the {name} of this R0, and so the same threshold by another split")
        return claim

    def _against(self, value: float) -> Claim:
        if self.numbers:
            return self.against_number(value)
        if abs(value - 1) < _ROUNDING:
            return Claim(self, value, "undecided", remark="R0 is 1, as far as rounding can tell")
        return self.against_words(value, (value > 1) == (self.subject == "> 1"))


def require_infected(node: Node, model: Model) -> None:
    if not model.infected:
        raise node.key_error("R0 needs to know the infected states", "Add `infected: [E, I]`, say, under `model`.")
