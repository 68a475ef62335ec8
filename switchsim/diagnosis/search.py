"""Look for slips in the figures and in the parameters; failing those, for a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from switchsim.config.schema import Config
from switchsim.diagnosis.evidence import Explanation, fails
from switchsim.diagnosis.fit import Fit, fit_single_parameters
from switchsim.diagnosis.parameters import parameter_explanations
from switchsim.diagnosis.trials import Trial, can_screen, examine
from switchsim.diagnosis.values import value_slips
from switchsim.errors import InputError
from switchsim.study.workers import Workers

_MOST_EXPLANATIONS = 12


class Diagnosis(NamedTuple):
    """`failing` and `unsearched` name cases. `tried` counts the slips in parameters that were tested."""

    config: Config
    rows: int
    failing: list[str]
    unsearched: list[str]
    tried: int
    explanations: list[Explanation]
    fits: list[Fit]
    failures: list[str]


def diagnose(config: Config, donors: Sequence[Config], pool: Workers) -> Diagnosis:
    """The config's own errata are ignored: the question is what would explain the table as it is printed."""
    cases = [case for case in config.cases if case.published]
    if not cases:
        raise InputError(
            "there are no published values to diagnose",
            "Add them under `published`.",
            config.file,
            config.cases[0].line,
        )
    with cases[0].equations.node.blamed():
        found = examine([Trial(case, case.problem) for case in cases], pool, "recomputing the table")
    claims = {case.name: own or [] for case, own in zip(cases, found, strict=True)}
    failing = [case for case in cases if fails(claims[case.name])]
    failures = [
        f"{name}: the computation left a printed claim undecided. Run `scan`, `stability` or `simulate` to see why."
        for name, own in claims.items()
        if any(claim.verdict == "undecided" for claim in own)
    ]
    explanations, tried = parameter_explanations(
        cases, claims, [case for donor in donors for case in donor.cases], pool
    )
    explanations = sorted(explanations + value_slips(claims), key=lambda one: (bool(one.caution), -round(one.bits, 6)))
    fits = fit_single_parameters(cases, claims, pool) if failing and not explanations else []
    unsearched = [case.name for case in failing if not can_screen(case, claims[case.name])]
    return Diagnosis(
        config, len(cases), [case.name for case in failing], unsearched, tried, _shortlist(explanations), fits, failures
    )


def _shortlist(ranked: list[Explanation]) -> list[Explanation]:
    """The best, less any that only adds needless changes to a better one. No kind of slip crowds out the rest."""
    kept: list[Explanation] = []
    for one in ranked:
        padded = any(set(other.changes) < set(one.changes) and set(one.cases) <= set(other.cases) for other in kept)
        crowding = one.caution and sum(other.slip == one.slip for other in kept) >= _MOST_EXPLANATIONS // 2
        if not padded and not crowding:
            kept.append(one)
    return kept[:_MOST_EXPLANATIONS]
