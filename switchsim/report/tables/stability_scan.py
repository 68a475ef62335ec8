"""The main table of a scan that follows equilibria: one row a case, as in a paper."""

from __future__ import annotations

from switchsim.analysis.branches.results import Scan
from switchsim.claims.scans import UNPRINTED, leading_values
from switchsim.claims.verdicts import VERDICTS, Claim, worst
from switchsim.report.sheet import Table, figure, point_name, span
from switchsim.report.tables.layout import CORRECTED, Layout
from switchsim.report.tables.verdicts import Footnotes, computed_text
from switchsim.study.commands import Row


def stability_tables(blocks: list[list[Row]], layout: Layout, footnotes: Footnotes) -> list[Table]:
    rows = [row for block in blocks for row in block]
    scans = [version.result for row in rows for version in row.versions]
    kinds = {_kind(scan, value) for scan in scans for value in leading_values(scan)}
    kinds |= {
        _kind(row.printed.result, c.computed) for row in rows for c in _values(row) if isinstance(c.computed, float)
    }
    shared = kinds.pop() if len(kinds) == 1 else ""
    judged = any(_values(row) for row in rows)
    columns = [*layout.columns, "stable", "unstable", shared or "computed", *(["printed", "verdict"] * judged)]
    tables = []
    for block in blocks:
        lines = []
        for row in block:
            claims, marks = _values(row), footnotes.marks(row)
            lines.append([*layout.cells(row), *_cells(row.printed.result, claims, shared, judged)])
            lines[-1][-1] += marks
            corrected = [claim.corrected or claim for claim in claims]
            corrected = [claim for claim in corrected if claim.statement != UNPRINTED or claim.computed]
            if row.corrected:
                lines.append(
                    [*layout.cells(row, row.corrected), *_cells(row.corrected.result, corrected, shared, judged)]
                )
            elif any(claim.corrected for claim in claims):
                lines.append(
                    [*[""] * (len(columns) - 3), CORRECTED, *_cells(row.printed.result, corrected, shared, True)[-2:]]
                )
        remarks = [
            ": ".join(filter(None, (row.case.name if layout.named else layout.label(row), text)))
            for row in block
            for text in _remarks(row.printed.result, row.case.problem.varied.name)
        ]
        tables.append(Table(layout.heading(block), columns, lines, ("case",), tuple(remarks)))
    return tables


def unshown(row: Row) -> list[Claim]:
    """The claims that the main table leaves out, unless they fare no worse than the row's printed values."""
    values = _values(row)
    others = [claim for claim in row.claims if claim.statement.kind != "bifurcation"]
    level = VERDICTS.index(worst(claim.verdict for claim in values)) if values else -1
    return [claim for claim in others if VERDICTS.index(claim.verdict) > level]


def _values(row: Row) -> list[Claim]:
    return [claim for claim in row.claims if claim.statement.kind == "bifurcation"]


def _kind(scan: Scan, value: float) -> str:
    kind = min(scan.points, key=lambda point: abs(point.value - value)).kind
    return point_name(kind).removesuffix(" point")


def _cells(scan: Scan, claims: list[Claim], shared: str, judged: bool) -> list[str]:
    cells = [
        "\n".join(span(one.low, one.high) for one in scan.intervals if one.behaviour == word)
        or ("?" if scan.failures else "nowhere")
        for word in ("stable", "unstable")
    ]
    found = [(claim.computed, computed_text(claim)) for claim in claims] or [
        (v, figure(v, 10)) for v in leading_values(scan)
    ]
    texts = [
        f"{_kind(scan, value)} {text}" if isinstance(value, float) and not shared else text for value, text in found
    ]
    cells.append("\n".join(texts) or ("?" if scan.failures else "none"))
    return (
        cells
        + ["\n".join(claim.statement.text for claim in claims), "\n".join(claim.verdict for claim in claims)] * judged
    )


def _remarks(scan: Scan, name: str) -> list[str]:
    absent = [span(one.low, one.high) for one in scan.intervals if one.behaviour == "absent"]
    remarks = [f"No coexistence equilibrium for {name} in {', '.join(absent)}."] if absent else []
    return remarks + caveats(scan)


def caveats(scan: Scan) -> list[str]:
    return [
        *(f"Incomplete: {why}" for why in scan.failures),
        *(f"Note: {remark.removesuffix('.')}." for remark in scan.remarks),
    ]
