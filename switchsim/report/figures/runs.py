"""Time series and phase portraits."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from switchsim.analysis.trajectories.outcome import Series
from switchsim.report.figures.style import COLOURS, GREY, canvas, legend, logarithmic, spans_decades, wrapped
from switchsim.study.commands import Computed

_SMEAR = 70  # oscillations, above which only their envelope is drawn
_LOOPS = 20  # of such a run, shown in its phase portrait
_OWN_PANELS = 4  # states, up to which each gets a panel of its own


def draw_runs(title: str, panels: list[tuple[str, Computed]]) -> Figure:
    stacked = max(len(version.problem.model.states) for _, version in panels)
    height = 3.2 if stacked == _OWN_PANELS or len(panels) == 1 else 2.5
    figure = canvas(title, 7.5, 0.7 + height * len(panels))
    outer = figure.add_gridspec(len(panels), 2, width_ratios=(1.9, 1), wspace=0.04)
    for row, (label, version) in enumerate(panels):
        states, run = version.problem.model.states, version.result
        count = len(states) if len(states) <= _OWN_PANELS else 1
        stack = outer[row, 0].subgridspec(count, 1).subplots(sharex=True, squeeze=False)[:, 0]
        stack[0].set_title(wrapped(f"{label}{'; ' if label else ''}{run.outcome.behaviour}", 4.3))
        stack[-1].set_xlabel("time")
        if run.series is None:
            continue
        for i, state in enumerate(states):
            _time_series(stack[i % count], run.series, i, state if count < len(states) else "")
            stack[i % count].set_ylabel(state if count == len(states) else "state")
        for i, axes in enumerate(stack):
            if spans_decades(run.series.envelope[..., i] if count == len(states) else run.series.envelope):
                logarithmic(axes, "y")
        _portrait(figure.add_subplot(outer[row, 1]), run.series, states)
    legend(figure)
    return figure


def _turns(x: np.ndarray) -> int:
    change = np.diff(x)
    change = change[np.abs(change) > 1e-9 * np.ptp(x)]
    return int((change[1:] * change[:-1] < 0).sum()) // 2


def _time_series(axes: Axes, series: Series, i: int, name: str) -> None:
    colour = COLOURS[i % len(COLOURS)]
    label = f" {name}" if name else None  # matplotlib hides a label that begins with an underscore
    if series.path_t[0] == 0 and _turns(series.path[:, i]) <= _SMEAR:
        axes.plot(series.path_t, series.path[:, i], color=colour, lw=0.9, label=label)
        return
    # Each bin takes in its neighbours until it spans an oscillation, so that the envelope is smooth.
    period = np.ptp(series.path_t) / max(_turns(series.path[:, i]), 1)
    reach = int(min(np.ceil(0.6 * period / (series.bins[1] - series.bins[0])), 6))
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(series.envelope[..., i], ((0, 0), (reach, reach)), "edge"), 2 * reach + 1, axis=1
    )
    low, high = np.fmin.reduce(windows[0], axis=1), np.fmax.reduce(windows[1], axis=1)
    known = low > 0 if spans_decades(series.envelope[..., i]) else np.isfinite(low)
    axes.fill_between(
        series.bins[known], low[known], high[known], facecolor=(colour, 0.3), edgecolor=colour, lw=0.9, label=label
    )
    axes.fill_between([], [], [], facecolor=(GREY, 0.3), edgecolor=GREY, label="envelope of the oscillations")


def _portrait(axes: Axes, series: Series, states: tuple[str, ...]) -> None:
    """The first state against the last; or, for a single state, its rate against it."""
    keep = slice(None)
    if (turns := _turns(series.path[:, 0])) > _SMEAR:
        keep = slice(-len(series.path) * _LOOPS // turns, None)
    x, y = series.path[keep, 0], series.path[keep, -1]
    if len(states) == 1 and len(x) > 1:
        y = np.gradient(x, series.path_t[keep])
    axes.plot(x, y, color="black", lw=0.5)
    if series.path_t[keep][0] == 0:
        axes.plot(x[0], y[0], "o", color="black", mfc="white", ms=4.5, label="start")
    else:
        axes.set_title(f"from t = {series.path_t[keep][0]:.3g}")
    axes.plot(x[-1], y[-1], "o", color=COLOURS[1], ms=4.5, label="end")
    axes.set(xlabel=states[0], ylabel=states[-1] if len(states) > 1 else f"d{states[0]}/dt")
    axes.locator_params(nbins=4)
    for side, values in (("x", x), ("y", y)):
        if spans_decades(values) and len(states) > 1:
            logarithmic(axes, side)
