"""`check`: every claim, by whichever analysis each needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from switchsim.analysis.catalogue import CENSUS, RUN, SCAN, Analysis, Result
from switchsim.claims.registry import analyses_for
from switchsim.commands.entry import Command
from switchsim.report.data.document import Data
from switchsim.report.data.equilibria import reproduction_fields, stability_fields
from switchsim.report.data.records import Tidy
from switchsim.report.data.runs import run_fields
from switchsim.report.data.scans import scan_fields
from switchsim.report.sheet import Table
from switchsim.report.tables.equilibria import reproduction_remarks
from switchsim.report.tables.layout import Layout
from switchsim.report.tables.verdicts import Footnotes, caveats, claims_table
from switchsim.study.run import Plan, Study, Version

if TYPE_CHECKING:
    from switchsim.report.figures.drawing import Drawing


def _drawing() -> Drawing:
    from switchsim.report.figures.claims import DISTANCES

    return DISTANCES


def _tables(study: Study, layout: Layout, footnotes: Footnotes, details: bool) -> list[Table]:
    named = len(study.rows) > 1
    tables = claims_table("", [(row, row.claims) for row in study.rows], footnotes, named, about=True)
    remarks: dict[str, list[str]] = {}
    for row in study.rows:
        for text in (*reproduction_remarks(row.printed), *caveats(row.printed)):
            remarks.setdefault(text, []).append(row.case.name)
    texts = [
        text if len(names) == len(study.rows) else f"{', '.join(names)}: {text}" for text, names in remarks.items()
    ]
    return [table._replace(remarks=(*table.remarks, *texts)) for table in tables]


_FIELDS: dict[Analysis[Result], Callable[[Version, bool], Data]] = {
    CENSUS: stability_fields,
    SCAN: scan_fields,
    RUN: run_fields,
}


def _fields(version: Version, details: bool) -> Data:
    """Those of each other command whose analysis a claim has needed."""
    data = reproduction_fields(version)
    for analysis, fields in _FIELDS.items():
        if analysis in version:
            data |= fields(version, details)
    return data


CHECK = Command(
    name="check",
    plan=Plan(lambda case: analyses_for(case.published), lambda case: case.published),
    tables=_tables,
    fields=_fields,
    tidy=Tidy(lambda case: iter(()), lambda case: {}, {}, default="claims"),
    drawing=_drawing,
    scanning=True,
    rounding=True,
)
