"""LaTeX to the tokens of its statements, without the layout: prose, alignment, spacing and equation numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from switchsim.errors import InputError
from switchsim.model.parser import plain_maths
from switchsim.model.spelling import GREEK, canonical

FUNCTIONS = (
    "arctan",
    "arcsin",
    "arccos",
    "sinh",
    "cosh",
    "tanh",
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "min",
    "max",
    "ln",
)
OPENERS = {"(": ")", "[": "]", "{": "}"}
_DISPLAY = r"equation|align|alignat|flalign|eqnarray|gather|multline|displaymath"
_MATHS = re.compile(
    rf"\$\$(.*?)\$\$|\$(.*?)\$|(?<!\\)\\\[(.*?)\\\]|(?<!\\)\\\((.*?)\\\)|\\begin\{{(?:{_DISPLAY})\*?\}}(?:\{{\d\}})?(.*?)\\end\{{(?:{_DISPLAY})\*?\}}",
    re.DOTALL,
)
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?|hspace\*?|vspace\*?|[hv]?phantom|end)\s*\{[^{}]*\}|\\begin\s*\{(?:array|alignedat)\}\s*\{[^{}]*\}"
    r"|\\left\s*\\\{(?=\s*\\begin)|\\begin\s*\{[^{}]*\}|\\(?:left|right)\s*\.|\\[ ,;:!>]|[&~]|\{\}(?![_^])"
    r"|\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag|limits|rm|it|bf)(?![A-Za-z])"
)
_FILLER = r"(?:\\q?quad|\\[lc]?dots|\\hfill|\\eqno|\.\.+|…)"
_NUMBERING = re.compile(
    r"(?:(?<=[\s,.;])|^)\(\s*[A-Z]?\.?[0-9]+(?:\.[0-9]+)*[a-z]?\s*\)(?=[\s,.;]*(?:\\newline|\\q?quad|\n|$))"
)
_PROSE = re.compile(r"\\(?:text|textrm|mbox)\s*\{\s*(?:and|where|with)[\s,:]*\}")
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
_SOFT, _HARD = "soft break", "hard break"


class Token(NamedTuple):
    """`kind` is letter, number or sign. A letter may be a whole name, such as alpha."""

    kind: str
    text: str
    line: int


def _blanked(found: re.Match[str]) -> str:
    return " " + "\n" * found[0].count("\n")


def _regions(text: str) -> Iterator[tuple[int, str, bool]]:
    """The first line and the text of each piece of mathematics, and whether it stands within a sentence."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    found, line, seen = list(_MATHS.finditer(text)), 1, 0
    for one in found:
        line, seen = line + text.count("\n", seen, one.start()), one.start()
        yield line, one[one.lastindex or 0], one.lastindex in (2, 4)
    if not found:
        yield 1, text, False


def _tokens(text: str, line: int) -> Iterator[Token]:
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
            yield Token("sign", _SOFT if soft else _HARD if word == ";" else word, line)
        line += found[0].count("\n")


def _pieces(tokens: list[Token]) -> Iterator[list[Token]]:
    piece: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.text in OPENERS) - (token.text in OPENERS.values())
        if depth <= 0 and token.text in (_SOFT, _HARD, ",", "."):
            yield piece
            piece = []
        elif token.text != _SOFT:
            piece.append(token)
    yield piece


def statements(text: str, file: str) -> list[list[Token]]:
    """A piece with no equals sign continues the one before. Inequalities, and mentions in prose, are passed over."""
    found: list[list[Token]] = []
    for line, region, inline in _regions(text):
        if cases := re.search(
            r"[=+*-]\s*(?:&\s*)?(?:\\left\s*\\\{\s*)?\\begin\{(?:d?cases|array|[pbv]?matrix)\}", region
        ):
            cause = "a matrix, or a definition by cases, cannot be read"
            raise InputError(
                cause,
                "Write one equation for each state. A config can then use if(a < b, c, d).",
                file,
                line + region.count("\n", 0, cases.start()),
            )
        begun = len(found)
        for piece in filter(None, _pieces(list(_tokens(region, line)))):
            texts = {token.text for token in piece}
            if texts & {
                "<",
                ">",
                "≤",
                "≥",
                r"\le",
                r"\leq",
                r"\ge",
                r"\geq",
                r"\in",
                r"\neq",
                r"\ne",
                r"\geqslant",
                r"\leqslant",
            }:
                continue
            if "=" in texts and piece[0].text != "=":
                found.append(piece)
            elif len(found) > (begun if inline else 0) and _continues(found[-1], piece):
                found[-1] += piece
            elif piece[0].text == "=" or not inline:
                found.append(piece)
    merged: list[list[Token]] = []
    for statement in found:  # a left-hand side may stand on a line of its own
        if merged and statement[0].text == "=":
            merged[-1] += statement
        else:
            merged.append(statement)
    return merged


def _continues(before: list[Token], piece: list[Token]) -> bool:
    return piece[0].text in ("+", "-", "*", "/", "=") or before[-1].text in ("+", "-", "*", "/", "=")
