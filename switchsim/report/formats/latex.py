"""A sheet as a LaTeX fragment that needs only booktabs, and that no text from a config can break out of."""

from __future__ import annotations

import unicodedata
from itertools import zip_longest

from switchsim.model.spelling import GREEK, canonical
from switchsim.report.sheet import Sheet, Table

_ESCAPES = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "*": "$*$",
    "[": "{[}",
    "]": "{]}",
    '"': "''",
    "`": "'",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "↳": r"$\hookrightarrow$",
    "’": "'",
    "‘": "`",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030a": "r",
    "\u030c": "v",
    "\u0327": "c",
}
_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}
_OPENING = (
    "% Needs \\usepackage{booktabs}\n\\begingroup\\footnotesize\\raggedright\\parskip=3pt\\interlinepenalty=10000"
)
_LINES = 42  # in one tabular, which cannot break across pages


def is_greek(name: str) -> bool:
    """Whether LaTeX has a command of that name."""
    return name in _CAPITALS or (name in GREEK and name != "omicron")


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    if is_greek(plain := canonical(character)):
        return f"$\\{plain}$"
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return escape("".join(c for c in (base, *marks) if c.isascii())) or "?"


def escape(text: str) -> str:
    return "".join(map(_character, text.replace("<=", "≤").replace(">=", "≥")))


def _table(table: Table) -> list[str]:
    prose = [
        name in table.prose and any(len(row[i]) > 30 for row in table.rows) for i, name in enumerate(table.columns)
    ]
    layout = "".join(f"p{{{0.45 / sum(prose):.2f}\\linewidth}}" if wrapped else "l" for wrapped in prose)
    lines = [
        " & ".join(map(escape, cells)) + r" \\"
        for row in [table.columns, *table.rows]
        for cells in zip_longest(*(cell.split("\n") for cell in row), fillvalue="")
    ]
    blocks = []
    for first in range(1, max(len(lines), 2), _LINES):
        heading = (
            f"\\textbf{{{escape(table.heading)}}}\\par\\nopagebreak\\smallskip\n"
            if table.heading and first == 1
            else ""
        )
        body = "\n".join([r"\toprule", lines[0], r"\midrule", *lines[first : first + _LINES], r"\bottomrule"])
        blocks.append(f"\\medskip\n{heading}\\begin{{tabular}}{{{layout}}}\n{body}\n\\end{{tabular}}")
    return [*blocks, *map(escape, table.remarks)]


def render(sheet: Sheet) -> str:
    blocks = [f"{{\\normalsize\\bfseries {escape(sheet.title)}}}", *map(escape, sheet.lead)]
    blocks += [block for table in sheet.tables for block in _table(table)]
    blocks += [f"\\medskip\\textbf{{{escape(sheet.summary)}}}"] if sheet.summary else []
    blocks += map(escape, sheet.notes)
    for caption, text in sheet.listings:
        blocks += [escape(caption), *(f"\\texttt{{{escape(line).replace(' ', '~')}}}" for line in text.split("\n"))]
    body = "\n\n".join(filter(None, blocks))
    return f"{_OPENING}\n{body}\n\\par\\endgroup\n"
