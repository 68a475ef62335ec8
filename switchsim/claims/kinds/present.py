"""`present: [x, y]`: the species that persist in a run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.claims.runs import AboutOutcome
from switchsim.claims.statement import Claim, Context, Statement
from switchsim.model.system import Model
from switchsim.notation.document import Node
from switchsim.notation.numbers import species


@dataclass(frozen=True)
class Present(AboutOutcome):
    kind = "present"
    keys = ("present",)

    names: tuple[str, ...] = ()

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        names = species([item.scalar("a species") for item in node.items()], node, context.problem.model)
        yield cls(" ".join(names) or "none", names=names)

    def against_outcome(self, outcome: Outcome, model: Model) -> Claim:
        present = model.named(outcome.present)
        return self.against_words(" ".join(present) or "none", present == self.names)
