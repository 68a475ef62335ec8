"""LaTeX to tokens, without the layout: prose, alignment, spacing and equation numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from switchsim.model.parser import plain_maths
from switchsim.model.spelling import GREEK, canonical

_INVERSES = ("arcsin", "arccos", "arctan")
FUNCTIONS = (*_INVERSES, "sinh", "cosh", "tanh", "sin", "cos", "tan", "exp", "log", "ln", "min", "max")
ACCENTS = (r"\bar", r"\tilde", r"\hat")
OPENERS = {"(": ")", "[": "]", "{": "}"}
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?|(?:text)?color|hspace\*?|vspace\*?|[hv]?phantom|end)\s*\{[^{}]*\}|\\begin\s*\{(?:array|alignedat)\}\s*\{[^{}]*\}"
    r"|\\left\s*\\\{(?=\s*\\begin)|\\begin\s*\{[^{}]*\}|\\(?:left|right)\s*\.|\\[ ,;:!>]|[&~]|\{\}(?![_^])"
    r"|\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag|limits|rm|it|bf|mathop|boldsymbol|bm)(?![A-Za-z])"
)
_FILLER = r"(?:\\q?quad|\\[lc]?dots|\\hfill|\\eqno|\.\.+|…)"
_NUMBERING = re.compile(
    r"(?:(?<=[\s,.;])|^)\(\s*[A-Z]?\.?[0-9]+(?:\.[0-9]+)*[a-z]?\s*\)(?=[\s,.;]*(?:\\newline|\\q?quad|\n|$))"
)
_PROSE = re.compile(r"\\(?:text|textrm|mbox)\s*\{\s*(?:and|where|with)[\s,:]*\}|(?<= )(?:and|where|with)(?= )")
_WORD = r"\\(?:text|textrm|textit|mbox|mathrm|mathit|mathbf|mathcal|operatorname)\s*\{\s*([A-Za-z][A-Za-z0-9]*)\s*\}"
_TOKEN = re.compile(
    rf"{_WORD}|{_FILLER}|\\[A-Za-z]+|\\.|(?:{'|'.join(FUNCTIONS)})(?=\s*\()"
    r"|(?<![_^])[0-9]*\.[0-9]+|(?<![_^])[0-9]+|\n|\S"
)
_SYNONYMS = {r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\div": "/", r"\{": "[", r"\}": "]", r"\lbrack": "["}
_SYNONYMS |= {r"\rbrack": "]", r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\cfrac": r"\frac", r"\prime": "'", "′": "'"}
_SYNONYMS |= {
    r"\equiv": "=",
    "≡": "=",
    r"\coloneqq": "=",
    r"\lvert": "|",
    r"\rvert": "|",
    r"\vert": "|",
    "∂": r"\partial",
}
_SYNONYMS |= {r"\overline": r"\bar", r"\widetilde": r"\tilde", r"\widehat": r"\hat", "√": r"\sqrt", r"\star": "*"}
SOFT, HARD = "soft break", "hard break"


class Token(NamedTuple):
    """`kind` is letter, number or sign. A letter may be a whole name, such as alpha."""

    kind: str
    text: str
    line: int


def _blanked(found: re.Match[str]) -> str:
    return " " + "\n" * found[0].count("\n")


def tokens_of(text: str, line: int) -> Iterator[Token]:
    text = re.sub(r"\\\\(?:\[[^\]\n]*(?:pt|ex|em|mm|cm)\])?", r" \\newline ", text)
    text = re.sub("([₀-₉]+)", lambda found: f"_{{{unicodedata.normalize('NFKC', found[1])}}}", plain_maths(text))
    text = re.sub("(\\w)\u0307", r"\\dot{\1}", unicodedata.normalize("NFD", text)).replace(":=", "=")
    text = re.sub(
        r"(\\[dt]?frac)\s*([0-9])([0-9]?)",
        lambda found: f"{found[1]}{{{found[2]}}}{found[3] and '{' + found[3] + '}'}",
        text,
    )
    text = re.sub(_FILLER, r" \g<0> ", _PROSE.sub(",", text))
    for found in _TOKEN.finditer(_NUMBERING.sub(_blanked, _LAYOUT.sub(_blanked, text))):
        word = found[1] or _SYNONYMS.get(found[0], found[0])
        bare = canonical(word.removeprefix("\\"))
        if bare in FUNCTIONS:
            yield Token("sign", f"\\{bare}", line)
        elif (
            found[1]
            or (len(word) == 1 and word.isalpha())
            or bare.removeprefix("var").lower() in GREEK
            or bare == "ell"
        ):
            yield Token("letter", bare, line)
        elif re.fullmatch(r"[0-9.]*[0-9]", word):
            yield Token("number", word, line)
        else:
            soft = word in ("\n", r"\newline") or re.fullmatch(_FILLER, word)
            yield Token("sign", SOFT if soft else HARD if word == ";" else word, line)
        line += found[0].count("\n")
