"""The tables of `equilibrium` and `stability`."""

from __future__ import annotations

from switchsim.analysis.equilibria.census import Equilibrium
from switchsim.analysis.equilibria.hurwitz import routh_hurwitz
from switchsim.report.sheet import Table, complex_figure, figure
from switchsim.report.tables.layout import CORRECTED, Layout
from switchsim.report.tables.verdicts import Footnotes, caveats, claims_table
from switchsim.study.commands import Computed, Study


def census_tables(study: Study, layout: Layout, footnotes: Footnotes, jacobian: bool) -> list[Table]:
    tables = []
    for row in study.rows:
        for version in row.versions:
            heading = (
                layout.case_heading(row.case)
                if version is row.printed
                else f"{CORRECTED} corrected{footnotes.marks(row)}"
            )
            states, census = version.problem.model.states, version.result
            if study.command == "equilibrium":
                rows = [
                    [*(figure(x, 10) for x in point.state), figure(point.residual, 2)] for point in census.equilibria
                ]
                tables.append(Table(heading, [*states, "residual"], rows, remarks=_remarks(version)))
                continue
            rows = [_stability(states, point) for point in census.equilibria]
            columns = ["equilibrium", "eigenvalues", "polynomial", "Hurwitz", "stability"]
            tables.append(Table(heading, columns, rows, remarks=_remarks(version)))
            for number, point in enumerate(census.equilibria if jacobian else (), 1):
                rows = [[f"{state}'", *map(figure, line)] for state, line in zip(states, point.jacobian, strict=False)]
                tables += [Table(f"Jacobian at equilibrium {number}", ["", *states], rows)] if rows else []
    entries = [(row, row.claims) for row in study.rows]
    return tables + claims_table("Printed against computed", entries, footnotes, len(study.rows) > 1)


def _remarks(version: Computed) -> tuple[str, ...]:
    empty = not version.result.equilibria and not version.failures
    return (*(["The search found no equilibrium."] if empty else []), *caveats(version))


def _stability(states: tuple[str, ...], point: Equilibrium) -> list[str]:
    polynomial, determinants = routh_hurwitz(point.eigenvalues)
    roots = [complex_figure(value, 5).replace(" ±", "\n  ±") for value in point.eigenvalues if value.imag >= 0]
    kind = point.type.removeprefix(point.verdict).strip()
    return [
        "\n".join(f"{name} = {figure(x)}" for name, x in zip(states, point.state, strict=True)) + "\n",
        "\n".join(roots) or ("no Jacobian" if point.verdict == "non-smooth" else "none"),
        "\n".join(f"b{i} {figure(value, 4)}" for i, value in enumerate(polynomial[1:], 1)),
        "\n".join(f"D{i} {figure(value, 4)}" for i, value in enumerate(determinants, 1)),
        f"{point.verdict}\n{kind}".strip(),
    ]
