"""`stability: stable`, or `stable: yes`, of the coexistence equilibrium."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from switchsim.analysis.catalogue import CENSUS, Findings
from switchsim.claims.scans import LOCAL, is_yes_or_no
from switchsim.claims.statement import Claim, Context, Statement, Topic
from switchsim.notation.document import Node


@dataclass(frozen=True)
class Stability(Statement):
    kind = "stability"
    keys = ("stability",)
    topic = Topic.STABILITY
    needs = (CENSUS,)

    @classmethod
    def accepts(cls, key: str, node: Node) -> bool:
        return key in cls.keys or is_yes_or_no(key, node)

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        if key == "stability":
            yield cls(node.scalar(key), subject=node.choice("`stability`", LOCAL))
        else:
            word = "stable" if (key == "stable") == (node.value.lower() in ("true", "yes")) else "unstable"
            yield cls(word, subject=word)

    def judge(self, findings: Findings) -> Claim:
        model, census = findings.problem.model, findings[CENSUS]
        words = {point.verdict for point in census.coexistence(model.nonnegative)}
        word = next((one for one in ("stable", "non-hyperbolic", "non-smooth", "unstable") if one in words), "absent")
        claim = self.against_words(word, word == self.subject)
        if word == "stable" or (words and self.subject == "absent"):
            return claim
        if failures := [failure for failure in census.failures if failure.may_hide(model.states)]:
            return claim._replace(computed=word if words else None).unless(failures)
        return claim if word in ("unstable", "absent") else claim.undecided("the eigenvalues cannot decide")
