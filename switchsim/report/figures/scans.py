"""The figure that suits a scan: curves in a plane, bifurcation diagrams, or a chart of a whole table."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from matplotlib.figure import Figure

from switchsim.claims.kinds.interval import Stretch
from switchsim.claims.statement import Claim
from switchsim.report.figures.chart import draw_chart
from switchsim.report.figures.diagram import draw_diagrams
from switchsim.report.figures.drawing import MOST_PANELS, Drawing, Group, by_block, layout_of, versions_of
from switchsim.report.figures.planes import draw_planes
from switchsim.report.tables.layout import Layout
from switchsim.study.run import Row, Study, Version

_MOST_DIAGRAMS = 6  # cases; more get a chart of intervals
_CHART_ROWS = 2000
_DENSE = 60  # rows, above which a report gives each model a chart of its own


def _draw(study: Study, rows: list[Row]) -> Figure:
    layout = layout_of(study, rows, scanning=True)
    title = study.config.title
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
    if _suit_diagrams(rows):
        panels = [
            (layout.case_heading(row.case) + suffix, version, _published(row.claims))
            for row in rows
            for suffix, version in versions_of(row)
        ]
        return draw_diagrams(title, panels)
    bars = [
        (heading, label, version, _published(row.claims))
        for heading, block in blocks
        for row in block
        for label, version in _labelled(layout, [row])
    ]
    return draw_chart(title, bars)


def _room(study: Study) -> int:
    return MOST_PANELS if _has_planes(study.rows) else _CHART_ROWS


def _groups(study: Study) -> list[Group]:
    if _has_planes(study.rows):
        return by_block(study)
    models = [list(rows) for _, rows in groupby(study.rows, key=lambda row: id(row.case.equations))]
    if len(models) > 1 and len(study.rows) > _DENSE:
        return [(f"model {number}", rows[:_CHART_ROWS]) for number, rows in enumerate(models, 1)]
    return (
        [(row.case.name, [row]) for row in study.rows]
        if _suit_diagrams(study.rows)
        else [("", study.rows[:_CHART_ROWS])]
    )


def _has_planes(rows: list[Row]) -> bool:
    return any(row.case.problem.second for row in rows)


def _suit_diagrams(rows: list[Row]) -> bool:
    return len(rows) <= _MOST_DIAGRAMS and all(row.case.problem.follow != "trajectory" for row in rows)


def _labelled(layout: Layout, rows: list[Row]) -> Iterator[tuple[str, Version]]:
    for row in rows:
        label = layout.label(row)
        yield from (((label + suffix).removeprefix(", "), version) for suffix, version in versions_of(row))


def _published(claims: list[Claim]) -> list[float]:
    """The printed bifurcation values; failing those, the printed ends of intervals."""
    values = {value for claim in claims for value in claim.statement.parameter_values}
    exact = {value for c in claims if not isinstance(c.statement, Stretch) for value in c.statement.parameter_values}
    return sorted(exact or values)


SCANS = Drawing(_draw, _room, _groups)
