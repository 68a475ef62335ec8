"""The four commands that compute cases: equilibrium, stability, scan and simulate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from switchsim import limits
from switchsim.claims.errata import reconcile, with_figures
from switchsim.claims.scans import judge_scan
from switchsim.claims.states import ABOUT_EQUILIBRIA, judge_census, judge_run
from switchsim.claims.verdicts import Claim
from switchsim.config.published import Statement
from switchsim.config.schema import Case, Config
from switchsim.errors import InputError
from switchsim.study.jobs import Computed, compute
from switchsim.study.workers import Workers


class Row(NamedTuple):
    """A case as printed, and as `corrected` where its errata change the parameters."""

    case: Case
    printed: Computed
    corrected: Computed | None
    claims: list[Claim]

    @property
    def versions(self) -> list[Computed]:
        return [self.printed, self.corrected] if self.corrected else [self.printed]


class Study(NamedTuple):
    command: str
    config: Config
    rows: list[Row]

    @property
    def claims(self) -> list[Claim]:
        return [claim for row in self.rows for claim in row.claims]

    @property
    def failures(self) -> list[str]:
        failures = [
            f"{row.case.name}: {why}" for row in self.rows for version in row.versions for why in version.failures
        ]
        failures += [
            f"{row.case.name}: the printed '{claim.statement.text}' is undecided: {claim.remark}"
            for row in self.rows
            for claim in row.claims
            if claim.verdict == "undecided" and claim.remark
        ]
        return list(dict.fromkeys(failures))

    def status(self, check: bool) -> int:
        """The exit status. A difference that is certain outranks a computation that is not."""
        verdicts = {claim.verdict for claim in self.claims}
        if check and "differs" in verdicts:
            return 3
        return int(bool(self.failures) or "undecided" in verdicts)


def run_study(command: str, config: Config, pool: Workers, series: bool = False) -> Study:
    """`series` keeps the time series of simulations."""
    _check(command, config, series)
    versions = [(case, problem) for case in config.cases for problem in (case.problem, case.corrected) if problem]
    tasks = [(_analysis(command, case, series), problem) for case, problem in versions]
    wanting = [
        i for i, (case, _) in enumerate(versions) if command == "simulate" and _statements("stability", case.published)
    ]
    with config.cases[0].equations.node.blamed():
        results = compute(tasks + [("census", tasks[i][1]) for i in wanting], pool, config.name)
    censuses = dict(zip(wanting, (one.result for one in results[len(tasks) :]), strict=True))
    computed = iter(results[i]._replace(census=censuses.get(i)) for i in range(len(versions)))
    return Study(
        command,
        config,
        [_row(command, case, next(computed), next(computed) if case.corrected else None) for case in config.cases],
    )


def _analysis(command: str, case: Case, series: bool) -> str:
    if command == "simulate":
        return "series" if series else "run"
    return case.follow if command == "scan" else "census"


def _check(command: str, config: Config, series: bool) -> None:
    for case in config.cases:
        if command == "scan" and case.problem.span is None:
            remedy = "Add `scan: {vary: NAME, range: [low, high]}`, or give --vary and --range."
            raise InputError(f"'{case.name}' has no parameter to scan", remedy, config.file, case.line)
    if series and sum(case.problem.run.samples for case in config.cases) > limits.SAMPLES:
        cause = f"the time series would have more samples than the limit of {limits.SAMPLES:,}"
        raise InputError(cause, "Lower `samples`, or choose cases with --case.", config.file, config.cases[0].line)


def _statements(command: str, published: Sequence[Statement]) -> list[Statement]:
    return [one for one in published if one.kind in ABOUT_EQUILIBRIA[: 1 + (command != "equilibrium")]]


def judge(command: str, statements: Sequence[Statement], computed: Computed) -> list[Claim]:
    problem, structure = computed.problem, computed.structure
    if command == "scan":
        return judge_scan(statements, problem, computed.result)
    if command != "simulate":
        return judge_census(_statements(command, statements), problem, structure, computed.result)
    if not problem.run.judged:
        return []
    local = judge_census(statements, problem, structure, computed.census) if computed.census else []
    return judge_run(statements, problem, computed.result) + local


def _row(command: str, case: Case, printed: Computed, corrected: Computed | None) -> Row:
    claims = judge(command, case.published, printed)
    if case.errata:
        figures = {old: new for erratum in case.errata for old, new in erratum.figures.items()}
        claims = reconcile(claims, judge(command, with_figures(case.published, figures), corrected or printed))
    return Row(case, printed, corrected, claims)
