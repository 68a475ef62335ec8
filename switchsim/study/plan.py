"""What a config asks to have run."""

from __future__ import annotations

from switchsim.claims.states import ABOUT_EQUILIBRIA, ABOUT_RUNS
from switchsim.config.schema import Case, Config


def _commands(case: Case) -> list[str]:
    kinds = {statement.kind for statement in case.published}
    scan = case.problem.span is not None
    # Beside a scan of trajectories, `simulate` only gives that scan its start.
    simulate = bool(kinds & set(ABOUT_RUNS)) or ("simulate" in case.asks and not (scan and case.follow == "trajectory"))
    stability = not simulate and (bool(kinds & set(ABOUT_EQUILIBRIA)) or not scan)
    return [name for name, wanted in (("scan", scan), ("simulate", simulate), ("stability", stability)) if wanted]


def commands_for(config: Config) -> dict[str, Config]:
    """Each command that is asked for, with the config cut down to the cases that ask. No claim falls to two."""
    cases: dict[str, list[Case]] = {}
    for case in config.cases:
        for command in _commands(case):
            cases.setdefault(command, []).append(case)
    return {command: config._replace(cases=chosen) for command, chosen in sorted(cases.items())}
