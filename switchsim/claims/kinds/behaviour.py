"""`behaviour: periodic`: what a run settles to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from switchsim.analysis.trajectories.outcome import Outcome
from switchsim.claims.runs import BEHAVIOURS, AboutOutcome
from switchsim.claims.statement import Claim, Context, Statement
from switchsim.model.system import Model
from switchsim.notation.document import Node


@dataclass(frozen=True)
class Behaviour(AboutOutcome):
    kind = "behaviour"
    keys = ("behaviour",)

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        yield cls(node.scalar(key), subject=node.choice("`behaviour`", BEHAVIOURS))

    def against_outcome(self, outcome: Outcome, model: Model) -> Claim:
        return self.against_words(outcome.behaviour, outcome.behaviour == self.subject)
