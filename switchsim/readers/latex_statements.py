"""Find the mathematics in a LaTeX text, and cut it into statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import accumulate

from switchsim.errors import InputError
from switchsim.readers.latex_tokens import ACCENTS, FUNCTIONS, HARD, OPENERS, SOFT, Token, tokens_of

_DISPLAY = r"equation|align|alignat|flalign|eqnarray|gather|multline|displaymath"
_MATHS = re.compile(
    rf"\$\$(.*?)\$\$|\$(.*?)\$|(?<!\\)\\\[(.*?)\\\]|(?<!\\)\\\((.*?)\\\)|\\begin\{{(?:{_DISPLAY})\*?\}}(?:\{{\d\}})?(.*?)\\end\{{(?:{_DISPLAY})\*?\}}",
    re.DOTALL,
)
_RELATIONS = {
    *"<>≤≥≠∈",
    *(f"\\{name}" for name in ["le", "leq", "leqslant", "ge", "geq", "geqslant", "ne", "neq", "in"]),
}
_DERIVATIVE = re.compile(r"^[^=]*(?:\\dot|'|\b(?:d|partial) (?:t|tau)\b)[^=]*=")
_TAKE_ARGUMENTS = {"^", "_", r"\frac", r"\sqrt", r"\dot", r"\ddot", *ACCENTS, *(f"\\{name}" for name in FUNCTIONS)}
_LABELLED = (r"\underbrace", r"\overbrace")
_BY_CASES = re.compile(r"[=+*-]\s*(?:&\s*)?(?:\\left\s*\\\{\s*)?\\begin\{(?:d?cases|array|[pbv]?matrix)\}")


def _regions(text: str) -> Iterator[tuple[int, str, bool]]:
    """The first line and the text of each piece of mathematics, and whether it stands within a sentence."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    found, line, seen = list(_MATHS.finditer(text)), 1, 0
    for one in found:
        line, seen = line + text.count("\n", seen, one.start()), one.start()
        yield line, one[one.lastindex or 0], one.lastindex in (2, 4)
    if not found:
        yield 1, text, False


def _partners(tokens: list[Token]) -> dict[int, int]:
    """The place of the bracket that closes each opening one."""
    partners, opened = {}, []
    for i, token in enumerate(tokens):
        if token.text in ("{", "["):
            opened.append(i)
        elif opened and token.text == OPENERS[tokens[opened[-1]].text]:
            partners[opened.pop()] = i
    return partners


def _as_seen(tokens: list[Token], typeset: bool) -> list[Token]:
    """Without the labels of terms, and the braces that an editor leaves: {{dx}}, {S_h}(t), x {\\color{red} - y}.

    Braces round a sum are taken for brackets, as they are in text that was never `typeset`.
    """
    partners = _partners(tokens)
    texts = [token.text for token in tokens] + [""] * 2
    arguments, dropped = set(), set[int]()
    for i, text in enumerate(texts):
        if text in _TAKE_ARGUMENTS:
            arguments.add(i + 1)
        if text == r"\frac" or (text, *texts[i + 1 : i + 2]) == (r"\sqrt", "["):
            arguments.add(partners.get(i + 1, i + 1) + 1)
        if text in _LABELLED and texts[(after := partners.get(i + 1, i) + 1)] in ("_", "^"):
            dropped |= {i, i + 1, *range(after - 1, partners.get(after + 1, after + 1) + 1)}
    signs = list(accumulate(text in ("+", "-") for text in texts))
    for first, last in partners.items():
        raised = texts[last + 1] == "^" and last > first + 2
        leading = typeset and texts[first + 1] in ("+", "-")
        bracket = signs[last] > signs[first] and not leading
        if texts[first] == "{" and first not in arguments and not raised and not bracket:
            dropped |= {first, last}
    return [token for i, token in enumerate(tokens) if i not in dropped]


def _pieces(tokens: list[Token]) -> Iterator[list[Token]]:
    piece: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.text in OPENERS) - (token.text in OPENERS.values())
        if depth <= 0 and token.text in (SOFT, HARD, ",", "."):
            yield piece
            piece = []
        elif token.text != SOFT:
            piece.append(token)
    yield piece


def statements(text: str, file: str) -> list[list[Token]]:
    """A piece with no equals sign continues the one before. Inequalities, and mentions in prose, are passed over."""
    found: list[list[Token]] = []
    for line, region, inline in _regions(text):
        if cases := _BY_CASES.search(region):
            remedy = "Write one equation for each state. A config can then use if(a < b, c, d)."
            place = line + region.count("\n", 0, cases.start())
            raise InputError("a matrix, or a definition by cases, cannot be read", remedy, file, place)
        begun = len(found)
        for piece in filter(None, _pieces(_as_seen(list(tokens_of(region, line)), "\\" in region))):
            texts = {token.text for token in piece}
            if texts & _RELATIONS:
                if "=" in texts and _DERIVATIVE.search(" ".join(token.text for token in piece)):
                    cause = "an equation runs on into a condition"
                    raise InputError(cause, "Remove the condition, or put a comma before it.", file, piece[0].line)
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
