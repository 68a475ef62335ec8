"""Numbers as a paper prints them, each with the worth of its last digit."""

from __future__ import annotations

import re
from typing import NamedTuple

from switchsim.model.parser import plain_maths
from switchsim.notation.document import Node
from switchsim.notation.numbers import number

_DECIMAL = re.compile(
    r"([-+]?(?:[0-9]+\.?([0-9]*)|\.([0-9]+)))(?:(?:[eE]|\s*[*x]\s*10\s*\^\s*)\(?([-+]?[0-9]{1,3})\)?)?"
)
_EXACT = 1e-9  # the unit, relative to its value, of a number printed as a formula such as 1/3


class Printed(NamedTuple):
    """`unit` is one in the last printed digit."""

    text: str
    value: float
    unit: float


def read_printed(text: str) -> Printed | None:
    """None unless `text` is a plain decimal number, with or without a power of ten."""
    found = _DECIMAL.fullmatch(plain_maths(text).strip())
    if not found or len(text) > 60 or abs(power := int(found[4] or 0)) > 200:
        return None
    return Printed(text, float(f"{found[1]}e{power}"), float(f"1e{power - len(found[2] or found[3] or '')}"))


def printed(node: Node, text: str | None = None) -> Printed:
    """The number in `node`, or in `text`, which is a part of it."""
    text = node.scalar("a printed value") if text is None else text
    if found := read_printed(text):
        return found
    value = number(Node(text, node.file, node.line), "a printed value")
    return Printed(text, value, _EXACT * (abs(value) or 1.0))
