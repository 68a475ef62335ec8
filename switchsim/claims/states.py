"""Claims at fixed parameters: equilibria, their stability, and the outcome of a run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from switchsim.analysis.equilibria.census import Census
from switchsim.analysis.trajectories.outcome import Simulation
from switchsim.claims.verdicts import Claim, on_number, on_words, unless_incomplete
from switchsim.config.published import Statement
from switchsim.model.system import Model

ABOUT_EQUILIBRIA = ("equilibrium", "stability")
ABOUT_RUNS = ("behaviour", "present", "period", "final")


def judge_census(statements: Sequence[Statement], model: Model, census: Census) -> list[Claim]:
    claims = []
    for one in statements:
        if one.kind == "stability":
            claims.append(_stability(one, model, census))
        elif one.kind == "equilibrium":
            fellows = [other for other in statements if (other.kind, other.group) == (one.kind, one.group)]
            state = min(
                (point.state for point in census.equilibria), key=lambda x: _misfit(fellows, model, x), default=None
            )
            claims.append(on_number(one, None if state is None else state[model.states.index(one.subject)]))
    return unless_incomplete(claims, bool(census.failures))


def _misfit(statements: list[Statement], model: Model, state: np.ndarray) -> float:
    """Relative distances, each at most 1, so that one garbled figure cannot choose the equilibrium."""
    pairs = [(one.figures[0], state[model.states.index(one.subject)]) for one in statements]
    return sum(abs(x - figure.value) / (abs(x) + abs(figure.value) + figure.unit) for figure, x in pairs if figure)


def _stability(statement: Statement, model: Model, census: Census) -> Claim:
    verdicts = {point.verdict for point in census.coexistence(model.nonnegative)}
    if "stable" in verdicts or verdicts <= {"unstable"}:
        word = "stable" if "stable" in verdicts else "unstable" if verdicts else "absent"
        return on_words(statement, word, word == statement.subject)
    word = min(verdicts - {"unstable"})
    return Claim(
        statement,
        word,
        "differs" if statement.subject == "absent" else "undecided",
        remark="the eigenvalues cannot decide",
    )


def judge_run(statements: Sequence[Statement], model: Model, run: Simulation) -> list[Claim]:
    outcome, claims = run.outcome, []
    present = model.named(outcome.present)
    for one in statements:
        if one.kind == "final":
            value = run.final[model.states.index(one.subject)]
            claims.append(on_number(one, value) if np.isfinite(value) else Claim(one, None, "undecided"))
        elif one.kind in ABOUT_RUNS and outcome.behaviour == "undecided":
            claims.append(Claim(one, None, "undecided"))
        elif one.kind == "behaviour":
            claims.append(on_words(one, outcome.behaviour, outcome.behaviour == one.subject))
        elif one.kind == "present":
            claims.append(on_words(one, " ".join(present) or "none", present == one.words[0]))
        elif one.kind == "period":
            claims.append(on_number(one, outcome.period))
    return claims
