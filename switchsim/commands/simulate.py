"""`simulate`: trajectories, and what they settle to."""

from __future__ import annotations

from typing import TYPE_CHECKING

from switchsim import limits
from switchsim.analysis.catalogue import RUN
from switchsim.claims.statement import Statement, Topic
from switchsim.commands.entry import Command, judging, showing
from switchsim.config.schema import Case, Config
from switchsim.errors import InputError
from switchsim.report.data.runs import RUNS_CSV, run_fields, time_series
from switchsim.report.tables.runs import run_tables
from switchsim.study.run import Plan

if TYPE_CHECKING:
    from switchsim.report.figures.drawing import Drawing


def _drawing() -> Drawing:
    from switchsim.report.figures.runs import RUNS

    return RUNS


def _statements(case: Case) -> list[Statement]:
    """Those about the run; and then those about the equilibria, which papers print in the captions of such figures."""
    if not case.problem.run.classified:
        return []
    return [*judging(Topic.RUN)(case), *judging(Topic.POSITION, Topic.STABILITY)(case)]


def _prepare(config: Config, series: bool) -> Config:
    if not series:
        return config
    if sum(case.problem.run.samples for case in config.cases) > limits.SAMPLES:
        cause = f"the time series would have more samples than the limit of {limits.SAMPLES:,}"
        raise InputError(cause, "Lower `samples`, or choose cases with --case.", config.file, config.cases[0].line)
    return config.with_problems(lambda problem: problem._replace(run=problem.run._replace(recorded=True)))


SIMULATE = Command(
    name="simulate",
    plan=Plan(showing(RUN), _statements),
    tables=run_tables,
    fields=run_fields,
    tidy=RUNS_CSV,
    drawing=_drawing,
    prepare=_prepare,
    series_csv=time_series,
)
