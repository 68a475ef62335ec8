"""`equilibrium: {x: 0.72, y: 1.99}`. Each number is a claim about the nearest computed equilibrium."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from switchsim.analysis.catalogue import CENSUS, Findings
from switchsim.claims.statement import Claim, Context, Statement, Topic
from switchsim.notation.document import Node
from switchsim.notation.numbers import by_state, points_in
from switchsim.notation.printed import Printed, printed


@dataclass(frozen=True)
class Coordinate(Statement):
    kind = "equilibrium"
    keys = ("equilibrium",)
    topic = Topic.POSITION
    needs = (CENSUS,)

    @classmethod
    def read(cls, key: str, node: Node, context: Context) -> Iterator[Statement]:
        for point in points_in(node):
            entries = by_state(point, context.problem.model, "`equilibrium`")
            anchor = tuple((state, printed(entry)) for state, entry in entries.items())
            yield from (cls(number.text, (number,), state, anchor) for state, number in anchor)

    @property
    def label(self) -> str:
        return f"equilibrium {self.subject}"

    def judge(self, findings: Findings) -> Claim:
        """A failed search can confirm a number. It can refute one only where it did not fail."""
        problem, census, point = findings.problem, findings[CENSUS], dict(self.anchor)
        states = [dict(zip(problem.model.states, one.state.tolist(), strict=True)) for one in census.equilibria]
        for state in states:
            for name, turn in findings.structure.angles:
                state[name] += turn * round((point[name].value - state[name]) / turn) if name in point else 0
        nearest = min(states, key=lambda state: _misfit(point, state), default=None)
        claim = self.against_number(nearest[self.subject] if nearest else None)
        if claim.holds:
            return claim
        if any(not one.low <= point[one.name].value <= one.high for one in problem.search.bounds if one.name in point):
            return claim.undecided("it lies outside the bounds that were searched")
        present = tuple(name for name, number in point.items() if number.value)
        return claim.unless(failure for failure in census.failures if failure.may_hide(present))


def _misfit(point: dict[str, Printed], state: dict[str, float]) -> float:
    """Relative distances, each at most 1, so that one garbled number cannot choose the equilibrium."""
    return sum(abs(state[name] - x.value) / (abs(state[name]) + abs(x.value) + x.unit) for name, x in point.items())
