"""Intervals and chains of inequalities, in the ways that papers write them."""

from __future__ import annotations

import re

from switchsim.model.spelling import canonical
from switchsim.notation.document import Node
from switchsim.notation.numbers import number_list, unbracketed
from switchsim.notation.printed import read_printed

_RELATION = re.compile(r"\s*(<=|>=|[<>≤≥⩽⩾])\s*")
_BRACKETED = re.compile(r"(?:(.+?)\s*(?:∈|\bin\b)\s*)?[(\[\]](.+)[)\]\[]")
_FROM_TO = re.compile(r"(?:from\s+)?(.+?)(?:\s+to\s+|(?<=[0-9.])\s*–\s*)(.+)")
_INFINITE = re.compile(r"[-+−]?(?:∞|inf|infinity)", re.IGNORECASE)


def intervals_in(node: Node) -> list[Node]:
    """One interval or a list of them. A list of two plain numbers is one interval."""
    items = number_list(node)
    bare = len(items) == 2 and all(isinstance(item.value, str) and read_printed(item.value) for item in items)
    return [node] if bare else items


def read_chain(node: Node, varied: str) -> tuple[str, list[str]]:
    """The text, and its terms from least to greatest; none if it is no chain. (0, 1) is [0, varied, 1]."""
    if isinstance(node.value, list):
        text = " to ".join(item.scalar("the end of an interval") for item in number_list(node))
    else:
        text = node.text("an interval")
    parts = _RELATION.split(text)
    descending = {sign[0] in ">≥⩾" for sign in parts[1::2]}
    terms: list[str] = []
    if text.lower() == "everywhere":
        terms = [varied]
    elif len(descending) == 1:
        terms = parts[::-2] if descending == {True} else parts[::2]
    elif found := _BRACKETED.fullmatch(text):
        ends = unbracketed(Node(f"({found[2]})", node.file, node.line)).items()
        terms = [ends[0].value, found[1] or varied, ends[1].value] if len(ends) == 2 else []
    if not terms and not descending and (found := _FROM_TO.fullmatch(text)):
        terms = [found[1], varied, found[2]]
    return text, [term for term in terms if not _INFINITE.fullmatch(term)]


def ends_of(terms: list[str], varied: str) -> tuple[str | None, str | None] | None:
    """The ends of a chain about `varied` itself, with None for an open one."""
    shape = "".join("x" if canonical(term) == canonical(varied) else "n" for term in terms)
    if shape not in ("x", "xn", "nx", "nxn"):
        return None
    return terms[0] if shape[0] == "n" else None, terms[-1] if shape[-1] == "n" else None
