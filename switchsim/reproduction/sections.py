"""One command on one config, turned into the text and files of the report."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from switchsim.claims.verdicts import Verdict
from switchsim.config.schema import Config
from switchsim.report.files import slug
from switchsim.report.formats import latex, markdown
from switchsim.reproduction.plan import COMMANDS
from switchsim.study.workers import Workers

_MOST_FIGURES = 24


class Assignment(NamedTuple):
    """`stem` names the section's files."""

    command: str
    config: Config
    stem: str


class Section(NamedTuple):
    text: str
    files: dict[str, bytes]
    verdicts: list[Verdict]
    failures: list[str]


def write_section(assignment: Assignment, pool: Workers | None = None) -> Section:
    name, config, stem = assignment
    computed = replace(COMMANDS[name], rounding=True).run(config, pool or Workers(), series=True)
    study, sheet, drawing = computed.study, computed.sheet(), computed.command.drawing()
    sheet = sheet._replace(
        lead=[line for line in sheet.lead if line != config.source],
        notes=tuple(note for note in sheet.notes if note not in study.notices),
    )
    files = {f"{stem}.csv": computed.tabulate().encode(), f"{stem}.tex": latex.render(sheet).encode()}
    parts = [markdown.render(sheet), f"This table as [CSV]({stem}.csv) and [LaTeX]({stem}.tex)."]
    groups = drawing.groups(study)
    for number, (label, rows) in enumerate(groups[:_MOST_FIGURES], 1):
        path = f"{stem}_{slug(label)}.png" if len(groups) > 1 else f"{stem}.png"
        path = f"{stem}_{number}_{slug(label)}.png" if path in files else path
        files[path] = drawing.plot(study, rows, "png")
        parts.append(f"![{markdown.escape(label or config.title)}]({path})")
    if len(groups) > _MOST_FIGURES:
        parts.append(f"Only the first {_MOST_FIGURES} of {len(groups)} figures are drawn.")
    failures = [f"{config.name}, {failure}" for failure in study.failures]
    return Section("\n\n".join(parts), files, [claim.verdict for claim in study.claims], failures)
