"""The figure that suits a study."""

from __future__ import annotations

from collections.abc import Iterator

from matplotlib.figure import Figure

from switchsim.claims.verdicts import Claim
from switchsim.report.figures.chart import draw_chart
from switchsim.report.figures.diagram import draw_diagrams
from switchsim.report.figures.planes import draw_planes
from switchsim.report.figures.runs import draw_runs
from switchsim.report.figures.spectra import draw_census
from switchsim.report.figures.style import house_style, to_bytes
from switchsim.report.tables.layout import Layout
from switchsim.study.commands import Computed, Row, Study

MOST_DIAGRAMS = 6  # cases of a scan; more get a chart of intervals
MOST_PANELS = 16
_CHART_ROWS = 2000


def left_out(study: Study) -> int:
    """How many cases one figure has no room for."""
    charted = study.command == "scan" and not _has_planes(study.rows)
    return max(len(study.rows) - (_CHART_ROWS if charted else MOST_PANELS), 0)


def plot(study: Study, kind: str, rows: list[Row] | None = None) -> bytes:
    """A PNG, SVG or PDF of the study, or of some of its `rows`."""
    with house_style():
        return to_bytes(draw(study, rows or study.rows[: len(study.rows) - left_out(study)]), kind)


def draw(study: Study, rows: list[Row]) -> Figure:
    # The cases of one figure are told apart by what differs among them, and a lone case by what the config varies.
    layout, title = Layout(study._replace(rows=rows) if len(rows) > 1 else study), study.config.title
    panels = [
        (layout.case_heading(row.case) + suffix, version, row) for row in rows for suffix, version in _versions(row)
    ]
    if study.command == "simulate":
        return draw_runs(title, [panel[:2] for panel in panels])
    if study.command != "scan":
        return draw_census(title, [panel[:2] for panel in panels], eigenvalues=study.command == "stability")
    chosen = {id(row) for row in rows}
    blocks = [
        (layout.heading(block), kept)
        for block in layout.blocks
        if (kept := [row for row in block if id(row) in chosen])
    ]
    if _has_planes(rows):
        return draw_planes(
            title, [(heading, list(_labelled(layout, block))) for heading, block in blocks if _has_planes(block)]
        )
    if len(rows) <= MOST_DIAGRAMS and all(row.case.follow != "trajectory" for row in rows):
        return draw_diagrams(title, [(label, version, _published(row.claims)) for label, version, row in panels])
    bars = [
        (heading, label, version, _published(row.claims))
        for heading, block in blocks
        for row in block
        for label, version in _labelled(layout, [row])
    ]
    return draw_chart(title, bars)


def _has_planes(rows: list[Row]) -> bool:
    return any(row.case.problem.second for row in rows)


def _versions(row: Row) -> Iterator[tuple[str, Computed]]:
    return zip((", as printed", ", corrected") if row.corrected else ("",), row.versions, strict=True)


def _labelled(layout: Layout, rows: list[Row]) -> Iterator[tuple[str, Computed]]:
    for row in rows:
        label = layout.label(row)
        yield from (((label + suffix).removeprefix(", "), version) for suffix, version in _versions(row))


def _published(claims: list[Claim]) -> list[float]:
    """The printed bifurcation values; failing those, the printed ends of intervals."""
    for kind in ("bifurcation", "interval"):
        if values := {
            one.value for claim in claims if claim.statement.kind == kind for one in claim.statement.figures if one
        }:
            return sorted(values)
    return []
