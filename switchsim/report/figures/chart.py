"""A whole table at a glance: one bar of intervals for each row, with the published values marked."""

from __future__ import annotations

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from switchsim.analysis.branches.results import Interval
from switchsim.analysis.catalogue import SCAN
from switchsim.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, YELLOW, canvas, logarithmic, wrapped
from switchsim.study.run import Version

Bar = tuple[str, str, Version, list[float]]
"""(block heading, row label, scan, published values)."""

_FILLS = {"stable": SKY, "steady": SKY, "unstable": ORANGE, "periodic": ORANGE, "irregular": PINK, "extinct": GREY}
_FILLS |= {"unbounded": GREEN, "absent": "#E4E4E4", "undecided": YELLOW, "neutral": "#B8E0D2"}
_MOST_LABELS = 200  # rows, above which they are drawn thin and unlabelled


def draw_chart(title: str, bars: list[Bar]) -> Figure:
    labelled = len(bars) <= _MOST_LABELS
    blocks = [(heading, list(rows)) for heading, rows in groupby(bars, key=lambda bar: bar[0] if labelled else "")]
    columns = 1 if len(bars) <= 40 or len(blocks) < 4 or not labelled else 2 if len(blocks) < 13 else 3
    depth = -(-len(blocks) // columns)
    heights = [max(min(len(rows), 60) for _, rows in blocks[i::depth]) for i in range(depth)]
    width = 7.5 if columns == 1 else 3.4 * columns
    figure = canvas(title, width, 0.9 + sum(0.15 * count + 0.8 for count in heights))
    grid = figure.add_gridspec(depth, columns, height_ratios=heights)
    kinds: dict[tuple[str, bool], None] = {}
    for number, (heading, rows) in enumerate(blocks):
        axes = figure.add_subplot(grid[number % depth, number // depth])
        axes.set_title(wrapped(heading, width / columns - (1.5 if columns == 1 else 1.0)))
        kinds |= _block(axes, rows, labelled)
        if number >= depth and [row[1] for row in rows] == [row[1] for row in blocks[number - depth][1]]:
            axes.set_yticks([])
    handles = [
        Patch(label=f"{word}, some species absent" if partial else word, **_fill(word, partial))
        for word, partial in kinds
    ]
    marks = [line for axes in figure.axes for line in axes.lines][:1]
    figure.legend(handles=[*handles, *marks], loc="outside lower center", ncols=4)
    return figure


def _fill(behaviour: str, partial: bool) -> dict:
    return {
        "facecolor": _FILLS[behaviour],
        "hatch": "////" if partial else None,
        "edgecolor": BLUE if partial else "none",
        "linewidth": 0,
    }


def _tracks(intervals: list[Interval]) -> list[int]:
    """A track for each interval, so that coexisting attractors lie side by side."""
    ends: list[float] = []
    tracks = []
    for one in intervals:
        track = next((i for i, end in enumerate(ends) if end <= one.low), len(ends))
        ends[track : track + 1] = [one.high]
        tracks.append(track)
    return tracks


def _block(axes: Axes, rows: list[Bar], labelled: bool) -> dict[tuple[str, bool], None]:
    pieces: dict[tuple[str, bool], list[tuple[float, ...]]] = {}
    for y, (_, _, version, _) in enumerate(rows):
        intervals, thickness = version[SCAN].intervals, 0.72 if labelled else 1.0
        tracks = _tracks(intervals)
        for one, track in zip(intervals, tracks, strict=True):
            height = thickness / (max(tracks) + 1)
            partial = bool(one.present) and one.present != version.problem.model.states
            pieces.setdefault((one.behaviour, partial), []).append(
                (y - thickness / 2 + track * height, one.high - one.low, height, one.low)
            )
    for kind, boxes in pieces.items():
        y_values, widths, heights, lefts = zip(*boxes, strict=True)
        axes.barh(y_values, widths, heights, lefts, align="edge", **_fill(*kind))
    spans = [version.problem.varied for _, _, version, _ in rows]
    low = min(span.low for span in spans)
    high = max(span.high for span in spans)
    marks = [(value, y) for y, row in enumerate(rows) for value in row[3] if low < value < high]
    if marks:
        axes.plot(*zip(*marks, strict=True), "|", color="black", ms=9, mew=1.1, label="published value")
    edges = [one.low for row in rows for one in row[2][SCAN].intervals if one.low > low] + [value for value, _ in marks]
    if low >= 0 and edges and min(edges) < high / 10:
        logarithmic(axes, "x", nonpositive="clip")
        low = low or min(edges) / 5
    axes.set(
        xlim=(low, high), ylim=(len(rows) - 0.5, -0.5), xlabel=", ".join(dict.fromkeys(span.name for span in spans))
    )
    if labelled:
        axes.set_yticks(range(len(rows)), [row[1][:40] for row in rows], fontsize=7.5)
        axes.tick_params(axis="y", length=0)
    else:
        axes.set_ylabel("row")
    axes.spines["left"].set_visible(False)
    return dict.fromkeys(pieces)
