"""Equations and inequalities, joined by `and` and `or`, as expression trees whose operations are those signs."""

from __future__ import annotations

import re
from collections.abc import Callable

from switchsim.model.expression import Expr, apply
from switchsim.notation.document import Node

_SIGN = r"<=|>=|!=|==|[<>=≤≥⩽⩾≠≡]"
_DEEPEST = 10  # brackets round relations, as in a < b or (c < d and e < f)
_SPELLINGS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "==": "=", "≡": "="}


def _split(separator: str, text: str) -> list[str]:
    """The parts, and the separators between them, outside any brackets."""
    parts, start, depth = [], 0, 0
    for found in re.finditer(rf"([(\[{{])|([)\]}}])|{separator}", text):
        depth += bool(found[1]) - bool(found[2])
        if not (depth or found[2]):
            parts += [text[start : found.start()], found[0]]
            start = found.end()
    return [*parts, text[start:]]


def joined(word: str, parts: list[Expr]) -> Expr:
    flat = [one for part in parts for one in (part.args if part.op == word else (part,))]
    return flat[0] if len(flat) == 1 else apply(word, *flat)


def read_relations(node: Node, side: Callable[[Node], Expr]) -> Expr:
    """A list means that all its entries hold. `side` reads one side of a relation."""
    if not node.items():
        raise node.key_error("the condition is empty", "Write a relation such as a < b.")
    return joined("and", [_either(item.scalar("a relation"), item, side) for item in node.items()])


def _either(text: str, node: Node, side: Callable[[Node], Expr], depth: int = 0) -> Expr:
    options = [
        joined("and", [_chain(part, node, side, depth) for part in _split(r"\s+and\s+", option)[::2]])
        for option in _split(r"\s+or\s+", text)[::2]
    ]
    return joined("or", options)


def _chain(text: str, node: Node, side: Callable[[Node], Expr], depth: int) -> Expr:
    parts = [part.strip() for part in _split(_SIGN, text)]
    if len(parts) == 1 and (inner := re.fullmatch(r"[(\[{](.*)[)\]}]", parts[0], re.DOTALL)) and depth < _DEEPEST:
        return _either(inner[1], node, side, depth + 1)
    if len(parts) < 3:
        raise node.error(f"'{text[:60]}' is not a relation", "Write it with one of = < <= > >= !=, as in a < b.")
    sides = [side(Node(part, node.file, node.line)) for part in parts[::2]]
    signs = [_SPELLINGS.get(sign, sign) for sign in parts[1::2]]
    return joined("and", [apply(sign, *sides[i : i + 2]) for i, sign in enumerate(signs)])
