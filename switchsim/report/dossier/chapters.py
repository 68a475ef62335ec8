"""One command on one config, turned into the text and files of the report."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from switchsim.config.schema import Config
from switchsim.report.files import slug
from switchsim.report.formats import csv, latex, markdown
from switchsim.report.formats.data import tally
from switchsim.report.render import sheet_of
from switchsim.study.commands import Row, Study, run_study
from switchsim.study.workers import Workers

_MOST_FIGURES = 24


class Assignment(NamedTuple):
    """`stem` names the chapter's files."""

    command: str
    config: Config
    stem: str


class Chapter(NamedTuple):
    text: str
    files: dict[str, bytes]
    verdicts: dict[str, int]
    failures: list[str]
    status: tuple[int, int]  # without and with --check


def write_chapter(assignment: Assignment, pool: Workers | None = None) -> Chapter:
    from switchsim.report.figures.choose import plot

    command, config, stem = assignment
    study = run_study(command, config, pool or Workers(), series=command == "simulate")
    sheet = sheet_of(study)
    sheet = sheet._replace(lead=[line for line in sheet.lead if line != config.source])
    files = {f"{stem}.csv": csv.render(study, series=False).encode(), f"{stem}.tex": latex.render(sheet).encode()}
    links = f"This table as [CSV]({stem}.csv) and [LaTeX]({stem}.tex)."
    parts = [markdown.render(sheet), links]
    groups = _figure_groups(study)
    for number, (name, rows) in enumerate(groups[:_MOST_FIGURES], 1):
        path = f"{stem}_{slug(name)}.png" if len(groups) > 1 else f"{stem}.png"
        path = f"{stem}_{number}_{slug(name)}.png" if path in files else path
        files[path] = plot(study, "png", rows)
        parts.append(f"![{markdown.escape(name or config.title)}]({path})")
    if len(groups) > _MOST_FIGURES:
        parts.append(f"Only the first {_MOST_FIGURES} of {len(groups)} figures are drawn.")
    failures = [f"{config.name}, {failure}" for failure in study.failures]
    return Chapter("\n\n".join(parts), files, tally(study.claims), failures, (study.status(False), study.status(True)))


def _figure_groups(study: Study) -> list[tuple[str, list[Row]]]:
    """The rows of each figure: a named block of a few cases, a single case, or a whole table as one chart."""
    from switchsim.report.figures.choose import MOST_DIAGRAMS, MOST_PANELS, left_out

    rows = study.rows
    planes = study.command == "scan" and any(row.case.problem.second for row in rows)
    if study.command == "scan" and not planes:
        single = len(rows) <= MOST_DIAGRAMS and all(row.case.follow != "trajectory" for row in rows)
        return [(row.case.name, [row]) for row in rows] if single else [("", rows[: len(rows) - left_out(study)])]
    if study.command == "stability" and len(rows) <= MOST_DIAGRAMS:
        return [("", rows)]
    groups = []
    for (_, name), members in groupby(rows, key=lambda row: (row.case.block, row.case.block_name or row.case.name)):
        block = list(members)
        groups += [(name, block[first : first + MOST_PANELS // 4]) for first in range(0, len(block), MOST_PANELS // 4)]
    return groups
