"""The bar chart of sensitivity indices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

from matplotlib.figure import Figure

from switchsim.analysis.sensitivity.catalogue import OF_EQUILIBRIA
from switchsim.analysis.sensitivity.results import Sensitivity
from switchsim.notation.text import number_text, point_name
from switchsim.report.figures.drawing import Drawing
from switchsim.report.figures.style import BLUE, VERMILION, canvas, wrapped
from switchsim.report.tables.sensitivity import panels
from switchsim.study.run import Row, Study

_MOST_CHARTS = 12
_MOST_BARS = 30
_CASES = 4


def _charts(study: Study, rows: list[Row]) -> Iterator[tuple[str, Sensitivity]]:
    """R0, the stable equilibria (or, if there is none, all of them), and the bifurcation values."""
    for row in rows:
        version = row.printed
        states = version[OF_EQUILIBRIA].found if OF_EQUILIBRIA in version else []
        passed = {id(one) for one in states if not one.stable} if any(one.stable for one in states) else set()
        for panel in panels(version):
            for one in (one for one in panel.found if id(one) not in passed):
                name = one.quantity if any(one is state for state in states) else point_name(one.quantity)
                label = f"{name} = {number_text(one.value, 4)}"
                yield label if len(study.rows) == 1 else f"{label} ({row.case.name})", one


def _draw(study: Study, rows: list[Row]) -> Figure:
    charts = list(islice(_charts(study, rows), _MOST_CHARTS))
    columns = max(min(len(charts), 3), 1)
    lines = -(-len(charts) // columns)
    bars = min(max((len(one.changes) for _, one in charts), default=1), _MOST_BARS)
    figure = canvas(study.config.title, 5.0 if columns == 1 else 2.7 * columns, 0.6 + lines * (0.95 + 0.15 * bars))
    for number, (label, one) in enumerate(charts, 1):
        axes = figure.add_subplot(lines, columns, number)
        finite = {name: index for name, index in one.indices.items() if math.isfinite(index)}
        names = sorted(finite, key=lambda name: -abs(finite[name]))[:_MOST_BARS]
        values = [finite[name] for name in names]
        axes.barh(range(len(names)), values, 0.7, color=[BLUE if value > 0 else VERMILION for value in values])
        axes.axvline(0, color="black", lw=0.7)
        reach = 1.08 * max(map(abs, values), default=0.0) or 1.0
        axes.set_yticks(range(len(names)), names, fontsize=7.5)
        axes.set(xlim=(-reach, reach), ylim=(bars - 0.4, -0.6), xlabel="sensitivity index", title=wrapped(label, 2.2))
    return figure


BARS = Drawing(_draw, lambda study: _CASES, lambda study: [(row.case.name, [row]) for row in study.rows])
