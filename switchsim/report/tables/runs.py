"""The tables of `simulate`."""

from __future__ import annotations

from switchsim.analysis.trajectories.outcome import Simulation
from switchsim.report.sheet import Table, figure
from switchsim.report.tables.layout import CORRECTED, Layout
from switchsim.report.tables.verdicts import Footnotes, caveats, claims_table
from switchsim.study.commands import Computed, Study


def run_tables(study: Study, layout: Layout, footnotes: Footnotes) -> list[Table]:
    tables = [
        _run(
            layout.case_heading(row.case) if version is row.printed else f"{CORRECTED} corrected{footnotes.marks(row)}",
            version,
        )
        for row in study.rows
        for version in row.versions
    ]
    entries = [(row, row.claims) for row in study.rows]
    return tables + claims_table("Printed against computed", entries, footnotes, len(study.rows) > 1)


def _run(heading: str, version: Computed) -> Table:
    run: Simulation = version.result
    outcome, states = run.outcome, version.problem.model.states
    columns = {"start": run.start, f"at t = {figure(run.until)}": run.final}
    if outcome.ranges is not None:
        columns |= {"least": outcome.ranges[0], "greatest": outcome.ranges[1]}
    if outcome.equilibrium is not None:
        columns["tends to"] = outcome.equilibrium
    cells = {name: [figure(x, 7) for x in column] for name, column in columns.items()}
    if version.problem.model.nonnegative and outcome.behaviour:
        words = ("no", "yes") if outcome.behaviour != "undecided" else ("?", "?")
        cells["persists"] = [words[int(present)] for present in outcome.present]
    period = f", period {figure(outcome.period, 9)}" if outcome.period else ""
    remarks = []
    if outcome.behaviour:
        remarks.append(f"{outcome.behaviour.capitalize()}{period}: {outcome.evidence.removesuffix('.')}.")
    if run.lost:
        lost = ", ".join(f"{states[i]} at t = {figure(time, 5)}" for i, time in run.lost.items())
        remarks.append(f"Lost, at the floor of {figure(version.problem.run.floor)} or at zero: {lost}.")
    if run.judged_at > run.until * (1 + 1e-9):
        remarks.append(f"To tell, the run was continued to t = {figure(run.judged_at, 5)}.")
    rows = [list(row) for row in zip(states, *cells.values(), strict=True)]
    return Table(heading, ["", *cells], rows, remarks=(*remarks, *caveats(version)))
