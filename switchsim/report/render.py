"""A study in the format that was asked for."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from switchsim.report.formats import terminal
from switchsim.report.sheet import Sheet
from switchsim.report.tables.layout import Layout
from switchsim.report.tables.verdicts import Footnotes, summary
from switchsim.study.commands import Study

_STABILITY_KEY = (
    "The polynomial is λ^n + b1 λ^(n-1) + ... + bn. Stability needs every Hurwitz determinant D to be positive."
)


class Style(NamedTuple):
    """`details` adds the Jacobians to `stability`, and every point and claim to `scan`."""

    format: str = "table"
    width: int = 80
    colour: bool = False
    details: bool = False


def sheet_of(study: Study, details: bool = False) -> Sheet:
    layout, footnotes = Layout(study), Footnotes(study)
    if study.command == "scan":
        from switchsim.report.tables.scans import scan_tables

        tables = scan_tables(study, layout, footnotes, details)
    elif study.command == "simulate":
        from switchsim.report.tables.runs import run_tables

        tables = run_tables(study, layout, footnotes)
    else:
        from switchsim.report.tables.equilibria import census_tables

        tables = census_tables(study, layout, footnotes, details)
    notes = (*[_STABILITY_KEY] * (study.command == "stability"), *footnotes.texts())
    return Sheet(study.config.title, layout.lead(), tables, summary(study), notes)


def render_sheet(sheet: Sheet, style: Style) -> str:
    if style.format == "markdown":
        from switchsim.report.formats import markdown

        return markdown.render(sheet)
    if style.format == "latex":
        from switchsim.report.formats import latex

        return latex.render(sheet)
    return terminal.render(sheet, style.width, style.colour)


def as_json(data: dict[str, Any]) -> str:
    """One line for each case: easy to read in parts, and quick to write however many there are."""

    def value(entry: Any) -> str:
        if isinstance(entry, list) and entry and isinstance(entry[0], dict):
            return "[\n" + ",\n".join(f"    {json.dumps(item, allow_nan=False)}" for item in entry) + "\n  ]"
        return json.dumps(entry, allow_nan=False)

    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {value(entry)}" for key, entry in data.items()) + "\n}\n"


def render(study: Study, style: Style) -> str:
    if style.format == "json":
        from switchsim.report.formats.data import study_data

        return as_json(study_data(study, style.details))
    if style.format == "csv":
        from switchsim.report.formats import csv

        return csv.render(study, style.details)
    return render_sheet(sheet_of(study, style.details), style)


def render_listing(sheet: Sheet, key: str, style: Style) -> str:
    """A sheet of one table, whose cells are its data. In JSON its rows stand under `key`."""
    table = sheet.tables[0]
    if style.format == "json":
        rows = [[int(cell) if i and cell.isdecimal() else cell for i, cell in enumerate(row)] for row in table.rows]
        return as_json({key: [dict(zip(table.columns, row, strict=True)) for row in rows]})
    if style.format == "csv":
        from switchsim.report.formats import csv

        return csv.write(table.columns, table.rows)
    return render_sheet(sheet, style)
