"""The axes of a `grid` or a `map`: a list of values, or {from, to, count}."""

from __future__ import annotations

import math

import numpy as np

from switchsim import limits
from switchsim.analysis.problem import Grid
from switchsim.model.symbolic import Array
from switchsim.model.system import Model
from switchsim.notation.document import Node
from switchsim.notation.numbers import declared, number, number_list, state_in, within

_KEYS = ("from", "to", "count")


def _listed(node: Node, name: str) -> list[Node]:
    if not (items := number_list(node)):
        raise node.error(f"the grid of {name} is empty", "List its values.")
    return items


def _spaced(node: Node, name: str, most: int) -> list[str]:
    spec = node.mapping(f"the grid of {name}", _KEYS)
    if len(spec) < len(_KEYS):
        raise node.error(f"the grid of {name} is incomplete", "Write {from: 0, to: 1, count: 11}.")
    low, high = number(spec["from"], "`from`"), number(spec["to"], "`to`")
    steps = int(within(spec["count"], "`count`", 2, most, whole=True)) - 1
    return [f"{low + (high - low) * i / steps:.15g}" for i in range(steps + 1)]


def axis_nodes(node: Node, name: str) -> list[Node]:
    if not isinstance(node.value, dict):
        return _listed(node, name)
    return [Node(text, node.file, node.line) for text in _spaced(node, name, limits.CASES)]


def _values(node: Node, name: str) -> Array:
    if not isinstance(node.value, dict):
        return np.array([number(item, f"a value of {name}") for item in _listed(node, name)])
    return np.array(_spaced(node, name, limits.CELLS), dtype=float)


def read_map(node: Node, model: Model, started: bool) -> Grid:
    """`started` says whether the case gives a start."""
    entries, show = dict(node.mapping("`map`")), model.states[0]
    if "show" in entries and "show" not in (*model.states, *model.parameters):
        show = state_in(entries["show"].scalar("`show`"), entries.pop("show"), model)
    if not 1 <= len(entries) <= 2:
        raise node.key_error("a map has one or two axes", "Write, say, K: {from: 0.2, to: 4, count: 100}.")
    names = tuple(
        declared(key, entry, (*model.parameters, *model.states), "parameter or state") for key, entry in entries.items()
    )
    values = tuple(_values(entry, name) for name, entry in zip(names, entries.values(), strict=True))
    if len(set(names)) < len(names):
        raise node.key_error("both axes of the map are the same", "Change one of them.")
    if math.prod(map(len, values)) > limits.CELLS:
        raise node.key_error(f"the map has more cells than the limit of {limits.CELLS:,}", "Lower `count`.")
    varied = [name for name in names if name in model.states]
    if varied and not started and len(varied) < len(model.states):
        raise node.key_error("a map of starts needs a start for the other states", "Give `simulate: {start: ...}`.")
    for name, entry, axis in zip(names, entries.values(), values, strict=True):
        if name in varied and model.nonnegative and axis.min() < 0:
            raise entry.error(f"{name} starts below zero", "Correct it, or give the model `domain: real`.")
    return Grid(names, values, show)
