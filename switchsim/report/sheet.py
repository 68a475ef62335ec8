"""A page of results in plain text, from which the terminal, Markdown and LaTeX forms are all made."""

from __future__ import annotations

import math
from typing import NamedTuple


class Table(NamedTuple):
    """A cell may hold several lines. Only the columns named in `prose` may be wrapped."""

    heading: str
    columns: list[str]
    rows: list[list[str]]
    prose: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


class Sheet(NamedTuple):
    """`listings` are (caption, text) to be shown verbatim."""

    title: str
    lead: list[str]
    tables: list[Table]
    summary: str = ""
    notes: tuple[str, ...] = ()
    listings: tuple[tuple[str, str], ...] = ()


def figure(value: float | None, digits: int = 6, zeros: bool = False) -> str:
    """`zeros` keeps the trailing ones, which count when a value is compared digit by digit."""
    if value is None or math.isnan(value):
        return "–"
    text = f"{value + 0.0:{'#' * zeros}.{digits}g}".removesuffix(".")
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def exact(value: float) -> str:
    """A parameter's value, as short as it was typed."""
    return figure(value, 12)


def complex_figure(value: complex, digits: int = 6) -> str:
    return figure(value.real, digits) + (f" ± {figure(abs(value.imag), digits)}i" if value.imag else "")


def span(low: float, high: float, digits: int = 6) -> str:
    while digits < 16 and low != high and figure(low, digits) == figure(high, digits):
        digits += 1
    ends = figure(low, digits), figure(high, digits)
    return (" to " if "-" in "".join(ends) else "–").join(ends)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def point_name(kind: str) -> str:
    return {"bogdanov-takens": "Bogdanov-Takens"}.get(kind, kind.replace("-", " ").replace("hopf", "Hopf"))
