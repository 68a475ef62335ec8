"""A sheet as a LaTeX fragment that needs only booktabs, and that no text from a config can break out of."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from itertools import zip_longest

from pylatexenc.latexencode import unicode_to_latex

from switchsim.model.spelling import GREEK, canonical
from switchsim.report.sheet import Sheet, Table

# What pylatexenc would leave as it is, although it has a meaning in a table or prints as another sign.
_ASCII = {"<": "$<$", ">": "$>$", "|": "$|$", "*": "$*$", "[": "{[}", "]": "{]}", '"': "''", "`": "'"}
_OWN = {"–": "--", "—": "---", "↳": r"$\hookrightarrow$", "⩽": r"$\le$", "⩾": r"$\ge$"}
_RAISED = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
# Commands that exist in plain LaTeX, and yet stop it unless the font encoding is T1, or latexsym is loaded.
_REFUSED = re.compile(r"\\(?:guil\w+|quote\w*base|k|th|TH|dh|DH|dj|DJ|ng|NG|textogonekcentered|sqsu[bp]set|leadsto)\b")
_ALWAYS = {r"\ensuremath", r"\leq", r"\geq", r"\pm", r"\neq", r"\texttimes", r"\textminus"}
_MATHS_ONLY = re.compile(r"\\(?:varepsilon|acute|flat|natural|sharp)\b")  # which pylatexenc gives as if for text
_COMMAND = re.compile(r"\\[A-Za-z]+")
_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"}
_OPENING = (
    "% Needs \\usepackage{booktabs}\n\\begingroup\\footnotesize\\raggedright\\parskip=3pt\\interlinepenalty=10000"
)
_LINES = 42  # in one tabular, which cannot break across pages


def is_greek(name: str) -> bool:
    """Whether LaTeX has a command of that name."""
    return name in _CAPITALS or (name in GREEK and name != "omicron")


@cache
def _character(character: str) -> str:
    """A character that the document's packages cannot set is shown by its code point, and never as another one."""
    if character in _ASCII | _OWN or character.isascii() and character.isalnum():
        return (_ASCII | _OWN).get(character, character)
    if is_greek(plain := canonical(character)):
        return f"$\\{plain}$"
    style, *codes = unicodedata.decomposition(character).split() or [""]
    if style in _RAISED:
        return f"\\{_RAISED[style]}{{{escape(unicodedata.normalize('NFKC', character))}}}"
    if style == "<fraction>" and codes[-1] != "2044":
        return "\\ensuremath{{\\frac{{{}}}{{{}}}}}".format(*unicodedata.normalize("NFKC", character).split("⁄"))
    unknown = f"{{[}}U+{ord(character):04X}{{]}}"
    code = unicode_to_latex(character, unknown_char_policy=lambda _: unknown, unknown_char_warning=False)
    if character.isascii():
        return code
    if _REFUSED.search(code):
        return unknown
    if _MATHS_ONLY.search(code):
        return f"\\ensuremath{{{code}}}"
    for command in dict.fromkeys(_COMMAND.findall(code)):
        code = code if command in _ALWAYS else f"\\ifdefined{command}{{{code}}}\\else{unknown}\\fi{{}}"
    return code


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text).replace("<=", "≤").replace(">=", "≥")))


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
