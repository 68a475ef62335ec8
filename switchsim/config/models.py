"""The `model` section, or a model file: equations and definitions, expanded into a Model."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from switchsim import limits
from switchsim.model.expression import Expr, names, substitute, tree_size, widest_product
from switchsim.model.spelling import canonical, is_name
from switchsim.model.system import Model
from switchsim.notation.document import Node
from switchsim.notation.numbers import formula

MODEL_KEYS = ("domain", "define", "equations")
_DERIVATIVE = re.compile(r"[d∂]\s*(\w+)\s*/\s*[d∂]\s*\w+|(\w+)\s*['′’´]")


class Equations(NamedTuple):
    """The model, and its `definitions` and `rates` as they were written. `node` is where.

    `expansions` are the definitions in terms of states and parameters alone.
    """

    title: str
    model: Model
    definitions: Mapping[str, Expr]
    rates: Mapping[str, Expr]
    used: frozenset[str]
    node: Node
    expansions: Mapping[str, Expr]


def declare(name: str, node: Node, known: dict[str, str], kind: str) -> None:
    """Add a name to `known`, which maps canonical spellings to declared ones."""
    if len(name) > limits.NAME_CHARACTERS or not is_name(name):
        remedy = (
            "Put a space after the colon." if ":" in name else "Use letters, digits and _, beginning with a letter."
        )
        raise node.key_error(f"'{name[:80]}' cannot be the name of a {kind}", remedy)
    if canonical(name) in known:
        raise node.key_error(f"the name '{name}' is declared twice, here as a {kind}", "Rename or remove one of them.")
    known[canonical(name)] = name


def at_most(entries: Mapping[str, Node], limit: int, what: str) -> Mapping[str, Node]:
    if len(entries) > limit:
        raise list(entries.values())[limit].key_error(
            f"there are more {what} than the limit of {limit}", "Simplify the model."
        )
    return entries


def in_order(formulas: Mapping[str, Expr], nodes: Mapping[str, Node]) -> list[str]:
    """The names, each after those that its formula uses."""
    graph = {name: sorted(names(expr) & formulas.keys()) for name, expr in formulas.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"circular definition: {' needs '.join(circle)}"
        raise nodes[circle[0]].error(
            cause, "Give one of them a number, or a formula that does not use the others."
        ) from None


def expanded(formulas: Mapping[str, Expr], order: list[str], nodes: Mapping[str, Node]) -> dict[str, Expr]:
    """Each formula with the earlier ones substituted into it, unless that would be too large."""
    sizes: dict[str, tuple[int, int]] = {}
    result: dict[str, Expr] = {}
    for name in order:
        sizes[name] = count, depth = tree_size(formulas[name], sizes)
        if count > limits.EXPRESSION_NODES or depth > 2 * limits.EXPRESSION_DEPTH:
            limit = f"{limits.EXPRESSION_NODES:,} operations or {2 * limits.EXPRESSION_DEPTH} levels"
            raise nodes[name].error(
                f"written out in full, this is over the limit of {limit}", "Simplify the definitions."
            )
        result[name] = substitute(formulas[name], result)
        if widest_product(result[name])[1] > limits.FACTORS:
            cause = f"a product here has more bracketed factors than the limit of {limits.FACTORS}"
            raise nodes[name].error(cause, "Multiply some of them out.")
    return result


def read_equations(node: Node, section: Mapping[str, Node], parameters: Mapping[str, str], title: str) -> Equations:
    """`parameters` maps canonical spellings to declared ones."""
    written = section["equations"].mapping("`equations`") if "equations" in section else {}
    if not written:
        raise node.key_error(
            "the model has no equations", "Add `equations:` with one `state: rate` line for each state."
        )
    known = dict(parameters)
    rate_nodes = {}
    for key, entry in at_most(written, limits.STATES, "states").items():
        declare(state := state_named(key), entry, known, "state")
        rate_nodes[state] = entry
    defined = (
        at_most(section["define"].mapping("`define`"), limits.DEFINITIONS, "definitions") if "define" in section else {}
    )
    for name, entry in defined.items():
        declare(name, entry, known, "definition")
    definitions = {name: formula(entry, f"the definition of {name}", known) for name, entry in defined.items()}
    rates = {state: formula(entry, f"the equation of {state}", known) for state, entry in rate_nodes.items()}
    primed = {f"{state}'": rate for state, rate in rates.items()}
    nodes = {**defined, **{f"{state}'": entry for state, entry in rate_nodes.items()}}
    full = expanded(definitions | primed, [*in_order(definitions, defined), *primed], nodes)
    domain = section["domain"].choice("`domain`", ("nonnegative", "real")) if "domain" in section else "nonnegative"
    model = Model(tuple(rates), tuple(parameters.values()), tuple(full[key] for key in primed), domain == "nonnegative")
    used = frozenset().union(*map(names, model.rates)) - rates.keys()
    return Equations(title, model, definitions, rates, used, node, {name: full[name] for name in definitions})


def state_named(key: str) -> str:
    """x from dx/dt, x' or ẋ."""
    found = _DERIVATIVE.fullmatch(key)
    if found:
        return found[1] or found[2]
    parts = unicodedata.normalize("NFD", key)
    return parts.replace("\u0307", "", 1) if parts[1:2] == "\u0307" else key
