"""Claims at fixed parameters: equilibria, their stability, and the outcome of a run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from switchsim.analysis.equilibria.census import Census
from switchsim.analysis.problem import Problem
from switchsim.analysis.structure.prepare import Structure
from switchsim.analysis.trajectories.outcome import Simulation
from switchsim.claims.verdicts import Claim, on_number, on_words, undecided
from switchsim.config.published import Printed, Statement

ABOUT_EQUILIBRIA = ("equilibrium", "stability")
ABOUT_RUNS = ("behaviour", "present", "period", "final")


def judge_census(
    statements: Sequence[Statement], problem: Problem, structure: Structure, census: Census
) -> list[Claim]:
    claims = []
    for one in statements:
        if one.kind == "stability":
            claims.append(_stability(one, problem, census))
        elif one.kind == "equilibrium":
            fellows = [other for other in statements if (other.kind, other.group) == (one.kind, one.group)]
            claims.append(_coordinate(one, fellows, problem, dict(structure.angles), census))
    return claims


def _coordinate(
    statement: Statement, fellows: list[Statement], problem: Problem, angles: dict[str, float], census: Census
) -> Claim:
    """A failed search can confirm a figure. It can refute one only if the printed point lies where it did not fail."""
    printed = {one.subject: figure for one in fellows for figure in one.figures if figure}
    states = [dict(zip(problem.model.states, point.state.tolist(), strict=True)) for point in census.equilibria]
    for state in states:
        for name in angles.keys() & printed.keys():
            state[name] += angles[name] * round((printed[name].value - state[name]) / angles[name])
    nearest = min(states, key=lambda state: _misfit(printed, state), default=None)
    claim = on_number(statement, nearest[statement.subject] if nearest else None)
    if claim.holds:
        return claim
    if any(
        not span.low <= printed[span.name].value <= span.high for span in problem.search.bounds if span.name in printed
    ):
        return undecided(claim, "it lies outside the bounds that were searched")
    species = tuple(name for name, figure in printed.items() if figure.value)
    return undecided(claim) if any(failure.may_hide(species) for failure in census.failures) else claim


def _misfit(printed: dict[str, Printed], state: dict[str, float]) -> float:
    """Relative distances, each at most 1, so that one garbled figure cannot choose the equilibrium."""
    return sum(abs(state[name] - f.value) / (abs(state[name]) + abs(f.value) + f.unit) for name, f in printed.items())


def _stability(statement: Statement, problem: Problem, census: Census) -> Claim:
    model = problem.model
    verdicts = {point.verdict for point in census.coexistence(model.nonnegative)}
    word = "stable" if "stable" in verdicts else min(verdicts - {"unstable"} or verdicts or {"absent"})
    claim = on_words(statement, word, word == statement.subject)
    if word == "stable" or (verdicts and statement.subject == "absent"):
        return claim
    if any(failure.may_hide(model.states) for failure in census.failures):
        return undecided(claim if verdicts else claim._replace(computed=None))
    return claim if word in ("unstable", "absent") else undecided(claim, "the eigenvalues cannot decide")


def judge_run(statements: Sequence[Statement], problem: Problem, run: Simulation) -> list[Claim]:
    model, outcome, claims = problem.model, run.outcome, []
    present = model.named(outcome.present)
    for one in statements:
        if one.kind == "final":
            value = run.final[model.states.index(one.subject)]
            claim = on_number(one, value if np.isfinite(value) else None)
            sound = (run.until == problem.run.until or not run.failures) and not run.clamped
            claims.append(claim if sound or claim.holds else undecided(claim))
        elif one.kind in ABOUT_RUNS and outcome.behaviour == "undecided":
            claims.append(Claim(one, None, "undecided"))
        elif one.kind == "behaviour":
            claims.append(on_words(one, outcome.behaviour, outcome.behaviour == one.subject))
        elif one.kind == "present":
            claims.append(on_words(one, " ".join(present) or "none", present == one.words[0]))
        elif one.kind == "period":
            claims.append(on_number(one, outcome.period))
    return claims
