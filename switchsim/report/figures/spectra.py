"""Eigenvalues in the complex plane, and equilibria in the plane of two states."""

from __future__ import annotations

import math
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from switchsim.analysis.branches.intervals import species
from switchsim.report.figures.style import BLUE, COLOURS, GREY, canvas, legend, wrapped
from switchsim.study.commands import Computed

_MOST_IN_LEGEND = 12


def draw_census(title: str, panels: list[tuple[str, Computed]], eigenvalues: bool) -> Figure:
    columns = min(len(panels), 2)
    rows, width = math.ceil(len(panels) / columns), 7.5 if columns > 1 else 5.5
    figure = canvas(title, width, 1.0 + (2.0 if rows > 1 else 3.0) * rows)
    for number, (label, version) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(wrapped(label, 0.85 * width / columns))
        (_spectrum if eigenvalues else _positions)(axes, version)
    legend(figure, "Filled markers belong to a stable equilibrium." if eigenvalues else "")
    return figure


def _spectrum(axes: Axes, version: Computed) -> None:
    model, points = version.problem.model, [point for point in version.result.equilibria if len(point.eigenvalues)]
    axes.axvline(0, color="black", lw=0.7)
    axes.axhline(0, color=GREY, lw=0.4)
    for number, (point, colour, marker) in enumerate(zip(points, cycle(COLOURS), cycle("osD^v")), 1):
        present = species(model, point.state[None])
        names = (
            ""
            if not model.nonnegative
            else ": coexistence"
            if present == model.states
            else f": {' '.join(present) or 'no species'}"
        )
        label = f"equilibrium {number}{names}"[:40] if len(points) <= _MOST_IN_LEGEND else None
        values = point.eigenvalues
        axes.plot(
            values.real, values.imag, marker, color=colour, mfc=colour if point.stable else "none", ms=5, label=label
        )
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
    real = np.abs(
        [value.real for point in points for value in point.eigenvalues if abs(value.real) > 1e-12 * abs(value)]
    )
    axes.set(xlabel="real part", ylabel="imaginary part")
    if len(real) and real.max() > 30 * real.min():  # the sign of a tiny real part is the whole verdict
        smallest, largest = (
            10 ** np.floor(np.log10(max(real.min(), 1e-12 * real.max()))),
            10 ** np.ceil(np.log10(real.max())),
        )
        axes.set_xscale("symlog", linthresh=smallest)
        ticks = largest / 100.0 ** np.arange(0, np.log10(largest / smallest) / 2, 1 + (largest > 1e6 * smallest))
        axes.set(
            xticks=[*-ticks, 0, *ticks], xlim=(-2 * largest, 2 * largest), xlabel="real part (symmetric log scale)"
        )
        axes.xaxis.set_major_formatter(
            FuncFormatter(
                lambda value, _: f"{value:.0e}".replace("e-0", "e-") if 0 < abs(value) < 0.01 else f"{value:g}"
            )
        )
        axes.xaxis.set_minor_locator(axes.xaxis.get_major_locator())


def _positions(axes: Axes, version: Computed) -> None:
    states = version.problem.model.states
    for point in version.result.equilibria:
        height = point.state[-1] if len(states) > 1 else 0.0
        axes.plot(
            point.state[0],
            height,
            "o",
            color=BLUE,
            mfc=BLUE if point.stable else "none",
            label="stable" if point.stable else "not stable",
        )
    axes.set(xlabel=states[0], ylabel=states[-1] if len(states) > 1 else "")
