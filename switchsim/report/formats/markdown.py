"""A sheet as GitHub-flavoured Markdown, with all text from a config kept inert."""

from __future__ import annotations

import re

from switchsim.report.sheet import Sheet, Table

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_SPECIAL = re.compile(r"[\\`*\[\]|#$~!<>&@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|^[-+=](?=\s|[-=]|$)")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?=\s|$)")


def escape(text: str) -> str:
    inert = _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], f"\\{found[0]}"), text)
    return _LIST_NUMBER.sub(r"\1\\\2", inert).replace("\n", "<br>")


def row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _table(table: Table) -> list[str]:
    grid = [row(list(map(escape, table.columns))), row(["---"] * len(table.columns))]
    grid += [row(list(map(escape, cells))) for cells in table.rows]
    heading = [f"**{escape(table.heading)}**"] if table.heading else []
    return [*heading, "\n".join(grid), *map(escape, table.remarks)]


def render(sheet: Sheet, level: int = 2) -> str:
    blocks = [f"{'#' * level} {escape(sheet.title)}", *map(escape, sheet.lead)]
    blocks += [block for table in sheet.tables for block in _table(table)]
    blocks += [f"**{escape(sheet.summary)}**"] if sheet.summary else []
    blocks += map(escape, sheet.notes)
    for caption, text in sheet.listings:
        blocks += [escape(caption), "\n".join(f"    {line}" for line in text.split("\n"))]
    return "\n\n".join(filter(None, blocks)) + "\n"
