"""The `published` section: what the paper says, with every figure kept as it was printed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from switchsim import limits
from switchsim.analysis.problem import Problem
from switchsim.config.document import Node
from switchsim.config.numbers import declared, number, number_list
from switchsim.config.settings import by_state
from switchsim.model.parser import plain_maths
from switchsim.model.spelling import canonical
from switchsim.model.system import Model

LOCAL = ("stable", "unstable", "absent")
BEHAVIOURS = ("steady", "periodic", "irregular", "extinct", "unbounded")
PUBLISHED_KEYS = (
    "bifurcations",
    *LOCAL,
    *BEHAVIOURS,
    "sequence",
    "stability",
    "equilibrium",
    "behaviour",
    "present",
    "period",
    "final",
)
_FIGURE = re.compile(
    r"([-+]?(?:[0-9]+\.?([0-9]*)|\.([0-9]+)))(?:(?:[eE]|\s*[*x]\s*10\s*\^\s*)\(?([-+]?[0-9]{1,3})\)?)?"
)
_RELATION = re.compile(r"\s*(<=|>=|[<>≤≥⩽⩾]|\bto\b)\s*")
_NOTHING = ("none", "nowhere")
_EXACT = 1e-9  # the unit, relative to its value, of a figure printed as a formula such as 1/3


class Printed(NamedTuple):
    """`unit` is one in the last printed digit."""

    text: str
    value: float
    unit: float


class Statement(NamedTuple):
    """One printed claim.

    `kind` is bifurcation, interval, sequence, stability, equilibrium, behaviour, present, period or final. A
    bifurcation or interval without `figures` says that there is none; an interval's open end is None. `subject` is a
    behaviour or a state. The figures of one printed equilibrium share a `group`.
    """

    kind: str
    text: str
    figures: tuple[Printed | None, ...] = ()
    subject: str = ""
    words: tuple[tuple[str, ...], ...] = ()
    group: int = 0


def figure(text: str) -> Printed | None:
    found = _FIGURE.fullmatch(plain_maths(text).strip())
    if not found or len(text) > 60 or abs(power := int(found[4] or 0)) > 200:
        return None
    return Printed(text, float(f"{found[1]}e{power}"), float(f"1e{power - len(found[2] or found[3] or '')}"))


def printed(node: Node, text: str | None = None) -> Printed:
    text = node.scalar("a printed value") if text is None else text
    if found := figure(text):
        return found
    value = number(Node(text, node.file, node.line), "a printed value")
    return Printed(text, value, _EXACT * (abs(value) or 1.0))


def is_about_a_scan(key: str, node: Node) -> bool:
    """`stable: yes` is about one value; `stable: 0 < K < 3` is about a range."""
    answered = key in LOCAL[:2] and isinstance(node.value, str) and node.value.lower() in ("true", "yes", "false", "no")
    return key in ("bifurcations", "sequence", *LOCAL, *BEHAVIOURS) and not answered


def read_published(section: Mapping[str, Node], problem: Problem, follow: str) -> tuple[Statement, ...]:
    statements: list[Statement] = []
    for key, node in section.items():
        if len(node.items()) > limits.PRINTED_VALUES:
            raise node.error(f"`{key}` has more entries than the limit of {limits.PRINTED_VALUES}", "Split the case.")
        if node.is_empty:
            raise node.key_error(f"`{key}` has no value", "Give what the paper prints, or `none`, or remove the line.")
        if is_about_a_scan(key, node):
            statements += _along_scan(key, node, problem, follow)
        elif key in LOCAL:
            word = LOCAL[(key == "stable") != (node.value.lower() in ("true", "yes"))]
            statements.append(Statement("stability", word, subject=word))
        else:
            statements += _at_one_value(key, node, problem.model)
    return tuple(statements)


def _along_scan(key: str, node: Node, problem: Problem, follow: str) -> Iterator[Statement]:
    if problem.span is None:
        raise node.key_error(f"`{key}` needs a parameter to vary", "Add `scan: {vary: NAME, range: [low, high]}`.")
    if key != "bifurcations" and (key in LOCAL) != (follow == "equilibria"):
        wanted = "`follow: equilibria`" if key in LOCAL else "`follow: attractors` or `follow: trajectory`"
        raise node.key_error(f"`{key}` cannot be checked by a scan that follows {follow}", f"Give the scan {wanted}.")
    items = number_list(node, strict=key == "bifurcations")
    if key == "sequence":
        steps = tuple(_attractor(item, problem.model) for item in items)
        yield Statement("sequence", ", ".join(item.text("an attractor") for item in items), words=steps)
    elif not items or (len(items) == 1 and str(items[0].value).lower() in _NOTHING):
        kind = "bifurcation" if key == "bifurcations" else "interval"
        yield Statement(kind, items[0].value if items else "none", subject="" if kind == "bifurcation" else key)
    elif key == "bifurcations":
        yield from (Statement("bifurcation", one.text, (one,)) for one in map(printed, items))
    else:
        bare = len(items) == 2 and all(isinstance(item.value, str) and figure(item.value) for item in items)
        yield from (_interval(item, key, problem.span.name) for item in ([node] if bare else items))


def _interval(node: Node, behaviour: str, varied: str) -> Statement:
    """`0 <= c1 < 0.06`, `c1 > 0.06`, `0 to 0.06`, `[0, 0.06]` or `everywhere`."""
    if isinstance(node.value, list):
        text = " to ".join(item.scalar("the end of an interval") for item in number_list(node))
    else:
        text = node.text("an interval")
    if text.lower() == "everywhere":
        return Statement("interval", text, (None, None), behaviour)
    parts = _RELATION.split(text)
    terms, signs = parts[::2], {sign[0] in ">≥⩾" for sign in parts[1::2]}
    terms = terms[::-1] if signs == {True} else terms
    place = [i for i, term in enumerate(terms) if canonical(term) == canonical(varied)]
    ends: list[str | None]
    if parts[1::2] == ["to"] and not place:
        ends = [terms[0], terms[1]]
    elif len(signs) == 1 and (len(terms), *place) in ((2, 0), (2, 1), (3, 1)) and "to" not in parts:
        ends = [terms[0] if place[0] else None, terms[-1] if place[0] < len(terms) - 1 else None]
    else:
        raise node.error(
            f"'{text[:80]}' is not an interval of {varied}", f"Write 0 <= {varied} <= 1, {varied} > 0.5, or nowhere."
        )
    return Statement("interval", text, tuple(None if end is None else printed(node, end) for end in ends), behaviour)


def _attractor(node: Node, model: Model) -> tuple[str, ...]:
    """`x z steady` as (steady, x, z). Without names it is every species, or none if extinct."""
    words = node.text("an attractor").replace(",", " ").split() or [""]
    last = words[0].lower() not in BEHAVIOURS
    behaviour = Node(words.pop(-1 if last else 0) or "?", node.file, node.line).choice(
        "an attractor's kind", BEHAVIOURS
    )
    present = _species(words, node, model) if words or behaviour == "extinct" else model.states
    return behaviour, *present


def _species(words: list[str], node: Node, model: Model) -> tuple[str, ...]:
    if len(words) == 1 and words[0] not in model.states and set(words[0]) <= set(model.states):
        words = list(words[0])  # xyz
    chosen = {declared(word, node, model.states, "state") for word in words}
    return tuple(state for state in model.states if state in chosen)


def _at_one_value(key: str, node: Node, model: Model) -> Iterator[Statement]:
    if key in ("stability", "behaviour"):
        word = node.choice(f"`{key}`", LOCAL if key == "stability" else BEHAVIOURS)
        yield Statement(key, node.scalar(key), subject=word)
    elif key == "present":
        present = _species([item.scalar("a species") for item in node.items()], node, model)
        yield Statement(key, " ".join(present) or "none", words=(present,))
    elif key == "period":
        yield Statement(key, node.scalar("`period`"), (printed(node),))
    else:
        several = isinstance(node.value, list) and not any(isinstance(item.value, str) for item in node.value)
        for group, point in enumerate(node.value if several else [node]):
            for state, entry in by_state(point, model, f"`{key}`").items():
                yield Statement(key, printed(entry).text, (printed(entry),), state, group=group)
