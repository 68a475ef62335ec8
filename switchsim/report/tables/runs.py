"""The tables of `simulate`."""

from __future__ import annotations

from switchsim.analysis.catalogue import RUN
from switchsim.notation.text import number_text
from switchsim.report.sheet import Table
from switchsim.report.tables.layout import Layout
from switchsim.report.tables.verdicts import Footnotes, all_claims, caveats, headed_versions
from switchsim.study.run import Study, Version


def run_tables(study: Study, layout: Layout, footnotes: Footnotes, details: bool) -> list[Table]:
    return [_run(*one) for one in headed_versions(study, layout, footnotes)] + all_claims(study, footnotes)


def _run(heading: str, version: Version) -> Table:
    run = version[RUN]
    outcome, states = run.outcome, version.problem.model.states
    columns = {"start": run.start, f"at t = {number_text(run.until)}": run.final}
    if outcome.ranges is not None:
        columns |= {"least": outcome.ranges[0], "greatest": outcome.ranges[1]}
    if outcome.equilibrium is not None:
        columns["tends to"] = outcome.equilibrium
    cells = {name: [number_text(x, 7) for x in column] for name, column in columns.items()}
    if version.problem.model.nonnegative and outcome.behaviour:
        words = ("no", "yes") if outcome.behaviour != "undecided" else ("?", "?")
        cells["persists"] = [words[int(present)] for present in outcome.present]
    period = f", period {number_text(outcome.period, 9)}" if outcome.period else ""
    remarks = []
    if outcome.behaviour:
        remarks.append(f"{outcome.behaviour.capitalize()}{period}: {outcome.evidence.removesuffix('.')}.")
    if run.lost:
        lost = ", ".join(f"{states[i]} at t = {number_text(time, 5)}" for i, time in run.lost.items())
        remarks.append(f"Lost, at the floor of {number_text(version.problem.run.floor)} or at zero: {lost}.")
    if run.judged_at > run.until * (1 + 1e-9):
        remarks.append(f"To tell, the run was continued to t = {number_text(run.judged_at, 5)}.")
    rows = [list(row) for row in zip(states, *cells.values(), strict=True)]
    return Table(heading, ["", *cells], rows, remarks=(*remarks, *caveats(version)))
